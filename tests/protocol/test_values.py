"""The data codings and dates."""

import pytest

from .replies import decode, only

NUMBERS = [
    ("01 2B 7F", 127),
    ("02 2B 3412", 4660),
    ("03 2B 563412", 1193046),
    ("04 2B 78563412", 305419896),
    ("06 2B 000000000001", 2**40),
    ("07 2B 0100000000000001", 2**56 + 1),
    ("09 2B 99", 99),
    ("0A 2B 3412", 1234),
    ("0B 2B 563412", 123456),
    ("0C 2B 78563412", 12345678),
    ("0E 2B 129078563412", 123456789012),
    ("04 13 00000000", 0.0),
    ("0C 13 21436507", 7654.321),
    ("04 14 39000000", 0.57),  # 57 * 0.01 is 0.5700000000000001.
    ("05 2B 66E66743", 231.9),
    ("05 2E 0000C03F", 1500.0),
    ("05 2B 0100804B", 16777218.0),
    ("0D 2B C2 3412", 1234),
    ("0D 2B C9 010000000000000010", 10**17 + 1),
    ("0D 13 E3 40E201", 123.456),
    ("01 FD17 FF", 255),
    ("04 FD17 00000080", 2**31),
    ("07 FD17 FFFFFFFFFFFFFFFF", 2**64 - 1),
    ("02 22 409C", 40000),
    ("02 ABFC11 409C", 40000),
]
# Scenario 9.
NEGATIVE = [
    ("01 2B FF", -1),
    ("02 2B 38FF", -200),
    ("03 2B 24FAFF", -1500),
    ("04 3B FBFFFFFF", -0.005),
    ("04 3B FFFFFFFF", -0.001),
    ("06 2B FEFFFFFFFFFF", -2),
    ("0A 5A 25F0", -2.5),
    ("0B 2D 1200F0", -1200),
    ("0C 3B 050000F0", -0.005),
    ("0D 2B D2 3412", -1234),
    ("0D 2B E2 38FF", -200),
    ("05 2B 000048C3", -200.0),
    ("04 83FC0C FFFFFFFF", -0.001),
]
TEXTS = [
    ("0C 78 78355903", "03593578"),
    ("04 78 4E61BC00", "12345678"),
    ("0D 78 C2 1200", "0012"),
    ("0D 78 E2 3930", "12345"),
    ("0D FD11 03 434241", "ABC"),
    ("0D FD11 05 0020434241", "ABC"),
    ("0D FD11 00", ""),
    ("0D FD11 03 01FF02", "01FF02"),
    ("0D 13 E9 010203040506070809", "010203040506070809"),
    ("02 6F 3412", "3412"),
]
DATES = [
    ("02 6C 3F3C", "2025-12-31"),
    ("02 6C 1D32", "2024-02-29"),
    ("02 6C 01A1", "2080-01-01"),
    ("02 6C 05C5", "1996-05-05"),
    ("02 6C FFFC", "--12-31"),
    ("03 6D 3B1E17", "23:30:59"),
    ("04 6D 1E0C4F36", "2026-06-15T12:30"),
    ("04 6D 1EAC4F36", "2026-06-15T12:30"),  # Summer time, and the hundred-year field set.
    ("04 6D 1E4C4F36", "2126-06-15T12:30"),
    ("06 6D 2D1E2C4F3619", "2026-06-15T12:30:45"),
    ("0B 6C 150626", "2026-06-15"),
    ("0E 6D 453012150626", "2026-06-15T12:30:45"),
]
NO_VALUE = {
    "no data": "00 13",
    "selection for readout": "08 13",
    "most negative": "02 2B 0080",
    "total of all ones": "04 13 FFFFFFFF",
    "total of all ones and variable length": "0D 13 E4 FFFFFFFF",
    "unsigned all ones": "02 22 FFFF",
    "error text in BCD": "0C 13 DDB4EBDD",
    "BCD of all F": "0C 13 FFFFFFFF",
    "letters in variable BCD": "0D 13 C1 1A",
    "empty number": "0D 13 E0",
    "serial of all F": "0C 78 FFFFFFFF",
    "not a number": "05 13 0000C07F",
    "infinity": "05 13 0000807F",
    "VIFE no data": "04 9315 01000000",
    "VIFE overflow": "04 9316 01000000",
    "VIFE underflow": "04 9317 01000000",
    "VIFE error, then a new type": "02 939839 3F3C",
    "date 0000": "02 6C 0000",
    "date FFFF": "02 6C FFFF",
    "month 13": "02 6C 213D",
    "30 February": "02 6C 3E32",
    "year 100": "02 6C 81C1",
    "type F marked invalid": "04 6D 9E0C4F36",
    "type F at any hour": "04 6D 1E1F4F36",
    "type I marked invalid": "06 6D 2D9E2C4F3619",
    "date of one byte": "01 6C 01",
    "date of four digits": "0A 6C 1506",
    "date with letters": "0B 6C FFFFFF",
}


@pytest.mark.parametrize(("record", "value"), NUMBERS + NEGATIVE + TEXTS + DATES)
def test_value(record, value):
    read = only(record).value
    assert (read, type(read)) == (value, type(value))


@pytest.mark.parametrize("record", NO_VALUE.values(), ids=NO_VALUE)
def test_no_value(record):
    assert only(record).value is None


@pytest.mark.parametrize(
    ("record", "value"),
    [
        ("07 07 0000000000000040", 10.0 * 2**62),
        ("07 07 00000000000000C0", -10.0 * 2**62),
        ("0E FBB17D 000000000090", 2.5e20),
        ("0D 2F C9 000000000000000010", 1e21),
    ],
)
def test_a_number_beyond_64_bits_is_a_float_so_that_it_can_be_stored(record, value):
    read = only(record).value
    assert (read, type(read)) == (value, float)


@pytest.mark.parametrize(
    ("lvar", "size"),
    [("BF", 191), ("D9", 9), ("EF", 15), ("F0", 16), ("F4", 32), ("F5", 48), ("F6", 64)],
)
def test_a_variable_length_leaves_the_next_record_whole(lvar, size):
    assert decode(f"0D FD11 {lvar} {'41' * size} 01 2B 07").value("power") == 7


def test_text_has_no_unit():
    assert only("0D 13 03 727245").unit is None
