"""Dates and times, as ISO strings in the meter's own time."""

from datetime import date, datetime, time

_INVALID = 0x80
_ANY_YEAR = 127


def read_date(data: bytes, *, is_bcd: bool = False) -> str | None:
    """Read type G, J, F or I; the length tells them apart."""
    try:
        if is_bcd:
            return _from_digits(data[::-1].hex())
        return _BY_SIZE[len(data)](data) if len(data) in _BY_SIZE else None
    except ValueError:  # Unset dates and wildcards.
        return None


def _day(low: int, high: int, century: int = 0) -> date:
    year = low >> 5 | high >> 4 << 3
    if year > 99:
        raise ValueError("no such year")
    year += 2000 if century == 0 and year <= 80 else 1900 + 100 * century
    return date(year, high & 0x0F, low & 0x1F)


def _type_g(data: bytes) -> str:
    low, high = data
    if low >> 5 | high >> 4 << 3 == _ANY_YEAR:  # A billing date that comes every year.
        return date(2000, high & 0x0F, low & 0x1F).strftime("--%m-%d")
    return _day(low, high).isoformat()


def _type_j(data: bytes) -> str:
    return time(data[2] & 0x1F, data[1] & 0x3F, data[0] & 0x3F).isoformat()


def _type_f(data: bytes) -> str | None:
    if data[0] & _INVALID:
        return None
    day = _day(data[2], data[3], data[1] >> 5 & 3)
    return f"{day.isoformat()}T{time(data[1] & 0x1F, data[0] & 0x3F).isoformat('minutes')}"


def _type_i(data: bytes) -> str | None:
    return None if data[1] & _INVALID else f"{_day(data[3], data[4])}T{_type_j(data)}"


def _from_digits(digits: str) -> str | None:
    """Some meters send YYMMDDhhmmss or YYMMDD in BCD."""
    if len(digits) not in (6, 12):
        return None
    year, month, day, *clock = (int(digits[i : i + 2]) for i in range(0, len(digits), 2))
    result = date(2000 + year, month, day)
    if not clock:
        return result.isoformat()
    return datetime.combine(result, time(clock[0], clock[1], clock[2])).isoformat()


_BY_SIZE = {2: _type_g, 3: _type_j, 4: _type_f, 6: _type_i}
