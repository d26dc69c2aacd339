"""The guard between a meter's register and the energy history.

The history books every change of a sensor's state, so the state must move only by real use.
It is the register's reading plus an offset:

- A step that a household could have used in the time is taken at once.
- Any other reading is a suspect, and changes nothing until the next one agrees with it.
- If it is then still not credible as use, and the register goes on counting from there, it was
  reset or set, and the offset takes up the step.
- The last few readings are remembered, so that a wrong step is undone when the truth returns.
"""

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple, Self

REMEMBERED = 4
# A meter may answer from a cache, so its register can be this much older than its telegram.
CACHE_HOURS = 1
# How many times the usual allowance is still booked, once a second reading agrees.
CREDIBLE = 10
# A suspect that stands still for so long may be a slow register's truth.
SETTLED_HOURS = 24
# A large consumer shows in so many steps in a row, whose paces are within a factor of each other
# and within a multiple of a household's.
STEADY_STEPS, ALIKE, LARGEST = 4, 3, 100
# Where registers start again, in counts.
_CAPACITIES = (*(10**digits for digits in range(6, 13)), 2**16, 2**24, 2**32)


class Rule(NamedTuple):
    """What is ordinary for one register, in its own unit."""

    pace: float  # The most use in an hour.
    step: float  # One count.
    run_back: float = 0
    may_fall: bool = False  # Import minus export.
    restarts: bool = False  # Counts from zero in each billing period, and is shown so.


class Point(NamedTuple):
    """A reading, and when it was first seen."""

    reading: float
    time: float
    offset: float = 0
    pace: float = 0  # Learnt, where the rule's is too low.


@dataclass(slots=True)
class Total:
    """One register."""

    points: list[Point]
    seen: float  # When the last point was last confirmed.
    suspects: tuple[Point, ...] = ()  # The last few different ones.
    is_replaced: bool = False  # The next reading comes from another meter.

    @property
    def last(self) -> Point:
        """The last reading that was taken."""
        return self.points[-1]

    @property
    def value(self) -> float:
        """The sensor's state."""
        return _exact_sum(self.last.reading, self.last.offset)

    def shift(self, offset: float) -> None:
        """Carry on from an offset that was kept elsewhere."""
        self.points = [
            point._replace(offset=_exact_sum(point.offset, offset)) for point in self.points
        ]

    def scaled(self, factor: float) -> Total:
        """The same register, whose counts were taken for `factor` times too little."""

        def scale(point: Point) -> Point:
            reading, offset = (round(each * factor, 9) for each in (point.reading, point.offset))
            return Point(reading, point.time, offset, point.pace * factor)

        points, suspects = list(map(scale, self.points)), tuple(map(scale, self.suspects))
        return Total(points, self.seen, suspects, self.is_replaced)

    def take(self, reading: float, now: float, rule: Rule) -> None:
        """Judge a reading. `now` is in seconds."""
        new = Point(reading, now)
        if self.is_replaced:
            self.points, self.is_replaced = [self._rebased(new, rule)], False
        elif not (basis := self._ordinary(new, rule) or self._confirmed(new, rule)):
            # A fault that repeats itself must not grow more credible with time.
            if not self.suspects or reading != self.suspects[-1].reading:
                self.suspects = (*self.suspects, new)[1 - STEADY_STEPS :]
            return
        elif not _is_coarser(self.last, new, rule):
            point = basis._replace(reading=reading, time=now)
            if (reading, point.offset) != (self.last.reading, self.last.offset):
                self.points = [*self.points, point][-REMEMBERED:]
        self.seen, self.suspects = now, ()

    def _ordinary(self, new: Point, rule: Rule) -> Point | None:
        """The point whose offset a reading takes, if it needs no second opinion."""
        # Hours of wrong readings are no outage: sooner or later one would fit into that.
        last = self.last._replace(time=self.suspects[-1].time if self.suspects else self.seen)
        if new.reading == 0 and abs(last.reading) > rule.step:
            return None  # What many meters send when they have nothing to say.
        if _follows(last, new, rule) or _is_coarser(last, new, rule):
            return last
        return _rolled_over(last, new, rule)

    def _confirmed(self, new: Point, rule: Rule) -> Point | None:
        """The point whose offset a reading takes, if it bears out the suspect."""
        if not self.suspects:
            return None
        last, suspect = self.last._replace(time=self.seen), self.suspects[-1]
        if not _follows(suspect._replace(pace=last.pace), new, rule):
            return _large_consumer([last, *self.suspects, new], rule)
        # A fault can repeat itself, and two can agree by chance. Only a working register counts on.
        first = self.suspects[-2:][0]._replace(pace=last.pace)
        has_moved = new.reading != suspect.reading
        has_counted_on = has_moved and len(self.suspects) > 1 and _follows(first, suspect, rule)
        is_settled = has_counted_on or _hours(suspect, new) >= SETTLED_HOURS
        if not (has_moved or new.reading or (rule.restarts and is_settled)):
            return None
        # Some registers are brought up to date once a month, so count from their last change.
        if origin := self._origin(suspect, self.last if is_settled else last, rule):
            return origin
        credible = CREDIBLE * _allowance(last if has_counted_on else suspect, suspect, rule)
        # A first zero may have been no reading, and then this step is the meter's whole life.
        if last.reading and 0 < suspect.reading - last.reading <= credible:
            return last
        if rolled := _rolled_over(last, suspect, rule):
            return rolled
        is_reset = has_counted_on or (rule.restarts and is_settled)
        return self._rebased(first, rule) if is_reset else None

    def _origin(self, suspect: Point, last: Point, rule: Rule) -> Point | None:
        """The nearest point that a suspect follows from. An older one undoes the steps since."""

        def distance(point: Point) -> float:
            return abs(suspect.reading - point.reading)

        has_fallen = suspect.reading < last.reading
        older = (each for each in self.points if has_fallen or distance(each) < distance(last))
        origins = (each for each in (last, *older) if _follows(each, suspect, rule))
        return min(origins, key=distance, default=None)

    def _rebased(self, new: Point, rule: Rule) -> Point:
        offset = 0 if rule.restarts else _exact_sum(self.value, -new.reading)
        return new._replace(offset=offset, pace=self.last.pace)

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON."""
        return {
            "points": list(map(_stored_point, self.points)),
            "seen": self.seen,
            "suspects": list(map(_stored_point, self.suspects)),
            "is_replaced": self.is_replaced,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `as_dict`."""
        first, *others = map(_point, stored["points"])
        suspects = tuple(map(_point, stored["suspects"]))
        return cls([first, *others], float(stored["seen"]), suspects, bool(stored["is_replaced"]))


def _stored_point(point: Point) -> list[float]:
    return [point.reading, point.time, point.offset, point.pace]


def _point(stored: list[float]) -> Point:
    reading, time, offset, pace = (number + 0 for number in stored)  # Raises for all but numbers.
    return Point(reading=reading, time=time, offset=offset, pace=pace)


def _hours(before: Point, after: Point) -> float:
    return max(after.time - before.time, 1) / 3600


def _pace(before: Point, after: Point) -> float:
    return (after.reading - before.reading) / _hours(before, after)


def _allowance(before: Point, after: Point, rule: Rule) -> float:
    return max(rule.pace, before.pace) * (_hours(before, after) + CACHE_HOURS) + 2 * rule.step


def _follows(before: Point, after: Point, rule: Rule) -> bool:
    allowance = _allowance(before, after, rule)
    fall = allowance if rule.may_fall else rule.run_back
    return -fall <= after.reading - before.reading <= allowance


def _large_consumer(points: list[Point], rule: Rule) -> Point | None:
    """The first point with a higher pace, if all steps from it are alike."""
    paces = [_pace(*step) for step in pairwise(points)]
    limit = min(ALIKE * min(paces), LARGEST * rule.pace)
    is_steady = len(paces) == STEADY_STEPS and 0 < max(paces) < limit
    return points[0]._replace(pace=2 * max(paces)) if is_steady else None


def _is_coarser(before: Point, after: Point, rule: Rule) -> bool:
    """Whether a reading fell only because the meter now sends fewer decimals."""
    return not rule.may_fall and 0 < _exact_sum(before.reading, -after.reading) < rule.step


def _rolled_over(before: Point, after: Point, rule: Rule) -> Point | None:
    for counts in () if rule.restarts else _CAPACITIES:
        capacity = float(counts * Decimal(str(rule.step)))
        unrolled = after._replace(reading=after.reading + capacity)
        # In a small register, any fall would pass for a roll-over.
        is_near_end = 0 <= unrolled.reading - before.reading < capacity / 100
        if is_near_end and before.reading < capacity and _follows(before, unrolled, rule):
            return before._replace(offset=_exact_sum(before.offset, capacity))
    return None


def _exact_sum(first: float, second: float) -> float:
    return float(Decimal(str(first)) + Decimal(str(second))) if second else first
