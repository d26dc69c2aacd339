import pytest

from custom_components.mbus.links.wireless.duplicates import (
    MOST_REMEMBERED,
    WINDOW,
    DuplicateFilter,
)

from .samples import SHORT, telegram

REPEATER = bytes.fromhex("9615 99999999 01 32")


def built(payload, **address):
    return telegram(bytes.fromhex(payload), **address)


@pytest.mark.parametrize(
    ("first", "second", "is_copy"),
    [
        (SHORT, SHORT, True),
        (SHORT, built("7A 01 00 0100 0413 39300000"), True),
        (SHORT, built("8C 10 55 7A 01 00 0000 0413 39300000"), True),
        (SHORT, built("72 78563412 9615 01 07 01 00 0100 0413 39300000", address=REPEATER), True),
        (built("8D 20 01 11223344 AABB"), built("8D 32 01 11223344 AABB"), True),
        (built("8D 20 01 11223344 AABB"), built("8D 20 01 12223344 AABB"), False),
        (SHORT, built("7A 02 00 0000 0413 39300000"), False),
        (SHORT, built("7A 01 00 0000 0413 3A300000"), False),
        (SHORT, telegram(address=REPEATER), False),
        (built("72"), built(""), False),
    ],
)
def test_what_counts_as_a_copy(first, second, is_copy):
    copies = DuplicateFilter()
    assert not copies.is_copy(first, 0)
    assert copies.is_copy(second, 1) is is_copy


def test_a_meter_that_repeats_itself_is_still_heard():
    copies = DuplicateFilter()
    passed = [time for time in range(0, 100, 10) if not copies.is_copy(SHORT, time)]
    assert passed == [0, WINDOW, 2 * WINDOW, 3 * WINDOW]


def test_a_flood_pushes_the_oldest_out():
    copies = DuplicateFilter()
    flood = [telegram(b"\x78" + number.to_bytes(2)) for number in range(MOST_REMEMBERED + 1)]
    assert not any(copies.is_copy(one, 0) for one in flood)
    assert copies.is_copy(flood[1], 0)
    assert not copies.is_copy(flood[0], 0)
