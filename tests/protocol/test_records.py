"""Splitting a payload into records, and keeping their keys apart."""

from itertools import permutations, product

import pytest

from custom_components.mbus.protocol.records import parse_records
from custom_components.mbus.protocol.shape import recent_shapes

from .replies import decode, values

POWER = "01 2B 07"


def test_order_and_new_records_change_no_key_or_value():
    """Scenario 10."""
    records = ("04 06 39300000", "44 06 D2040000", "8410 06 64000000", "02 5A AD02")
    before = {
        "energy": 12345,
        "energy_storage_1": 1234,
        "energy_tariff_1": 100,
        "flow_temperature": 68.5,
    }
    for order in permutations((*records, POWER)):
        assert values(decode("".join(order))) == before | {"power": 7}


@pytest.mark.parametrize(
    "record", ["04 06 B80B0000", "0C 07 00030000", "02 FB01 0300", "05 06 00803B45"]
)
def test_coding_and_scale_change_no_key(record):
    assert values(decode(record)) == {"energy": 3000}


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ("01 2B 01  02 2C 0200  01 2B 03", {"power": 1, "power_no_2": 20, "power_no_3": 3}),
        ("31 2B 01  01 2B 02", {"power_error": 1, "power_no_2": 2}),
        ("01 AB15 01  01 2B 02", {"power": None, "power_no_2": 2}),
    ],
)
def test_repeats_are_numbered_and_a_faulty_one_keeps_its_place(records, expected):
    assert values(decode(records)) == expected


@pytest.mark.parametrize(
    ("tail", "maker_data", "more_follows"),
    [
        ("", "", False),
        ("2F 2F", "", False),
        ("0F", "", False),
        ("1F", "", True),
        ("0F 012B 1F", "012B1F", False),
        ("2F 1F 0F", "0F", True),
    ],
)
def test_endings(tail, maker_data, more_follows):
    telegram = decode(f"2F {POWER} {tail}")
    assert values(telegram) == {"power": 7}
    assert telegram.maker_data == bytes.fromhex(maker_data)
    assert (telegram.more_follows, telegram.unread) == (more_follows, b"")


UNREADABLE = {
    "no VIF": "04",
    "cut in the VIFEs": "04 93",
    "cut in the data": "04 13 010203",
    "no length byte": "0D 13",
    "cut in the text": "0D 78 05 4142",
    "reserved length byte": f"0D 13 F7 {POWER}",
    "reserved DIF": f"3F {POWER}",
    "eleven DIFEs": "81" + "80" * 10 + "00 2B 07",
    "eleven VIFEs": "01 AB" + "80" * 10 + "00 07",
    "plain text without a length": "01 7C",
    "cut in the plain text": "01 7C 05 4142",
    "no VIFE after the plain text": "01 FC 02 7A48",
    "no plain text after the VIFE": "01 FC 74",
}


@pytest.mark.parametrize("tail", UNREADABLE.values(), ids=UNREADABLE)
def test_what_cannot_be_read_is_kept_and_gives_no_value(tail):
    telegram = decode(POWER + tail)
    assert (values(telegram), telegram.unread) == ({"power": 7}, bytes.fromhex(tail))


def test_a_payload_is_not_read_by_the_shape_of_another_of_its_size():
    """All of these have ten bytes and the same first record."""
    expected = {
        "02 13 0100  04 2B 05000000": {"volume": 0.001, "power": 5},
        "02 13 0200  04 2B 06000000": {"volume": 0.002, "power": 6},
        "02 13 0100  02 2B 0500 2F2F": {"volume": 0.001, "power": 5},
        "02 13 0100  02 2B 0500 0F2F": {"volume": 0.001, "power": 5},
        "02 13 0100  01 2B 05 01 5B 07": {"volume": 0.001, "power": 5, "flow_temperature": 7},
        "02 13 0100  0D 78 03 434241": {"volume": 0.001, "serial_number": "ABC"},
        "02 13 0100  0D 78 02 43422F": {"volume": 0.001, "serial_number": "BC"},
        "02 13 0100  0D 78 04 434241": {"volume": 0.001},
    }
    for _ in range(2):
        assert {records: values(decode(records)) for records in expected} == expected


def test_a_known_shape_reads_no_payload_otherwise_than_a_new_one():
    payload = bytes.fromhex(
        "8410 06 01020304 2F 0D78 024142 02FC03485225 74 0100 01FC13 0141 07 0F 0102"
    )
    for at, byte in product(range(len(payload)), (0, 2, 0x0F, 0x1F, 0x2F, 0x41, 0x7C, 0x84, 0xFC)):
        other = payload[:at] + bytes([byte]) + payload[at + 1 :]
        recent_shapes.cache_clear()
        afresh = parse_records(other)
        recent_shapes.cache_clear()
        parse_records(payload)
        assert parse_records(other) == afresh


def test_records_are_read_from_a_bytearray_too():
    assert parse_records(bytearray.fromhex(POWER)).records[0].value == 7
