"""The fixed data structure (CI 73) of old meters: two counters and no record headers."""

from dataclasses import replace
from fractions import Fraction

from .address import Address
from .errors import MalformedError
from .meaning import Meaning
from .records import Record
from .telegram import Telegram
from .vif import Table, decades

_SIZE = 16
_BINARY, _STORED = 0x01, 0x02
_AS_FIRST_BUT_STORED = 0x3E
_INT32, _BCD8 = 0x4, 0xC
# These media are gas, heat, hot water, water and allocator with the high byte first.
_HIGH_BYTE_FIRST = {0xA: 3, 0xB: 4, 0xC: 6, 0xD: 7, 0xE: 8}

_UNITS: Table = {
    **decades(0x02, 9, "energy", "kWh", -3),
    **decades(0x0B, 9, "energy", "GJ", -6),
    **decades(0x14, 9, "power", "W", 0),
    **decades(0x1D, 9, "power", "W", 3, Fraction(1, 3600)),
    **decades(0x26, 9, "volume", "m³", -6),
    **decades(0x2F, 9, "flow", "m³/h", -6),
    **decades(0x38, 1, "temperature", "°C", -3),
    0x39: Meaning("hca"),
}


def parse_fixed(data: bytes) -> Telegram:
    """Read the bytes after the CI field."""
    if len(data) < _SIZE:
        raise MalformedError(f"the fixed structure needs {_SIZE} bytes but has {len(data)}")
    access_number, status, first_unit, second_unit = data[4:8]
    medium = first_unit >> 6 | second_unit >> 6 << 2
    order = -1 if medium in _HIGH_BYTE_FIRST else 1

    def meaning(unit: int) -> Meaning:
        known = _UNITS.get(unit & 0x3F, Meaning("number"))
        coding = _INT32 if status & _BINARY else _BCD8
        return replace(known, coding=coding, storage=int(bool(status & _STORED)))

    first, second = meaning(first_unit), meaning(second_unit)
    if second_unit & 0x3F == _AS_FIRST_BUT_STORED:
        second = replace(first, storage=1)
    counters = ((first, data[8:12][::order]), (second, data[12:16][::order]))
    return Telegram(
        Address(data[:4][::-order].hex().upper(), 0, 0, _HIGH_BYTE_FIRST.get(medium, medium)),
        [Record(meaning, meaning.read(field), field) for meaning, field in counters],
        status & ~(_BINARY | _STORED),
        access_number,
    )
