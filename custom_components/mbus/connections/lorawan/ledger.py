"""From readouts to the steps that a meter's statistic gets.

A row's state is the meter's own reading, and its sum is that reading after the guard. So the
last row is all that is needed to go on, and a lost store cannot put a step into the history.
"""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import isclose
from typing import Any, NamedTuple

from homeassistant.components.recorder.statistics import StatisticsRow

from ...history.guard import Total
from ...history.lineage import Lineage
from ...history.steps import Habit, Point, Use, exact_sum
from ...history.stored_total import restore_total, store_total
from .days import Days
from .readout import Readout, rule_for


class Steps(NamedTuple):
    """What the guard has let pass, among it any readings that it held until now."""

    pairs: tuple[tuple[Point, Point], ...] = ()
    wrong: Use | None = None  # An earlier step that they take back. They start without it.


class Ledger:
    """The guard's side of the statistic."""

    def __init__(self) -> None:
        self.total: Total | None = None
        self._lineage = Lineage()
        self._days = Days()

    @property
    def is_replaced(self) -> bool:
        """Whether the next readout is a new meter's first."""
        return bool(self.total and self.total.is_replaced)

    def follow(self, row: StatisticsRow | None, waiting: Iterable[Readout] = ()) -> None:
        """The recorder is right: its rows may have been adjusted, restored or deleted."""
        total = self.total
        reading, booked = (row["state"] or 0, row["sum"] or 0) if row else (0, 0)
        if (
            row
            and total
            and _is_same(total.last.reading, reading)
            and _is_same(total.value, booked)
        ):
            return
        self.total, self._lineage.formers = None, {}  # Their offsets fitted other sums.
        if row:
            seen = row["end"] - 1  # A reading on the hour may still be missing from it.
            point = Point(reading, seen, round(booked - reading, 6))
            # After a power cut, the new meter's readouts may be booked and still be waiting.
            is_booked = any(_is_same(each.energy.value, reading) for each in waiting)
            is_replaced = self.is_replaced and not is_booked
            self.total = Total(point, seen, Habit(readings=2), is_replaced=is_replaced)

    def take(self, readout: Readout, meter_id: str | None) -> Steps:
        """Judge a readout."""
        (value, rule), time, total = readout.energy, readout.time.timestamp(), self.total
        if not total:
            # A zero is what many meters send when they have nothing to say: no base for a sum.
            if not (value and readout.is_scheduled):
                return Steps()
            first = Point(value, time, -value)
            self.total, self._lineage.meter = Total.starting_at(first), meter_id
            return Steps(((first, first),))
        # A new meter may have been heard before the old one fell silent.
        if time <= total.newest.time and not total.is_replaced:
            return Steps()
        if readout.midnight:
            self._days.note(readout.midnight)
        before = total.last._replace(time=total.seen)
        return self._steps(
            total, before, self._lineage.take(total, meter_id, Point(value, time), rule)
        )

    def answer(self, *, is_use: bool) -> Steps:
        """Take the owner's word on a held step."""
        if not (total := self.total):
            return Steps()
        before = total.last._replace(time=total.seen)
        return self._steps(total, before, total.answer(rule_for(1), is_use=is_use))

    def start_new_meter(self) -> None:
        """Go on from where the sum stands."""
        self._days.clear()
        self.total = self.total or Total(Point(0, 0), 0)  # Only to carry the mark.
        self.total.is_replaced = True

    def as_stored(self) -> dict[str, Any]:
        """What is known beyond the last row, as keys of the meter."""
        return {
            "statistic": store_total(self.total) if self.total else None,
            "statistic_lineage": self._lineage.as_stored(),
            "midnights": self._days.as_stored(),
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        self.total = restore_total(stored["statistic"]) if stored["statistic"] else None
        if lineage := stored.get("statistic_lineage"):
            self._lineage = Lineage.from_stored(lineage)
        self._days.restore(stored.get("midnights", ()))

    def _steps(self, total: Total, before: Point, taken: list[Point]) -> Steps:
        wrong = None
        if taken and (jump := total.taken_back):
            wrong = Use(jump.time, exact_sum(jump.size, -jump.absorbed))
            before = before._replace(offset=exact_sum(before.offset, -wrong.amount))
        points = [before]
        for point in taken:
            points += self._days.divide(points[-1], point)
        return Steps(tuple(pairwise(points)), wrong)


def _is_same(first: float, second: float) -> bool:
    return isclose(first, second, abs_tol=1e-5)
