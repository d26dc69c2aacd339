"""Data records: splitting a payload into them, and keeping their keys apart."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from .headers import CACHED_HEADERS, header_at, meaning_of
from .meaning import Meaning
from .values import SIZES, VARIABLE, Value, variable_size

FILLER = 0x2F
_MAKER_DATA = 0x0F
_MORE_FOLLOWS = 0x1F


@dataclass(slots=True)
class Record:
    """One reading."""

    meaning: Meaning
    value: Value
    data: bytes = b""  # Low byte first, with the length byte if it has one.

    @property
    def key(self) -> str:
        """See `Meaning.key`."""
        return self.meaning.key

    @property
    def unit(self) -> str | None:
        """The value's unit. Text has none."""
        return None if isinstance(self.value, str) else self.meaning.unit

    def reread(self, meaning: Meaning) -> Record:
        """The same bytes under another meaning."""
        return Record(meaning, meaning.read(self.data), self.data)

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON. Key and unit say what it means; the header's fields stay as sent."""
        meaning = self.meaning
        sent = meaning_of(bytes.fromhex(meaning.header)) if meaning.is_translated else meaning
        return {
            "key": meaning.key,
            "header": meaning.header or None,
            "quantity": meaning.quantity,
            "label": meaning.label,
            "function": sent.function,
            "storage": sent.storage,
            "tariff": sent.tariff,
            "subunit": sent.subunit,
            "obis": meaning.obis,
            "value": self.value,
            "unit": self.unit,
        }


class Payload(NamedTuple):
    """A payload's records, and what comes after them."""

    records: list[Record]
    maker_data: bytes = b""  # After DIF 0F or 1F.
    more_follows: bool = False
    unread: bytes = b""  # From the first record that is cut off or whose length is unknown.


def parse_records(data: bytes, *, high_byte_first: bool = False) -> Payload:
    """Read as many records as are whole. Never raises."""
    records: list[Record] = []
    position, size = 0, len(data)
    while position < size:
        dif = data[position]
        coding = dif & 0x0F
        if coding == 0x0F:
            if dif in (_MAKER_DATA, _MORE_FOLLOWS):
                return Payload(records, data[position + 1 :], dif == _MORE_FOLLOWS)
            if dif != FILLER:
                break
            position += 1
            continue
        if not (header := header_at(data, position)):
            break
        start = position + len(header)
        end = start + SIZES[coding]
        if coding == VARIABLE:
            if start == size or (length := variable_size(data[start])) is None:
                break
            end += 1 + length
        if end > size:
            break
        field = data[start:end]
        if high_byte_first:
            field = field[:1] + field[:0:-1] if coding == VARIABLE else field[::-1]
        meaning = meaning_of(header)
        records.append(Record(meaning, meaning.read(field), field))
        position = end
    return Payload(records, b"", False, data[position:])


def number_repeats(records: list[Record]) -> None:
    """Give records that mean the same an occurrence number, so that every key is unique.

    A value in error state holds its place, or the next one would move up under its key.
    """
    seen: dict[str, int] = {}
    for record in records:
        name = record.meaning.sound_key
        if name in seen:
            seen[name] += 1
            record.meaning = _occurrence(record.meaning, seen[name])
        else:
            seen[name] = 1


@lru_cache(maxsize=CACHED_HEADERS)
def _occurrence(meaning: Meaning, number: int) -> Meaning:
    return replace(meaning, occurrence=number)
