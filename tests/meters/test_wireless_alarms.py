"""Named alarms of meters whose totals are standard records."""

import pytest

from custom_components.mbus.meters import PRODUCTS
from tests.simulator.radio import KEY, KamstrupWater, Transmitter
from tests.simulator.wired.records import integer

from .own_layouts import decode, hydrodigit, raised, values


def sent(maker, *records, **options):
    return Transmitter(maker=maker, records=records, **options).telegram()


@pytest.mark.parametrize("name", KamstrupWater.ALARMS)
def test_kamstrup_water(name):
    meter = KamstrupWater()
    assert decode(meter.full(), KEY).flags == dict.fromkeys((*meter.ALARMS, "problem"), False)

    meter.alarms = {name}
    assert raised(meter.full(), KEY) == {name, "problem"}


@pytest.mark.parametrize(
    ("header", "medium", "code", "names"),
    [
        ("02 FF20", 0x16, 0xFFF0, set()),  # These bits are durations.
        ("04 FF23", 0x16, 0x00F, {"problem", "dry", "reverse_flow", "leak", "burst"}),
        ("04 FF23", 0x16, 0x010, {"problem", "tamper"}),
        ("04 FF23", 0x16, 0x020, {"problem", "power_low"}),
        ("04 FF23", 0x16, 0x040, {"problem", "frost"}),
        ("04 FF23", 0x16, 0x280, {"problem", "high_flow", "no_consumption"}),
        ("02 FF22", 0x04, 0x000, set()),
        ("02 FF22", 0x04, 0x002, {"problem", "power_low"}),
        ("04 FF22", 0x0C, 0x200, {"problem", "reverse_flow"}),
        ("04 FF22", 0x0C, 0x088, {"problem", "flow_sensor_open", "sensors_swapped"}),
        ("04 FF22", 0x04, 1 << 30, {"problem", "leak"}),
        ("04 FF22", 0x04, 1 << 28, {"problem", "burst"}),
        ("02 FF20", 0x02, 0x00F, set()),  # An electricity meter does not leak.
    ],
)
def test_kamstrup_info_codes(header, medium, code, names):
    assert raised(sent("KAM", integer(header, code), medium=medium)) == names


def test_info_code_does_not_clear_what_the_status_byte_says():
    assert raised(sent("KAW", integer("04 FF23", 0), status=0x04)) == {"power_low"}


@pytest.mark.parametrize(
    ("status", "names"),
    [
        (0x00, set()),
        (0x04, {"power_low"}),
        (0x10, {"dry"}),
        (0x30, {"leak"}),
        (0x70, {"reverse_flow"}),
        (0x90, {"frost"}),
        (0xB0, {"burst"}),
    ],
)
def test_axioma_status(status, names):
    assert raised(sent("AXI", status=status)) - {"problem", "temporary_error"} == names


def test_axioma_heat_meter_is_never_dry():
    assert "dry" not in decode(sent("AXI", status=0x10, medium=0x0D)).flags


def test_axioma_battery_is_in_per_cent():
    (record,) = decode(sent("AXI", integer("01 FD74", 97))).records

    assert (record.key, record.value, record.unit) == ("battery_level", 97, "%")


def test_placeholders_for_a_temperature_are_no_value():
    kamstrup = sent("KAM", integer("02 FF20", 0), integer("01 5B", 127), integer("01 67", 19))

    assert list(values(kamstrup).values()) == [0, None, 19]
    assert values(sent("AXI", integer("02 59", -10_000))) == {"flow_temperature": None}


@pytest.mark.parametrize(
    ("tail", "extra", "names"),
    [
        ("05 0B 01000000", {"backflow": 0.001, "battery_voltage": 3.2}, set()),
        ("03 0B 00000000", {"battery_voltage": 3.2}, set()),
        ("03 0F 00248425", {"battery_voltage": 3.7}, {"past_tamper"}),
        (
            "95 0A 240425 07000000" + "00" * 36,
            {"leak_date": "2024-04-25", "backflow": 0.007, "battery_voltage": 3.05},
            {"past_leak"},
        ),
        ("95 0A 240425 07000000", {}, set()),  # Shorter than it announces.
        ("8D 0A 240425 07000000", {}, set()),  # An unknown field.
    ],
)
def test_hydrodigit(tail, extra, names):
    assert values(hydrodigit(tail)) == {"volume": 40.263, **extra}
    assert raised(hydrodigit(tail)) == names


def test_hydrodigit_s_months_that_are_still_to_come_are_last_year_s():
    january_to_december = (1300, 1400, *range(300, 1300, 100))
    tail = b"".join(total.to_bytes(3, "little") for total in january_to_december)
    mid_march_2026 = bytes.fromhex("046D 000C4F33")
    telegram = decode(sent("BMT", mid_march_2026, b"\x0f\x10" + tail, version=0x13))
    totals = {each.date[:10]: each.value for each in telegram.months}
    assert len(totals) == 12
    ends = ("2025-03-31", "2025-12-31", "2026-01-31", "2026-02-28")
    assert [totals[day] for day in ends] == [3, 12, 13, 14]


def test_iwm_tx5_tamper():
    assert raised(sent("BMT", version=0x18, status=0x40)) == {"tamper"}


def test_no_product_hides_an_alarm_that_the_home_depends_on():
    flags = (flag for product in PRODUCTS.values() for flag in product.flags)
    hidden = {flag.name for flag in flags if flag.is_detail}
    assert hidden & {"leak", "burst", "smoke", "power_low"} == set()
