"""Elvaco's own layouts, turned into the records that the plain formats have."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ...protocol.dates import read_date
from ...protocol.errors import MalformedError
from ...protocol.headers import meaning_of
from ...protocol.meaning import ERROR, INSTANTANEOUS, Meaning
from ...protocol.records import Record
from ...protocol.values import Kind

METER_ID = "serial_number"
_ID = Meaning(METER_ID, kind=Kind.IDENTIFIER)
_FLAGS = Meaning("error_flags", kind=Kind.BITS)
_LARGEST_ID = 99_999_999
_INT16 = 0x02


def _made(meaning: Meaning, value: int | float | str | None, void: bool) -> Record:
    return Record(replace(meaning, function=ERROR if void else INSTANTANEOUS), value)


def _is_void(record: Record) -> bool:
    return record.meaning.function == ERROR


def _live_values(record: Record) -> list[Record]:
    """Both temperatures, flow and power. The header's last byte holds two scales."""
    scales = int(record.meaning.header[-2:], 16)
    records = []
    for index, vif in enumerate((0x59, 0x5D, 0x38 | scales & 7, 0x28 | scales >> 4 & 7)):
        meaning = replace(meaning_of(bytes((_INT16, vif))), header="")
        value = meaning.read(record.data[2 * index : 2 * index + 2])
        records.append(_made(meaning, value, _is_void(record)))
    return records


def _bcd_id(data: bytes, record: Record) -> Record:
    return _made(_ID, data[3::-1].hex().upper(), _is_void(record))


def _short_flags_and_id(record: Record) -> list[Record]:
    flags, number = (int.from_bytes(part, "little") for part in (record.data[:2], record.data[2:]))
    # The manual does not say that it is binary, and a number too long for an id is not.
    digits = f"{number:08d}" if number <= _LARGEST_ID else f"{number:08X}"
    return [_made(_FLAGS, flags, _is_void(record)), _made(_ID, digits, _is_void(record))]


def _long_flags_and_id(record: Record) -> list[Record]:
    flags, word = (int.from_bytes(part, "little") for part in (record.data[:4], record.data[4:]))
    # The id's top four bits are the function fields of the two values.
    return [
        _made(_FLAGS, flags, _is_void(record) or word >> 30 == 3),
        _made(_ID, f"{word & 0x0FFFFFFF:08d}", _is_void(record) or word >> 28 & 3 == 3),
    ]


def _flags_and_address(record: Record) -> list[Record]:
    if record.data[0] != 0xE9:
        raise MalformedError("the packed flags and address are not nine bytes long")
    return [_made(_FLAGS, record.data[1], _is_void(record)), _bcd_id(record.data[2:], record)]


def _clock(record: Record) -> list[Record]:
    """One meter varies the century bits between formats, so they are taken as 2000."""
    minute, hour, *day = record.data
    record.value = read_date(bytes((minute, hour & 0x9F | 0x20, *day)))
    return [record]


def _cooling(record: Record) -> list[Record]:
    return [record.reread(replace(record.meaning, quantity="cooling_energy", qualifiers=()))]


def _wrongly_mounted(record: Record) -> list[Record]:
    return [record.reread(replace(record.meaning, qualifiers=("wrongly_mounted",)))]


# By header. A DIF that starts with 3 is the same record in error state.
_LAYOUTS: dict[re.Pattern[str], Callable[[Record], list[Record]]] = {
    re.compile("[03]7FFA0.."): _live_values,
    re.compile("[03]6FF21"): _short_flags_and_id,
    re.compile("[03]7FF21"): _long_flags_and_id,
    re.compile("[03]DFF21"): _flags_and_address,
    re.compile("[03]779"): lambda record: [_bcd_id(record.data, record)],
    re.compile("[03]46D"): _clock,
    re.compile("(..)+(8.|FB8.)FF02"): _cooling,
    re.compile("(..)+(8.|FB8.)FF03"): _wrongly_mounted,
}


def unpack(record: Record) -> list[Record]:
    """The readings in one record as it was sent."""
    for header, layout in _LAYOUTS.items():
        if header.fullmatch(record.meaning.header):
            return layout(record)
    return [record]


# Each in the unit that the binary formats give.
_JSON_UNITS = {
    prefix + name: (unit, factor * Fraction(1000) ** step)
    for name, unit, factor in (
        ("Wh", "kWh", Fraction(1, 10**3)),
        ("J", "GJ", Fraction(1, 10**9)),
        ("Cal", "Gcal", Fraction(1, 10**9)),
    )
    for step, prefix in enumerate(("", "k", "M", "G"))
}
_JSON_ENERGY = re.compile(r"(-?[0-9]{1,15})(?:\.([0-9]{1,9}))?")


def read_json(data: bytes) -> list[Record]:
    """The energy and the id. An empty object has neither, and null is a value in error."""
    try:
        # Numbers stay text, so that no decimal is lost.
        body = json.loads(data.decode("ascii"), parse_int=str, parse_float=str)
    except ValueError, RecursionError:
        raise MalformedError("the payload is not JSON") from None
    match body:
        case {"E": str() | None as energy, "U": unit, "ID": str() | None as number}:
            meter_id = _made(_ID, number and number.zfill(8), number is None)
            return [_json_energy(energy, str(unit)), meter_id]
        case {} if not body:
            return []
    raise MalformedError("the JSON payload does not have the fields E, U and ID")


def _json_energy(energy: str | None, unit_name: str) -> Record:
    unit, factor = _JSON_UNITS.get(unit_name, (None, Fraction(1)))
    if energy is None:
        return _made(Meaning("energy", unit), None, void=True)
    if not unit or not (number := _JSON_ENERGY.fullmatch(energy)):
        raise MalformedError("the JSON payload's energy or unit is not known")
    whole, decimals = number.groups("")
    meaning = Meaning("energy", unit, factor / 10 ** len(decimals))
    return Record(meaning, meaning.of(int(whole + decimals)))
