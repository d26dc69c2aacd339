"""The latest of everything that one meter has said."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from homeassistant.const import MAX_LENGTH_STATE_STATE

from ..history.guard import Total
from ..history.steps import Point, Rule
from ..history.stored_total import restore_total, store_total
from ..protocol.meaning import ERROR, INSTANTANEOUS, Meaning
from ..protocol.records import Record
from ..protocol.values import Kind, Value
from . import quantities
from .rules import rule
from .secrets import is_secret
from .stored_meaning import restore_meaning, store_meaning
from .units import in_unit

_LOGGER = logging.getLogger(__name__)

MAX_READINGS = 256


def is_text(record: Record) -> bool:
    """Whether its sensor's state is no number."""
    return record.meaning.kind in (Kind.IDENTIFIER, Kind.DATE, Kind.RAW) or (
        isinstance(record.value, str) and not quantities.is_current(record.meaning)
    )


class WrongUnit(NamedTuple):
    """What a corrected reading's statistic still counts in."""

    unit: str | None
    factor: float  # One of these, in the right unit.
    state: float | None  # The last that was shown in it.


@dataclass(slots=True)
class Reading:
    """One record's latest value, in the unit that it first came in."""

    meaning: Meaning
    value: Value = None
    is_text: bool = False
    is_present: bool = True  # False once the meter has stopped sending it.
    total: Total | None = None
    _is_restored: bool = False
    is_unchecked: bool = False  # From the store, where another release may have put it.
    wrong_unit: WrongUnit | None = None  # Until its statistic is mended.
    _lost_offset: float = 0  # For a total that has had no valid reading yet.

    def take(self, record: Record, now: float, medium: str) -> None:
        """Follow a record. A total outlasts an invalid one; a live value does not."""
        self.is_present = True
        if record.meaning.unit == self.meaning.unit and record.value is not None:
            self.meaning = record.meaning
        if self.is_text:
            self.value = None if record.value is None else str(record.value)
            self.value = self.value and self.value[:MAX_LENGTH_STATE_STATE]
        elif not quantities.is_total(self.meaning):
            self.value = self._in_own_unit(record.value, record.meaning)
        elif (number := self._in_own_unit(record.value, record.meaning)) is not None:
            step = self._in_own_unit(float(record.meaning.scale), record.meaning) or 0
            self._count(number, now, rule(self.meaning, medium, step))

    def _count(self, number: float, now: float, rule: Rule) -> None:
        if not self.total:
            self.total = Total.starting_at(Point(number, now, self._lost_offset))
        elif not self.total.take(number, now, rule):
            return  # After a power cut, the stored value may be behind, and stays unknown.
        self.value = self.total.value

    def spare(self) -> dict[str, Any] | None:
        """What must survive the loss of the store, or the history would book a step."""
        offset = self.total.last.offset if self.total else self._lost_offset
        return {"version": 1, "offset": offset, "unit": self.meaning.unit} if offset else None

    def recall(self, spare: Mapping[str, Any]) -> None:
        """The inverse of `spare`, for a reading that the store did not know."""
        if spare and not self._is_restored:
            kept = replace(self.meaning, unit=spare["unit"])
            self._lost_offset = self._in_own_unit(spare["offset"], kept) or 0
            if self.total:
                self.total.shift(self._lost_offset)
                self.value = self.total.value
        self._is_restored = True

    def _in_own_unit(self, value: Value, sent: Meaning) -> float | None:
        if value is None or isinstance(value, str):
            return None
        return in_unit(value, sent.unit, self.meaning.unit)

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON."""
        wrong = self.wrong_unit
        return ({"wrong_unit": [wrong.unit, wrong.factor, wrong.state]} if wrong else {}) | {
            "meaning": store_meaning(self.meaning),
            "value": self.value,
            "is_text": self.is_text,
            "is_present": self.is_present,
            "total": self.total and store_total(self.total),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `as_dict`."""
        meaning = restore_meaning(stored["meaning"])
        total = restore_total(stored["total"]) if stored["total"] else None
        value = stored["value"]
        if not isinstance(value, (str if stored["is_text"] else int | float) | None):
            raise TypeError(f"the value of {meaning.key} is of the wrong type")
        reading = cls(meaning, value, stored["is_text"], stored["is_present"], total, bool(total))
        reading.is_unchecked = reading.is_present
        if "wrong_unit" in stored:
            unit, factor, state = stored["wrong_unit"]
            reading.wrong_unit = WrongUnit(unit, float(factor), state and float(state))
        return reading


class Readings(dict[str, Reading]):
    """By record key."""

    def take(self, records: Iterable[Record], now: float, medium: str) -> set[str]:
        """Update the readings that the records carry, and return their keys."""
        carried: set[str] = set()
        in_error: list[Record] = []
        for record in records:
            if record.meaning.function == ERROR:
                in_error.append(Record(replace(record.meaning, function=INSTANTANEOUS), None))
            elif reading := self.get(record.key) or self._add(record):
                reading.take(record, now, medium)
                carried.add(record.key)
        # Some meters send a value from their last error beside the good one.
        for record in in_error:
            if record.key in self and record.key not in carried:
                self[record.key].take(record, now, medium)
        return carried | {record.key for record in in_error}

    def bits(self, key: str) -> int | None:
        """A status record, if the meter still sends it."""
        reading = self.get(key)
        value = reading.value if reading and reading.is_present else None
        return value if isinstance(value, int) else None

    def forget_live_values(self) -> None:
        """Keep the totals, but not a power or a flow that may long have changed."""
        for reading in self.values():
            if quantities.is_current(reading.meaning) and not reading.total:
                reading.value = None

    def offsets(self) -> dict[str, float]:
        """What each total adds to the meter's own reading, where it adds anything."""
        return {
            key: reading.total.last.offset
            for key, reading in self.items()
            if reading.total and reading.total.last.offset
        }

    def start_new_meter(self) -> None:
        """Have each total go on from where it stands, and show nothing of the old meter."""
        for reading in self.values():
            reading.is_present = reading.is_unchecked = False
            if reading.total:
                reading.total.is_replaced = True

    def _add(self, record: Record) -> Reading | None:
        meaning = record.meaning
        if is_secret(meaning):
            return None
        if len(self) >= MAX_READINGS:
            _LOGGER.debug("Left out %s: a meter has at most %d readings", record.key, MAX_READINGS)
            return None
        self[record.key] = Reading(meaning, is_text=is_text(record))
        return self[record.key]
