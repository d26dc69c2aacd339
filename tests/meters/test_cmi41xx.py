import json
import random
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.mbus.decoder import DecodeError, Decoder
from custom_components.mbus.meters import PRODUCTS
from custom_components.mbus.meters.cmi41xx import (
    MODULES,
    is_clock_message,
    is_elvaco,
    meter_clock,
)
from tests.clock import START
from tests.simulator.lorawan import CMi4110, CMi4130, HeatMeter

ID = "0C7878563412"
ENERGY = "040639300000"
NOON = "046D002C303A"
FORMAT_BYTES = [
    byte
    for module in MODULES
    for each in module.formats
    for byte in (each.byte, each.second_byte)
    if byte is not None
]


def decode(payload):
    data = payload if isinstance(payload, bytes) else bytes.fromhex(payload)
    return Decoder().decode(data, link="lorawan")


def values(payload):
    return {record.key: record.value for record in decode(payload).records}


def raised(payload):
    return {name for name, is_set in decode(payload).flags.items() if is_set}


# The simulated meter, 36 hours after it started.
TRUTH = {
    "energy": 12777,
    "energy_storage_1": 12633,
    "energy_tariff_1": 6388,
    "energy_tariff_2": 3194,
    "energy_tariff_3_error": 0,
    "cooling_energy": 321,
    "volume": 1012.38,
    "power": 12000,
    "flow": 0.344,
    "flow_temperature": 70,
    "return_temperature": 40,
    "serial_number": "00345678",
    "error_flags": 0,
    "date_time": "2026-12-01T12:00",
}
LIVE = "volume power flow flow_temperature return_temperature"
TARIFFS = "energy_tariff_1 energy_tariff_2 energy_tariff_3_error"
FORMATS = [
    (CMi4110, 0x00, f"energy {LIVE} error_flags"),
    (CMi4110, 0x01, "energy error_flags"),
    (CMi4110, 0x02, "energy"),
    (CMi4110, 0x03, "energy energy_storage_1 date_time error_flags"),
    (CMi4110, 0x04, f"energy {LIVE} date_time error_flags"),
    (CMi4110, 0x3F, f"energy {TARIFFS} {LIVE} date_time error_flags"),
    (CMi4110, 0x41, f"energy {TARIFFS} error_flags"),
    (CMi4130, 0x0F, f"energy {LIVE} error_flags"),
    (CMi4130, 0x10, "energy error_flags"),
    (CMi4130, 0x11, "energy"),
    (CMi4130, 0x12, "energy volume energy_storage_1 date_time error_flags"),
    (CMi4130, 0x13, f"energy {LIVE} date_time error_flags"),
    (CMi4130, 0x14, f"energy cooling_energy {LIVE.replace('power', '')} error_flags"),
]


@pytest.mark.parametrize(("kind", "byte", "keys"), FORMATS)
def test_every_format_gives_the_same_keys_and_values(kind, byte, keys):
    meter = HeatMeter(id=345678, since=START - timedelta(hours=36))
    found = {}
    for payload in kind(message_format=byte, meter=meter).payloads(START):
        telegram = decode(payload)
        assert (telegram.model, telegram.id) == (kind.__name__, "00345678")
        assert PRODUCTS[telegram.product].format_of(payload).byte == byte
        assert PRODUCTS[telegram.product].format_of(payload).is_scheduled == (
            byte in kind.SCHEDULED
        )
        assert telegram.flags["meter_unreachable"] is False
        found |= values(payload)
    assert found == {key: TRUTH[key] for key in [*keys.split(), "serial_number"]}


@pytest.mark.parametrize(("kind", "byte"), [case[:2] for case in FORMATS])
def test_unreachable_meter_gives_no_reading(kind, byte):
    (payload,) = kind(message_format=byte, meter=HeatMeter(reachable=False)).payloads()
    assert (decode(payload).flags, decode(payload).id) == ({"meter_unreachable": True}, None)
    assert all(key.endswith("_error") for key in values(payload))


@pytest.mark.parametrize("payload", ["0E00", "000E00", "3F0E00", b"{}", b"{ }", b"\x02{}"])
def test_unreachable_messages(payload):
    assert (raised(payload), values(payload)) == ({"meter_unreachable"}, {})


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        (
            "13 07FFA053 581B A00F F401 AE00" + ID,
            {"flow_temperature": 70, "return_temperature": 40, "flow": 0.5, "power": 17400},
        ),
        ("13 07FFA034 0000 0000 FFFF FEFF" + ID, {"flow": -0.01, "power": -2}),
        ("13 37FFA053 581B A00F F401 AE00" + ID, {"flow": None, "flow_error": 0.5}),
        (f"13 {ENERGY} 06FF21 0480 4E61BC00", {"error_flags": 0x8004, "serial_number": "12345678"}),
        (f"13 {ENERGY} 06FF21 0000 78563412", {"serial_number": "12345678"}),
        (
            f"19 {ENERGY} 07FF21 00000100 4E61BC00",
            {"error_flags": 65536, "serial_number": "12345678"},
        ),
        (
            f"19 {ENERGY} 07FF21 01000000 4E61BCC0",
            {"error_flags": None, "serial_number": "12345678"},
        ),
        (f"19 {ENERGY} 07FF21 01000000 4E61BC30", {"error_flags": 1, "serial_number": None}),
        (
            f"22 {ENERGY} 0DFF21E9 84 78563412A5114004",
            {"error_flags": 132, "serial_number": "12345678"},
        ),
        (f"1F {ENERGY} 0779 78563412A5114004", {"serial_number": "12345678"}),
        (f"23 04FB8DFF02 E8030000 {ID}", {"cooling_energy": 1}),
        (f"0B {ENERGY} B40106 E02E0000 {ID}", {"energy": 12345, "energy_storage_2": 12000}),
        (f"0B {ENERGY} 0486FF03 07000000 {ID}", {"energy": 12345, "energy_wrongly_mounted": 7}),
        (f"0C {ENERGY} 3422 05000000 {ID}", {"missing_time": 5}),
        (f"1C {ENERGY} 84C04014 64000000 {ID}", {"volume_subunit_3": 1, "volume": None}),
        (f"00 0B3B 0100F0 {ID}", {"flow": -0.001}),
        # Midnight's energy, whichever DIF it has and whichever of the two is in error.
        (f"12 {ENERGY} {ID} 4406 01000000", {"energy": 12345, "energy_storage_1": 1}),
        (f"08 {ENERGY} {ID} 3406 01000000", {"energy": 12345, "energy_storage_1_error": 1}),
        (f"12 3406 00000000 {ID} 0406 01000000", {"energy": None, "energy_storage_1": 1}),
        (f"4A 4C06 01000000 {ID} {NOON}", {"energy": None, "energy_storage_1": 1}),
        (f"46 {ENERGY} {NOON} {ID}", {"date_time": None, "date_time_stored": "2025-10-16T12:00"}),
    ],
)
def test_layouts(records, expected):
    found = values(records)
    assert {key: found.get(key) for key in expected} == expected


@pytest.mark.parametrize(
    ("energy", "unit", "expected"),
    [
        ('"12345.678"', "MWh", (12345678, "kWh")),
        ("12345678", "kWh", (12345678, "kWh")),
        ("7654321", "Wh", (7654.321, "kWh")),
        ("4321", "MJ", (4.321, "GJ")),
        ("0.07", "GJ", (0.07, "GJ")),
        ("2", "GCal", (2, "Gcal")),
        ("null", "kWh", (None, "kWh")),
    ],
)
def test_json(energy, unit, expected):
    telegram = decode(f'{{"E":{energy},"U":"{unit}","ID":7654321}}'.encode())
    assert (telegram.records[0].value, telegram.records[0].unit) == expected
    assert (telegram.id, telegram.flags) == ("07654321", {"meter_unreachable": False})


@pytest.mark.parametrize(
    ("payload", "expected"),
    [
        ("FA046D2A2C303A", datetime(2025, 10, 16, 12, 42)),
        ("FA046D2AAC303A", datetime(2025, 10, 16, 12, 42)),  # The summer time flag.
        ("FA046D6A4C303A", datetime(2025, 10, 16, 12, 42)),  # Bit 6 and the century.
        ("FA046DAA2C303A", None),
        ("FA346D2A2C303A", None),
    ],
)
def test_clock_message(payload, expected):
    telegram = decode(payload)
    assert is_clock_message(bytes.fromhex(payload))
    assert meter_clock(telegram) == expected
    assert (telegram.id, telegram.model, telegram.flags) == (None, None, {})


def test_stored_time_is_not_the_clock():
    assert meter_clock(decode(f"46 {ENERGY} {NOON} {ID}")) is None


@pytest.mark.parametrize(
    ("byte", "flags", "expected"),
    [
        ("01", "02FD17 2100", {"problem", "flow_not_measurable", "flow_sensor_shorted"}),
        ("01", "02FD17 0044", {"measuring_tube_dirty"}),
        ("01", "32FD17 FFFF", set()),
        ("10", "02FD17 0400", {"problem"}),
        ("06", "04FD17 00000800", set()),
        ("1F", "01FD17 84", {"problem", "power_low"}),
    ],
)
def test_flags(byte, flags, expected):
    assert raised(byte + ENERGY + ID + flags) == expected


def test_obis_codes_of_the_manual():
    records = decode(f"41 0C0601000000 8C200601000000 {ID}").records
    assert [record.meaning.obis for record in records] == ["6.8.0", "6.8.4", None]


@pytest.mark.parametrize(
    "payload",
    [
        "",
        "00",
        "0E",
        "0167011002686E",  # Cayenne LPP
        "0100E202290400270506060308070D62",
        f"00 {ENERGY}",
        f"00 {ID}",
        f"00 {ENERGY} {ID} 02FD1700",
        f"00 {ENERGY} {ID} 2F",
        f"00 {ENERGY} {ID} 0F",
        f"00 {ENERGY} 0C78 AB563412",
        f"02 {ENERGY} {ID}",
        f"22 {ENERGY} 0DFF21E1 00",
        f"5B {ENERGY} {ID}",
        "00" + ENERGY * 50 + ID,
        "FA046D2A2C30",
        "FA046D2A2C303A00",
        b'{"temperature":21}',
        b'\x02{"E":1,"U":"m3","ID":1}',
        b'\x02{"E":1e999,"U":"kWh","ID":1}',
        b'\x02{"E":NaN,"U":"kWh","ID":1}',
        b'\x02{"E":1,"U":"kWh","ID":"<b>"}',
        b'\x02{"E":1,"U":"kWh","ID":""}',
        b"\x02[]",
    ],
)
def test_other_payloads_are_refused(payload):
    with pytest.raises(DecodeError):
        decode(payload)


def test_noise_behind_a_format_byte_is_refused():
    noise = random.Random(1)
    for byte in FORMAT_BYTES * 40:
        with pytest.raises(DecodeError):
            decode(bytes([byte]) + noise.randbytes(noise.randrange(3, 40)))


def test_no_byte_belongs_to_two_formats():
    assert len(set(FORMAT_BYTES)) == len(FORMAT_BYTES)


def test_elvaco_is_known_by_its_eui():
    assert is_elvaco("94193a0102000001")
    assert not is_elvaco("70B3D57ED094193A")


HEADERS = ["0406", "07FFA053", "06FF21", "07FF21", "0DFF21", "0DFF21E9", "0779", "046D", "0486FF02"]
PIECES = st.sampled_from([ID, ENERGY, *HEADERS]).map(bytes.fromhex) | st.binary(max_size=9)


@settings(max_examples=400)
@given(st.sampled_from([*FORMAT_BYTES, 0x7B, 0xFA]), st.lists(PIECES, max_size=6))
def test_any_bytes_give_a_telegram_or_a_refusal(byte, pieces):
    try:
        telegram = decode(bytes([byte]) + b"".join(pieces))
    except DecodeError:
        return
    meter_clock(telegram)
    keys = [record["key"] for record in json.loads(json.dumps(telegram.as_dict()))["records"]]
    assert len(set(keys)) == len(keys)


def test_a_customers_number_is_the_id_unless_there_is_a_serial_number():
    assert decode(f"10 {ENERGY} 0C7921436587").meter_id == "87654321"
    assert decode(f"10 {ENERGY} 0C7921436587 {ID}").meter_id == "12345678"
    assert raised("10 340600000000 3C7900000000") == {"meter_unreachable"}


def test_last_month_is_void_while_the_meter_is_unreachable():
    assert "energy_storage_2" not in values("0B 340600000000 B40106 00000000 3C7800000000")
