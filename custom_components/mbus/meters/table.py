"""Tables that say what a product's records mean where their headers mislead.

A row reads `when("energy", subunit=1).means(direction="export")`. Every row that fits a record
applies, so one row for the subunit and one for the phase also cover a record that has both.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from ..protocol.meaning import INSTANTANEOUS, Meaning
from ..protocol.records import Record
from ..protocol.shape import CACHED_LAYOUTS
from ..protocol.values import Kind

MAKER = "maker"  # The quantity of a record whose VIF is the maker's own.
# What a row asks for has been explained by it, and goes back to this.
_PLAIN = {"subunit": 0, "tariff": 0, "storage": 0, "function": INSTANTANEOUS, "label": None}
# A maker's code may end in one of the standard's record states: good, no data, error.
_STATES = {b"": False, b"\x00": False, b"\x15": True, b"\x18": True}


class Row(NamedTuple):
    """Made by `when(...).means(...)`."""

    when: When
    changes: Mapping[str, Any]
    also: tuple[str, ...]
    times: int


@dataclass(frozen=True)
class When:
    """Which records a row is about, by what the standard alone makes of their headers."""

    quantities: tuple[str, ...]
    code: bytes | None
    nth: int | None
    fields: Mapping[str, Any]

    def means(
        self, quantity: str | None = None, *, also: str | None = None, times: int = 1, **fields: Any
    ) -> Row:
        """Give fields of `Meaning`. `also` adds a qualifier, and `times` multiplies the scale."""
        changes = fields | ({"quantity": quantity} if quantity else {})
        return Row(self, changes, (also,) if also else (), times)

    def fits(self, sent: Meaning) -> bool:
        """Whether a record is of this kind, wherever it stands."""
        return (
            sent.quantity in self.quantities
            and all(getattr(sent, name) == value for name, value in self.fields.items())
            and (self.code is None or _after(self.code, sent) in _STATES)
        )


def when(*quantities: str, code: str | None = None, nth: int | None = None, **fields: Any) -> When:
    """Records of these quantities that have these fields of `Meaning`.

    `code` is the hex after the maker's FF. `nth` picks one of several that fit, counting from 1.
    """
    return When(quantities, None if code is None else _seven_bits(code), nth, fields)


class Table:
    """A product's rows. Where two set the same field, the later one holds."""

    def __init__(self, *rows: Row) -> None:
        self.rows = rows

    def translate(self, records: list[Record]) -> None:
        """Give the records their meanings. Each keeps the header that was sent."""
        if self.rows:
            for at, meaning, is_alike in _plan(self, tuple([each.meaning for each in records])):
                if is_alike:
                    records[at].meaning = meaning
                else:
                    records[at] = records[at].reread(meaning)


NO_ROWS = Table()


@lru_cache(maxsize=CACHED_LAYOUTS)
def _plan(table: Table, layout: tuple[Meaning, ...]) -> list[tuple[int, Meaning, bool]]:
    """Each place, its meaning, and whether its value stays. Made once for each layout."""
    rows_at: dict[int, list[Row]] = {}
    for row in table.rows:
        # A value out of a maker's own layout has no bytes to read again.
        places = [at for at, sent in enumerate(layout) if sent.header and row.when.fits(sent)]
        for at in places[row.when.nth - 1 : row.when.nth] if row.when.nth else places:
            rows_at.setdefault(at, []).append(row)
    translated = {at: _translated(layout[at], rows) for at, rows in rows_at.items()}
    return [(at, new, new.method == layout[at].method) for at, new in translated.items()]


def _translated(sent: Meaning, rows: Iterable[Row]) -> Meaning:
    explained: dict[str, Any] = {}
    changes: dict[str, Any] = {}
    words, times, is_void = sent.qualifiers, 1, sent.kind is Kind.VOID
    for row in rows:
        explained |= {name: _PLAIN[name] for name in row.when.fields if name in _PLAIN}
        changes |= row.changes
        if row.when.code is not None:
            words = tuple(word for word in words if word != sent.qualifiers[-1])
            is_void |= _STATES[_after(row.when.code, sent) or b""]
        words, times = words + row.also, times * row.times
    if sent.direction:  # The header knows better than a row that is about all of a subunit.
        changes.pop("direction", None)
    if sent.kind is Kind.DATE:  # Such as the date of a maximum.
        changes.pop("unit", None)
    if is_void:
        changes["kind"] = Kind.VOID
    meaning = replace(sent, **explained | changes, qualifiers=words, is_translated=True)
    return replace(meaning, scale=meaning.scale * times)


def _after(code: bytes, sent: Meaning) -> bytes | None:
    """What follows this code in a record's header, if the header has the code."""
    word = sent.qualifiers[-1] if sent.qualifiers else ""
    if sent.quantity != MAKER and not word.startswith(f"{MAKER}_"):
        return None
    own = _seven_bits(word.removeprefix(f"{MAKER}_"))[1:]
    return own.removeprefix(code) if own.startswith(code) else None


def _seven_bits(text: str) -> bytes:
    """The top bit only says that another byte follows."""
    return bytes(byte & 0x7F for byte in bytes.fromhex(text))
