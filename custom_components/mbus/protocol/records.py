"""Data records: splitting a payload into them, and keeping their keys apart."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from .headers import meaning_of
from .meaning import Meaning
from .shape import CACHED_LAYOUTS, shape_of
from .shape import FILLER as FILLER
from .values import VARIABLE, Value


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
    shape = shape_of(data)
    pairs: Iterable[tuple[Meaning, bytes]] = zip(shape.meanings, shape.fields(data), strict=True)
    if high_byte_first:
        pairs = ((meaning, _turned(meaning, field)) for meaning, field in pairs)
    records = [Record(meaning, meaning.read(field), field) for meaning, field in pairs]
    if shape.has_maker_data:
        return Payload(records, data[shape.end :], shape.more_follows)
    return Payload(records, b"", False, data[shape.end :])


def _turned(meaning: Meaning, field: bytes) -> bytes:
    return field[:1] + field[:0:-1] if meaning.coding == VARIABLE else field[::-1]


def number_repeats(records: list[Record]) -> None:
    """Give records that mean the same an occurrence number, so that every key is unique.

    A value in error state holds its place, or the next one would move up under its key.
    """
    for at, meaning in _repeats(tuple([record.meaning for record in records])):
        records[at].meaning = meaning


@lru_cache(maxsize=CACHED_LAYOUTS)
def _repeats(layout: tuple[Meaning, ...]) -> list[tuple[int, Meaning]]:
    seen: Counter[str] = Counter()
    repeats = []
    for at, meaning in enumerate(layout):
        # Those of a telegram in a container have been numbered among themselves.
        key = replace(meaning, occurrence=1).sound_key
        seen[key] += 1
        if (number := seen[key]) != meaning.occurrence:
            repeats.append((at, replace(meaning, occurrence=number)))
    return repeats
