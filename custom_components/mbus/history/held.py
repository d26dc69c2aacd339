"""Readings that wait for a second opinion, and how well they bear each other out."""

from collections.abc import Iterator
from itertools import pairwise

from .steps import HOUR, Point, Rule, Step

AGREED = 3  # Readings: the held one and two more.
COUNTED_ON = 4  # Different readings. Fewer may be old telegrams that arrive late.
LASTING_HOURS = 5
ALIKE = 4  # Steps are alike if their paces are within this factor.
LARGEST = 200  # No consumer uses more than so many homes.
MOST_DOUBT = 4  # Readings.
MAX_HELD = 100


class Run(tuple[Point, ...]):
    """Held readings that could all come from one working register, the oldest first."""

    __slots__ = ()

    @property
    def hours(self) -> float:
        """From its first reading to its newest."""
        return (self[-1].time - self[0].time) / HOUR

    @property
    def is_agreed(self) -> bool:
        """Whether two more readings agree with the first."""
        return len(self) >= AGREED

    @property
    def has_moved(self) -> bool:
        """A fault can repeat itself, but only a working register moves."""
        return any(point.reading != self[0].reading for point in self)

    @property
    def has_counted_on(self) -> bool:
        """Whether it has moved so often that it cannot be a few late telegrams."""
        return len({point.reading for point in self}) >= COUNTED_ON

    @property
    def is_lasting(self) -> bool:
        """Whether the meter stands by it."""
        return self.has_counted_on or (self.is_agreed and self.hours >= LASTING_HOURS)

    @property
    def steps(self) -> list[Step]:
        """From each reading to the next."""
        return [Step.between(*pair) for pair in pairwise(self)]

    def repeats(self, step: Step, rule: Rule) -> bool:
        """Whether the register has made another step like this one."""
        is_alike = any(ALIKE * each.pace / step.pace >= 1 for each in self.steps if step.size)
        return is_alike and _is_conceivable(step, rule)


def runs_among(held: list[Point], last: Point, rule: Rule) -> list[Run]:
    """For each held reading the longest run that ends with it. One stray value breaks none."""
    runs: list[Run] = []
    for point in held:
        fitting = (run for run in _unbroken(runs) if _follows(run[-1], point, last, rule))
        runs.append(Run((*max(fitting, key=len, default=()), point)))
    return runs


def newest_run(runs: list[Run]) -> Run:
    """Among wild readings a few agree by chance, so each stray but one costs another reading."""
    strays, run = len({run[0].reading for run in runs}) - 1, runs[-1]
    is_chance = strays > 1 and len(run) < AGREED + min(strays - 1, MOST_DOUBT)
    return Run(run[-1:]) if is_chance else run


def with_reading(held: list[Point], new: Point) -> list[Point]:
    """Add one. The first of a value stays, or a fault would grow more credible with time."""
    if [point.reading for point in held[-AGREED:]] == [new.reading] * AGREED:
        return [*held[:-1], new]
    held = [*held, new]
    if len(held) > MAX_HELD:
        inner = range(AGREED, len(held) - AGREED - MOST_DOUBT)
        del held[min(inner, key=lambda index: held[index + 1].time - held[index - 1].time)]
    return held


def _unbroken(runs: list[Run]) -> Iterator[Run]:
    """Those after which at most one other value has come, the newest first."""
    since: set[float] = set()
    for run in reversed(runs):
        if len(since) > 1:
            return
        yield run
        since.add(run[-1].reading)


def _follows(before: Point, after: Point, last: Point, rule: Rule) -> bool:
    step = Step.between(before, after)
    is_nearer = abs(step.size) <= abs(after.reading - last.reading)
    most = max(ALIKE * abs(before.reading - last.reading), rule.pace * step.hours)
    is_in_scale = abs(step.size) <= most + rule.step and _is_conceivable(step, rule)
    return is_nearer and is_in_scale and (rule.may_fall or step.size >= 0)


def _is_conceivable(step: Step, rule: Rule) -> bool:
    return abs(step.size) <= LARGEST * rule.pace * max(step.hours, 1)
