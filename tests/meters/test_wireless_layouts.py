"""Techem, Apator, Qundis and the small families."""

import pytest

from custom_components.mbus.decoder import sender
from custom_components.mbus.meters import PRODUCTS
from custom_components.mbus.protocol.errors import MissingKeyError, WrongKeyError
from tests.simulator.radio import KEY, Transmitter, framed, link_address
from tests.simulator.wired.records import bcd, date

from .own_layouts import (
    ZERO_KEY,
    apator_162,
    apator_eitn,
    apator_na1,
    apator_thirds,
    bfw,
    cut,
    decode,
    little,
    packed,
    raised,
    rfm_tx1,
    techem,
    techem_periods,
    values,
    walk_by,
    zenner,
)

BILLED = {"date_storage_1": "2025-12-31"}
TEMPERATURES = little(2244, 2) + little(4551, 2)
ALLOCATOR = {"hca": 131, "hca_storage_1": 1026, **BILLED}
WARM = {**ALLOCATOR, "temperature": 22.44, "radiator_temperature": 45.51}
EITN = {
    "hca": 12,
    "hca_storage_1": 89,
    "date": "2026-03-04",
    "tamper_date": "2019-08-28",
    "temperature_average": 21.25,
    "temperature_average_storage_1": 19.5,
}
TOTAL = "10 030F0000"

NA1 = {"date_storage_1": "2025-12-31", "error_flags": 0x8000}
READINGS = {
    "Techem water": (
        techem_periods(0x74, 0x72, 89, 49),
        {"volume": 13.8, "volume_storage_1": 8.9, "period_volume": 4.9, **BILLED},
    ),
    "Techem water, version 50": (
        techem(0x50, 0x62, b"\x0c\x00" + packed(2026, 2, 3) + little(70_001, 3)),
        {"volume": 7000.1, "date": "2026-02-03"},
    ),
    "Techem heat": (
        techem_periods(0x39, 0x43, 131_834, 70_000, 3),
        {"energy": 201_834, "energy_storage_1": 131_834, "period_energy": 70_000, **BILLED},
    ),
    "Techem heat in MJ": (
        techem_periods(0x27, 0xC3, 13_112, 9826, 3),
        {"energy": 22.938, "energy_storage_1": 13.112, "period_energy": 9.826, **BILLED},
    ),
    "Techem heat, version 17": (
        techem_periods(0x17, 0x43, 1000, 50, 3),
        {"energy": 1050, "energy_storage_1": 1000, "period_energy": 50, **BILLED},
    ),
    "Techem water, version 52": (
        techem(0x52, 0x62, b"\x06" + packed(2025, 12, 31) + bytes.fromhex("6400 100C 0500")),
        {"volume": 10.5, "volume_storage_1": 10, "period_volume": 0.5, **BILLED},
    ),
    "Techem with empty registers": (
        techem(0x74, 0x72, bytes.fromhex("06 0000 FFFF 0000 0100")),
        {"volume": None, "volume_storage_1": None, "date_storage_1": None, "period_volume": 0.1},
    ),
    "Techem allocator 64": (techem_periods(0x64, 0x80, 1026, 131, tail=TEMPERATURES), ALLOCATOR),
    "Techem allocator 69": (techem_periods(0x69, 0x80, 1026, 131, tail=TEMPERATURES), WARM),
    "Techem allocator 94": (techem_periods(0x94, 0x80, 1026, 131, tail=b"\0" + TEMPERATURES), WARM),
    "Apator 16-2": (apator_162(TOTAL), {"volume": 3.843}),
    "Apator 16-2, total late": (
        apator_162("43 1010 72" + "10" * 13 + "A0 10101010" + TOTAL),
        {"volume": 3.843},
    ),
    "Apator 16-2, unknown tag after the total": (apator_162(TOTAL + "EE"), {"volume": 3.843}),
    "Apator 16-2, opening 80": (apator_162(TOTAL, opening=0x80, damage=1), {"volume": 3.843}),
    "Apator NA-1": (apator_na1(689_403), {"volume": 689.403, "volume_storage_1": 662.325, **NA1}),
    "Apator NA-1, more use than total": (apator_na1(5), {"volume": 0.005, "error_flags": 0x8000}),
    "Apator NA-1, large": (
        apator_na1(2_000_001, 1),
        {"volume": 20_000.01, "volume_storage_1": 19_729.23, **NA1},
    ),
    "Apator NA-1, large and leaking": (
        apator_na1(2_000_001, alarms=0x08),
        {"volume": 2000.001, "volume_storage_1": 1972.923, **NA1, "error_flags": 0x8008},
    ),
    "Apator 08": (apator_thirds(3, 3, 2_614_713), {"volume": 871.571}),
    "Apator 17-2": (apator_thirds(4, 0x11, 21_534), {"volume": 7178}),
    "Apator E-ITN": (apator_eitn(), EITN),
    "Apator E-ITN, behind a header": (apator_eitn(b"\xb6\x03\xa0\xa0\xa0"), EITN),
    "RFM-TX1": (rfm_tx1("00188560"), {"volume": 188.56}),
    "RFM-TX1, last mask": (rfm_tx1("00188560", 0xFF, 0x396F2805), {"volume": 188.56}),
    "BFW": (bfw(), {"hca": 904, "hca_storage_1": 961}),
    "Zenner": (zenner(), {"volume": 17.062, "volume_storage_8": 7}),
}

NO_READING = {
    "Techem, unknown version": techem_periods(0x75, 0x72, 89, 49),
    "Techem, unknown type": techem_periods(0x74, 0x73, 89, 49),
    "Techem heat 17, no billing date": techem(0x17, 0x43, bytes(12)),
    "Techem heat 17, unit unknown": techem_periods(0x17, 0x04, 1000, 50, 3),
    "Techem water 52, no present date": techem_periods(0x52, 0x62, 100, 5),
    "Techem heat, cut": cut(techem_periods(0x39, 0x43, 1, 2, 3), 20),
    "Techem water 50, cut": techem(0x50, 0x62, bytes(6)),
    "Techem allocator, cut": cut(techem_periods(0x69, 0x80, 1, 2), 19),
    "Techem smoke alarm, unknown state": techem(0x76, 0xF0, b"\x02"),
    "Apator 16-2, wrong CRC": apator_162(TOTAL, damage=1),
    "Apator 16-2, unknown tag first": apator_162("EE" + TOTAL),
    "Apator 16-2, two totals": apator_162(TOTAL * 2),
    "Apator 16-2, unknown opening": apator_162(TOTAL, opening=0x04),
    "Apator 16-2, opening 80 and unknown tag": apator_162(TOTAL + "EE", opening=0x80),
    "Apator NA-1, cut": cut(apator_na1(1), 28),
    "Apator 08, cut": cut(apator_thirds(3, 3, 1), 14),
    "Apator 08, unknown version": apator_thirds(9, 3, 1),
    "Apator E-ITN, wrong header": apator_eitn(b"\xb6\x01"),
    "RFM-TX1, not decimal": rfm_tx1("0018856A"),
    "RFM-TX1, negative": rfm_tx1("F0188560"),
    "BFW, no check bytes": bfw("0000 9E1F 03C1 0388"),
    "Zenner, cut": cut(zenner(), 27),
}


@pytest.mark.parametrize(("data", "expected"), READINGS.values(), ids=READINGS)
def test_readings(data, expected):
    assert values(data) == expected
    assert not decode(data).is_decrypted


@pytest.mark.parametrize("data", NO_READING.values(), ids=NO_READING)
def test_no_value_where_a_check_fails(data):
    telegram = decode(data)

    assert (telegram.records, any(telegram.flags.values())) == ([], False)
    assert telegram.maker_data


def test_techem_total_runs_on_over_the_billing_date():
    before, after = techem_periods(0x74, 0x72, 89, 49), techem_periods(0x74, 0x72, 138, 0)

    assert values(before)["volume"] == values(after)["volume"] == 13.8


@pytest.mark.parametrize(
    ("version", "sent_type", "total"),
    [
        (0x27, 0x43, (10_500, "kWh")),
        (0x39, 0xC3, (10.5, "GJ")),
        (0x27, 0x04, (10.5, "GJ")),
        (0x39, 0x04, (10_500, "kWh")),
    ],
)
def test_techem_heat_has_the_unit_of_its_type_byte(version, sent_type, total):
    record = decode(techem_periods(version, sent_type, 10_000, 500, 3)).record("energy")

    assert (record.value, record.unit) == total


def test_makers_own_codes_for_the_medium_are_translated():
    telegrams = (techem_periods(0x74, 0x62, 1, 1), apator_thirds(3, 3, 1))

    assert [PRODUCTS[decode(data).product].medium for data in telegrams] == [0x06, 0x07]


def test_techem_smoke_alarm():
    assert decode(techem(0x76, 0xF0, b"\x00")).flags == {"smoke": False}
    assert raised(techem(0x76, 0xF0, b"\x01")) == {"smoke"}


@pytest.mark.parametrize(
    ("data", "total"),
    [
        (apator_162(TOTAL, key=KEY), 3.843),
        (apator_na1(3843, key=KEY), 3.843),
        (walk_by(key=KEY), 2.048),
        (zenner(KEY), 17.062),
    ],
)
def test_owners_key(data, total):
    telegram = decode(data, KEY)

    assert telegram.is_decrypted
    assert telegram.value("volume") == total
    for key, kind in ((None, MissingKeyError), (ZERO_KEY, WrongKeyError)):
        with pytest.raises(kind) as caught:
            decode(data, key)
        assert caught.value.address == sender(data)


def test_na1_with_another_key_never_passes_on_its_one_check_byte():
    for count in range(2000):
        with pytest.raises(MissingKeyError):
            decode(apator_na1(count, key=KEY))


@pytest.mark.parametrize("converter", [False, True])
@pytest.mark.parametrize("key", [None, KEY])
@pytest.mark.parametrize(
    ("kind", "medium"), [("C1 13", 7), ("C0 05", 4), ("C0 0D", 4), ("B0 6E", 8)]
)
def test_walk_by_says_what_the_standard_telegram_says(kind, medium, key, converter):
    vif = kind[3:]
    records = [
        bcd(f"0C {vif}", 2048),
        bcd(f"4C {vif}", 1791),
        date("42 6C", 2025, 12, 31),
        bcd(f"CC08 {vif}", 2020),
        date("C208 6C", 2026, 1, 31),
        bytes.fromhex("02 FD17 0000"),
    ]
    meter = Transmitter("12000001", "QDS", medium=medium, version=0x18, records=records)

    standard = decode(meter.telegram())
    own = decode(walk_by(kind, medium=medium, key=key, converter=converter), key)

    assert (own.address, own.product) == (standard.address, standard.product)
    assert [(record.key, record.value, record.unit) for record in own.records] == [
        (record.key, record.value, record.unit) for record in standard.records
    ]


@pytest.mark.parametrize(
    "options", [{"kind": "C2 13"}, {"kind": "C1 06"}, {"total": "4A200000"}, {"start": "0083"}]
)
def test_walk_by_that_fails_a_check_has_no_total(options):
    assert values(walk_by(**options)) == {"error_flags": 0}


def test_converter_names_its_meter_in_other_telegrams_too():
    named = bytes.fromhex("78 0779 01000012 9344 18 07") + bcd("0C 13", 5)

    data = framed(link_address("QDS", "99000001", 0x35, 0x37), named)

    assert (sender(data).identity, values(data)) == ("QDS-12000001-07", {"volume": 0.005})
