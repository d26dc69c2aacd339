"""Earlier values with their dates: stored totals, undated months and compact profiles."""

import orjson
import pytest

from tests.meters.test_tables import header_of
from tests.simulator.wired.records import date, integer

from .replies import HEADER, decode


def dated(*records, header=HEADER):
    telegram = decode(b"".join(records).hex(), header)
    return [(each["date"], each["value"]) for each in telegram.as_dict()["dated_values"]]


def profile(order, control, spacing, *counts):
    """Of litres in two bytes each, under storage number 1."""
    series = b"".join((count % 65536).to_bytes(2, "little") for count in counts)
    return bytes([0x4D, 0x93, order, len(series) + 2, control, spacing]) + series


def test_a_stored_total_has_the_date_of_its_storage_number():
    records = (integer("44 13", 5000), date("42 6C", 2025, 12, 31), integer("8401 13", 7000))
    assert dated(*records) == [("2025-12-31", 5)]


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (profile(0x13, 0x32, 0xFE, 9000, 8000), [("2026-01-01", 9), ("2025-12-01", 8)]),
        (profile(0x13, 0x32, 0xFE, -1, 8000), [("2025-12-01", 8)]),  # An empty slot is skipped.
        (profile(0x1F, 0x72, 0xFE, 500, 250), [("2026-03-01", 10.5), ("2026-04-01", 10.75)]),
        (profile(0x13, 0x72, 0xFE, 500, -1, 250), [("2026-01-01", 9.5)]),  # It ends a series.
        (profile(0x13, 0xA2, 0xFE, 500), [("2025-11-01", 10.5)]),
        (profile(0x1E, 0xD2, 0xFE, -1), [("2026-08-01", 9.999)]),
        (profile(0x13, 0x32, 0xFD, 9000, 8000), [("2026-01-16", 9), ("2026-01-01", 8)]),
        (profile(0x1F, 0x22, 6, 11_000), [("2026-02-01T06:00:00", 11)]),
        (profile(0x13, 0x32, 0x00, 9000), []),  # A table, and no time series.
        (profile(0x13, 0x32, 0xFF, 9000), []),
        (profile(0x13, 0x3F, 0xFE, 9000), []),  # F is no coding of a value.
        (bytes.fromhex("4D 9313 01 32"), []),
    ],
)
def test_compact_profiles(record, expected):
    base = (date("42 6C", 2026, 2, 1), integer("44 13", 10_000))
    assert dated(*base, record) == [("2026-02-01", 10), *expected]


@pytest.mark.parametrize(("billed", "months"), [(8000, 2), (7999, 0)])
def test_undated_months_follow_the_clock_unless_the_billing_date_contradicts_it(billed, months):
    records = (
        bytes.fromhex("04 6D 0000") + date("", 2026, 2, 10),
        *(date("42 6C", 2025, 12, 31), integer("44 13", billed)),
        *(integer("8401 13", 9000), integer("C401 13", 8000)),
    )
    found = dated(*records, header=header_of("DWZ 02 07"))
    assert found[1:] == [("2026-01-31", 9), ("2025-12-31", 8)][:months]


def test_increments_that_add_up_beyond_64_bits_can_be_stored():
    huge = (2**63 - 1).to_bytes(8, "little")
    record = bytes([0x4D, 0x96, 0x1F, 2 + 3 * len(huge), 0x77, 0xFE]) + 3 * huge
    found = dated(date("42 6C", 2026, 2, 1), integer("44 16", 1), record)
    assert orjson.loads(orjson.dumps(found))[-1] == ["2026-05-01", pytest.approx(3 * 2**63)]
