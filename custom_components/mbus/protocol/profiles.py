"""Compact profiles: a series of earlier values in one record, a fixed time apart."""

from calendar import monthrange
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta

from .headers import meaning_of
from .meaning import Meaning
from .records import Record
from .values import SIZES, VARIABLE, Kind

PROFILE = "profile"
_NEWEST_FIRST, _OLDEST_FIRST = 0x13, (0x1E, 0x1F)
_ABSOLUTE, _INCREMENTS, _DECREMENTS, _DIFFERENCES = range(4)
_SECONDS = (1, 60, 3600, 86400)
_DAYS = 3
_MOST_UNITS, _HALF_MONTH, _MONTHS = 250, 0xFD, 0xFE
_MONTHS_BY_UNIT = {3: 1, 2: 3, 1: 6}

type _Step = Callable[[datetime, int], datetime]


def add_months[D: date](day: D, months: int) -> D:
    """The same day of another month. A month's last day stays the last."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    last = monthrange(year, month + 1)[1]
    is_last = day.day == monthrange(day.year, day.month)[1]
    return day.replace(year, month + 1, last if is_last else min(day.day, last))


def subject(profile: Meaning) -> Meaning | None:
    """What a profile's elements are values of, if it is a profile."""
    if PROFILE not in profile.qualifiers or profile.coding != VARIABLE:
        return None
    *header, order = bytes.fromhex(profile.header)
    if order != _NEWEST_FIRST and order not in _OLDEST_FIRST:
        return None
    header[-1] &= 0x7F
    plain = meaning_of(bytes(header))
    if plain.kind is not Kind.SIGNED:
        return None
    words = tuple(word for word in profile.qualifiers if word != PROFILE)
    return replace(profile, unit=plain.unit, scale=plain.scale, kind=plain.kind, qualifiers=words)


def elements(
    profile: Record, of: Meaning, start: datetime, base: float | None
) -> Iterator[tuple[datetime, float]]:
    """Each value with its time. `start` and `base` are the records of its storage number."""
    if len(profile.data) < 3:
        return
    _, control, spacing, *series = profile.data
    mode, coding = control >> 6, control & 0x0F
    size = SIZES[coding] if coding < len(SIZES) else 0
    step = _step(spacing, control >> 4 & 3)
    if not step or not size:
        return
    kind = Kind.UNSIGNED if mode in (_INCREMENTS, _DECREMENTS) else Kind.SIGNED
    element = replace(of, coding=coding, kind=kind)
    if mode == _DIFFERENCES:  # All ones is then -1, and no empty register.
        element = replace(element, qualifiers=("net",))
    way = -1 if profile.meaning.header.endswith(f"{_NEWEST_FIRST:02X}") else 1
    for number in range(1, len(series) // size + 1):
        value = element.read(bytes(series[(number - 1) * size : number * size]))
        if not isinstance(value, int | float):
            base = None  # Differences cannot go on across an empty slot.
        elif mode == _ABSOLUTE:
            yield step(start, way * number), value
        elif base is not None:
            base = round(float(base) + way * (-value if mode == _DECREMENTS else value), 9)
            yield step(start, way * number), base


def _step(spacing: int, unit: int) -> _Step | None:
    """None for a table that is no time series, and for reserved codes."""
    if 0 < spacing <= _MOST_UNITS:
        return lambda start, count: start + timedelta(seconds=count * spacing * _SECONDS[unit])
    if spacing == _MONTHS and unit in _MONTHS_BY_UNIT:
        return lambda start, count: add_months(start, count * _MONTHS_BY_UNIT[unit])
    return _add_half_months if (spacing, unit) == (_HALF_MONTH, _DAYS) else None


def _add_half_months(start: datetime, count: int) -> datetime:
    """These lie on the 1st and the 16th."""
    months, is_middle = divmod((start.day >= 16) + count, 2)
    return add_months(start.replace(day=1), months).replace(day=16 if is_middle else 1)
