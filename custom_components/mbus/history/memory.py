"""What the guard remembers of one register."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple, Self

from .steps import Habit, Point, Rule, Step, Use, exact_sum


class Jump(NamedTuple):
    """An unusual step that was taken, and may yet be taken back."""

    size: float
    time: float
    absorbed: float = 0  # The part of it that the history did not get.


@dataclass(slots=True)
class Memory:
    """The readings that were taken and held, and the offset."""

    last: Point  # The last reading that was taken.
    seen: float  # When the meter last sent it.
    habit: Habit = field(default_factory=Habit)
    held: list[Point] = field(default_factory=list)
    jumps: list[Jump] = field(default_factory=list)
    last_step: float = 0
    question: Point | None = None  # The first held reading, if only the owner can explain it.
    unannounced: float = 0  # What the guard has added to the offset, until the owner knows.
    unwanted: float = 0  # The part of the offset that is to go, with nothing booked.
    restarted: float | None = None  # When an allocator's billing period began.
    is_replaced: bool = False  # The next reading comes from another meter.
    taken_back: Jump | None = None  # By the newest reading. It is not stored.

    @classmethod
    def starting_at(cls, first: Point) -> Self:
        """Of a register whose first reading this is."""
        return cls(first, first.time, Habit(readings=int(first.reading != 0)))

    @property
    def value(self) -> float:
        """The sensor's state."""
        return self.last.value

    @property
    def newest(self) -> Point:
        """The last reading that the meter sent, taken or not."""
        return self.held[-1] if self.held else self.last._replace(time=self.seen)

    @property
    def is_start_in_doubt(self) -> bool:
        """Whether nothing has borne out the first reading yet."""
        return self.habit.readings < 2

    def step_to(self, point: Point) -> Step:
        """From when the meter last sent the reading that was taken."""
        return Step.between(self.last._replace(time=self.seen), point)

    def possible_until(self, point: Point, rule: Rule) -> float:
        """The most use since the last change: some registers are updated once a month."""
        if self.last_step or self.jumps:  # That change was seen, so the reading is no older.
            rule = rule._replace(lag=min(rule.lag, 1))
        return self.habit.possible(Step.between(self.last, point).hours, rule)

    def uses(self, before: Point, taken: list[Point]) -> list[Use]:
        """The changes since `before`, with their times. A wrong step is undone in its place."""
        uses = [
            Use(max(after.time, before.time), exact_sum(after.value, -earlier.value))
            for earlier, after in pairwise((before, *taken))
        ]
        if (jump := self.taken_back) and not jump.absorbed:
            uses += [Use(jump.time, -jump.size), Use(uses[0].time, jump.size)]
        return [use for use in uses if use.amount]

    def shift(self, offset: float) -> None:
        """Add to the offset."""
        self.last = self.last._replace(offset=exact_sum(self.last.offset, offset))

    def redate(self, start: float, end: float, seconds: float) -> None:
        """The clock was behind by so many seconds when it dated the readings in that span."""

        def right(time: float) -> float:
            return time + seconds if start <= time <= end else time

        def move(point: Point) -> Point:
            return point._replace(time=right(point.time))

        self.last, self.seen = move(self.last), right(self.seen)
        self.held, self.question = list(map(move, self.held)), self.question and move(self.question)
        self.jumps = [jump._replace(time=right(jump.time)) for jump in self.jumps]

    def scaled(self, factor: float) -> Self:
        """The same register, whose counts were taken for `factor` times too little."""

        def times(number: float) -> float:
            return round(number * factor, 9)

        def scale(point: Point) -> Point:
            return Point(times(point.reading), point.time, times(point.offset))

        return replace(
            self,
            last=scale(self.last),
            habit=replace(self.habit, rise=times(self.habit.rise), fall=times(self.habit.fall)),
            held=list(map(scale, self.held)),
            jumps=[Jump(times(jump.size), jump.time, times(jump.absorbed)) for jump in self.jumps],
            last_step=times(self.last_step),
            question=self.question and scale(self.question),
            unannounced=times(self.unannounced),
            unwanted=times(self.unwanted),
        )
