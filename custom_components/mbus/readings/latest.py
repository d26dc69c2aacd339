"""The latest of everything that one meter has said."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from homeassistant.const import MAX_LENGTH_STATE_STATE

from ..history.guard import Total
from ..history.lineage import Lineage
from ..history.steps import Point, Rule, Use
from ..history.stored_total import restore_total, store_total
from ..protocol.meaning import ERROR, INSTANTANEOUS, Meaning
from ..protocol.records import Record
from ..protocol.values import Kind, Value
from . import quantities
from .pulses import counts_pulses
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
    is_known: bool = False  # From the store, or from the registry once its sensor is added.
    is_unchecked: bool = False  # From the store, where another release may have put it.
    wrong_unit: WrongUnit | None = None  # Until its statistic is mended.
    _lost_offset: float = 0  # For a total that has had no valid reading yet.
    lineage: Lineage = field(default_factory=Lineage)
    rule: Rule | None = None  # Of a total, once it has been heard.
    uses: Sequence[Use] = ()  # What its last change was made of.
    heard_at: float | None = None  # When a telegram last carried it, since the start.

    def take(
        self, record: Record, now: float, medium: str, meter: str | None, *, is_total: bool
    ) -> None:
        """Follow a record. A total outlasts an invalid one; a live value does not."""
        self.is_present, self.heard_at = True, now
        if record.meaning.unit == self.meaning.unit and record.value is not None:
            self.meaning = record.meaning
        if self.is_text:
            self.value = None if record.value is None else str(record.value)
            self.value = self.value and self.value[:MAX_LENGTH_STATE_STATE]
        elif not is_total:
            self.value, self.total = self._in_own_unit(record.value, record.meaning), None
        elif (number := self._in_own_unit(record.value, record.meaning)) is not None:
            step = self._in_own_unit(float(record.meaning.scale), record.meaning) or 0
            self.rule = rule(self.meaning, medium, step)
            self._count(Point(number, now), meter, self.rule)

    def note_stranger(self, record: Record, now: float, meter: str | None) -> None:
        """Keep the first reading of another meter that is in this one's place."""
        if self.total and (number := self._in_own_unit(record.value, record.meaning)) is not None:
            self.lineage.note_stranger(meter, Point(number, now))

    def answer(self, medium: str, *, is_use: bool) -> None:
        """Take the owner's word on a total's question."""
        known = self.rule or rule(self.meaning, medium, float(self.meaning.scale))
        if total := self.total:
            self._follow(total, lambda: total.answer(known, is_use=is_use))

    def scale(self, factor: float) -> None:
        """Its counts were taken for `factor` times too little."""
        self.total = self.total and self.total.scaled(factor)
        self.lineage = Lineage(self.lineage.meter)  # The others' readings are of the old size.
        if isinstance(self.value, int | float):
            self.value = round(self.value * factor, 9)

    def drop_unwanted(self) -> float:
        """Take what is unwanted out of a total's offset. Gives how far that moves the value."""
        if not (total := self.total):
            return 0
        moved, total.unwanted = -total.unwanted, 0
        total.shift(moved)
        self.lineage.note_move(moved)
        self.value = total.value
        return moved

    def _count(self, new: Point, meter: str | None, rule: Rule) -> None:
        if total := self.total:
            self._follow(total, lambda: self.lineage.take(total, meter, new, rule))
        else:
            self.total = Total.starting_at(new)
            self.lineage.meter = meter
            self._take_lost_offset(self.total)

    def _follow(self, total: Total, judge: Callable[[], list[Point]]) -> None:
        before, restarted = total.last._replace(time=total.seen), total.restarted
        # After a power cut, the stored value may be behind, and stays unknown until one is taken.
        if taken := judge():
            self.value = total.value
            self.uses = total.uses(before, taken) if restarted == total.restarted else ()

    def spare(self, whereabouts: Mapping[str, str] = {}) -> dict[str, Any] | None:
        """What must survive the loss of the store, or the history would book a step."""
        offset = self.total.last.offset if self.total else self._lost_offset
        if not (offset or (whereabouts and self.total)):
            return None
        return {"version": 2, "offset": offset, "unit": self.meaning.unit, **whereabouts}

    def recall(self, spare: Mapping[str, Any]) -> None:
        """The inverse of `spare`, for a reading that the store did not know."""
        if spare and not self.is_known:
            kept = replace(self.meaning, unit=spare["unit"])
            self._lost_offset = self._in_own_unit(spare["offset"], kept) or 0
            if self.total:
                self._take_lost_offset(self.total)
        self.is_known = True

    def _take_lost_offset(self, total: Total) -> None:
        total.shift(self._lost_offset)
        total.unannounced, self.value = total.last.offset, total.value

    def _in_own_unit(self, value: Value, sent: Meaning) -> float | None:
        if value is None or isinstance(value, str):
            return None
        return in_unit(value, sent.unit, self.meaning.unit)

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON."""
        wrong = self.wrong_unit
        return ({"wrong_unit": [wrong.unit, wrong.factor, wrong.state]} if wrong else {}) | {
            "meters": self.total and self.lineage.as_stored(),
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
        if stored.get("meters"):
            reading.lineage = Lineage.from_stored(stored["meters"])
        if "wrong_unit" in stored:
            unit, factor, state = stored["wrong_unit"]
            reading.wrong_unit = WrongUnit(unit, float(factor), state and float(state))
        return reading


class Readings(dict[str, Reading]):
    """By record key."""

    def take(
        self, records: Iterable[Record], now: float, medium: str, meter: str | None = None
    ) -> set[str]:
        """Update the readings that the records carry, and return their keys."""
        carried: list[Record] = []
        in_error: list[Record] = []
        for record in records:
            if record.meaning.function == ERROR:
                in_error.append(Record(replace(record.meaning, function=INSTANTANEOUS), None))
            elif record.key in self or self._add(record):
                carried.append(record)
        keys = {record.key for record in carried}
        # Some meters send a value from their last error beside the good one.
        carried += [each for each in in_error if each.key in self and each.key not in keys]
        for record in carried:
            reading = self[record.key]
            reading.take(record, now, medium, meter, is_total=self.is_total(reading, medium))
        return keys | {record.key for record in in_error}

    def is_total(self, reading: Reading, medium: str) -> bool:
        """Whether one of them is a running total, which is guarded and keeps a sum."""
        all_sent = (each.meaning for each in self.values())
        meaning = reading.meaning
        return quantities.is_total(meaning) or counts_pulses(meaning, all_sent, medium)

    def note_stranger(self, records: Iterable[Record], now: float, meter: str | None) -> None:
        """Keep the first totals of another meter that is in this one's place."""
        for record in records:
            if reading := self.get(record.key):
                reading.note_stranger(record, now, meter)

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
