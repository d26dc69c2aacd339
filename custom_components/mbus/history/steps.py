"""A register's readings, and the measures by which a step between two of them is judged."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

HOUR = 3600
DAY = 24 * HOUR
# Until a register has given so many readings, all that a home can use is ordinary for it.
YOUNG = 24
# An ordinary step is at most this many times the largest recent one.
MARGIN = 1.5
# What each step leaves of the largest one before it: half is gone after 140 steps.
FADING = 0.995
# One step raises the largest at most so many times, or a filled pool would blunt it for months.
GROWTH = 3
# The clock may be wrong, so it counts for at most so many of the usual pauses between readings.
PAUSES = 3
# A consumer that is larger than a home can use so many times its largest recent step.
HEADROOM = 3


class Rule(NamedTuple):
    """What is known of a register before it has said anything, in its own unit."""

    pace: float  # The most that a home uses in an hour.
    step: float  # One count.
    run_back: float = 0  # So small a fall is no cause for a question.
    may_fall: bool = False  # Import minus export.
    restarts: bool = False  # Counts from zero in each billing period, and is shown so.
    lag: float = 1  # Hours by which it may be behind, since a meter may answer from a cache.


class Point(NamedTuple):
    """A reading, and when it was first seen, in seconds."""

    reading: float
    time: float
    offset: float = 0

    @property
    def value(self) -> float:
        """What the history gets."""
        return exact_sum(self.reading, self.offset)


class Use(NamedTuple):
    """A change of a sensor's state, and when it was read."""

    time: float
    amount: float


class Step(NamedTuple):
    """How far a register has moved, and in what time."""

    size: float
    hours: float

    @classmethod
    def between(cls, before: Point, after: Point) -> Step:
        """A clock that runs back gives no time."""
        size = round(after.reading - before.reading, 9)
        return cls(size, max(after.time - before.time, 1) / HOUR)

    @property
    def pace(self) -> float:
        """Use in an hour."""
        return self.size / self.hours


@dataclass(slots=True)
class Habit:
    """What a register has shown of itself.

    Its largest steps are per hour. A shorter pause counts as an hour, since many meters bring
    their register up to date less often than they send it.
    """

    rise: float = 0
    fall: float = 0
    pause: float = 0  # Hours between the last two readings.
    readings: int = 0

    def is_ordinary(self, step: Step, rule: Rule) -> bool:
        """Whether a step needs no second opinion."""
        if step.size < 0 and not rule.may_fall:
            return False
        if self.readings >= YOUNG:
            step = step._replace(hours=min(step.hours, PAUSES * max(self.pause, 1)))
        return abs(step.size) <= self.usual(step, rule)

    def usual(self, step: Step, rule: Rule) -> float:
        """The most that this register usually moves in a step's time and direction."""
        largest = self.fall if step.size < 0 else self.rise
        learnt = MARGIN * largest * max(step.hours, 1) + rule.step
        return max(learnt, rule.pace * (step.hours + 1)) if self.readings < YOUNG else learnt

    def possible(self, hours: float, rule: Rule) -> float:
        """The most that a home can use in that time, or this consumer if it is larger."""
        pace = max(rule.pace, HEADROOM * self.rise, HEADROOM * self.fall)
        return pace * (hours + rule.lag) + 2 * rule.step

    def is_possible(self, step: Step, rule: Rule) -> bool:
        """Whether a step could be this consumer's use."""
        most = self.possible(step.hours, rule)
        return (-most if rule.may_fall else 0) <= step.size <= most

    def learn(self, step: Step, rule: Rule, *, is_typical: bool = False) -> None:
        """Note a step that was use."""
        self.pause, self.readings = step.hours, min(self.readings + 1, YOUNG)
        largest = self.fall if step.size < 0 else self.rise
        size = abs(step.size) / max(step.hours, 1)
        if not is_typical:
            floor = rule.pace if self.readings < YOUNG else rule.step
            size = min(size, max(GROWTH * largest, GROWTH * rule.step, floor))
        if step.size > 0:
            self.rise = max(size, FADING * largest)
        elif step.size < 0:
            self.fall = max(size, FADING * largest)


def exact_sum(first: float, second: float) -> float:
    """0.1 and 0.2 make 0.3."""
    return float(Decimal(str(first)) + Decimal(str(second))) if second else first
