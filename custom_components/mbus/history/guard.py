"""The guard between a meter's register and the energy history.

1. A step like the register's own recent ones is taken at once; any other reading is held, and is
   forgotten if the register returns.
2. A held rise, or a net register's fall, is use once two more readings agree with it; if it is
   more than a home can use, the register must also count on from there.
3. Any other fall is taken only as a roll-over, as an allocator's new billing period, or as the
   end of a wrong step that was taken before.
4. A first reading is shown at once, but if the next ones contradict it, counting starts from them.
5. What lasts and has none of these explanations is a question for the owner, whose answer applies
   from the first held reading.

The history books every change of a sensor's state. That is the reading plus an offset, which
takes up each step that was no use.
"""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from .held import AGREED, LASTING_HOURS, Run, runs_among, with_reading
from .steps import HOUR, Habit, Point, Rule, Step, Use, exact_sum

# A step that is not repeated is believed up to the use of so many homes: 1 MW.
LARGE = 40
# An allocator that stands at zero for so long has begun a billing period without heating.
RESTING_HOURS = 24
REMEMBERED_JUMPS = 4
# Where registers start again, in counts.
_CAPACITIES = (*(10**digits for digits in range(6, 13)), 2**16, 2**24, 2**32)
# Only a step across this last share of a register is a roll-over, or any fall might be one.
_NEAR_THE_END = 0.02


class Jump(NamedTuple):
    """An unusual step that was taken, and may yet be taken back."""

    size: float
    time: float
    absorbed: float = 0  # The part of it that the history did not get.


class Verdict(NamedTuple):
    """What a held step was."""

    absorbed: float = 0  # The part of it that was no use, and goes into the offset.
    is_typical: bool = False  # More such steps are to be expected.
    is_restart: bool = False
    undoes: Jump | None = None


def could_be_use(step: Step, rule: Rule) -> bool:
    """For a step of which nothing else is known: whether even a large consumer can have made it."""
    return Habit().is_possible(step, rule._replace(pace=LARGE * rule.pace))


@dataclass(slots=True)
class Total:
    """One register. `take` and `answer` give the readings that they accept, oldest first."""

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
    def starting_at(cls, first: Point) -> Total:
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

    def take(self, reading: float, now: float, rule: Rule) -> list[Point]:
        """Judge a reading. `now` is in seconds."""
        new, self.taken_back = Point(reading, now), None
        if self.is_replaced:
            return [self._start_new_meter(new)]
        # Hours of wrong readings are no outage: sooner or later one would fit into that.
        if self._is_ordinary(self.last._replace(time=self.newest.time), new, rule):
            self.held, self.question = [], None
            return [self._move_to(new, rule)]
        self.held = with_reading(self.held, new)
        return self._settle(runs_among(self.held, self.last, rule)[-1], rule)

    def answer(self, rule: Rule, *, is_use: bool) -> list[Point]:
        """Take the owner's word on the question: the step was use, or the register was reset."""
        if not self.question:
            return []
        runs, self.taken_back = runs_among(self.held, self.last, rule), None
        run = max((run for run in runs if run[0] == self.question), key=len, default=runs[-1])
        size = self._step_to(run[0]).size
        verdict = Verdict(is_typical=size > 0) if is_use else Verdict(absorbed=size)
        unannounced = self.unannounced
        taken = self._accept(run, verdict, rule)
        self.unannounced = unannounced
        return taken + self._settle(Run(run[len(taken) :]), rule)

    def uses(self, before: Point, taken: list[Point]) -> list[Use]:
        """The changes since `before`, with their times. A wrong step is undone in its place."""
        uses = [
            Use(max(after.time, before.time), exact_sum(after.value, -earlier.value))
            for earlier, after in pairwise((before, *taken))
        ]
        if (jump := self.taken_back) and (booked := exact_sum(jump.size, -jump.absorbed)):
            uses += [Use(jump.time, -booked), Use(uses[0].time, booked)]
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

    def scaled(self, factor: float) -> Total:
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

    def _start_new_meter(self, first: Point) -> Point:
        self.last = first._replace(offset=exact_sum(self.value, -first.reading))
        self.seen, self.habit.readings = first.time, int(first.reading != 0)
        self.held, self.jumps, self.last_step = [], [], 0
        self.question, self.unannounced, self.is_replaced = None, 0, False
        return self.last

    def _is_ordinary(self, last: Point, new: Point, rule: Rule) -> bool:
        # A zero is what many meters send when they have nothing to say. So a step to it is never
        # ordinary, and a step from a first zero may be the meter's whole life, whatever the time.
        if new.reading == 0 and abs(last.reading) > rule.step:
            return False
        step = Step.between(last, new)
        is_blank = not (self.habit.readings or last.value)
        return self.habit.is_ordinary(step._replace(hours=0) if is_blank else step, rule)

    def _step_to(self, point: Point) -> Step:
        return Step.between(self.last._replace(time=self.seen), point)

    def _settle(self, run: Run, rule: Rule) -> list[Point]:
        """Take as much of a run as can be explained, and see whether the rest is a question."""
        taken: list[Point] = []
        while run and (verdict := self._explain(run, rule)):
            accepted = self._accept(run, verdict, rule)
            taken, run = taken + accepted, Run(run[len(accepted) :])
        if run and self._is_question(run, rule):
            self.question = run[0]
        return taken

    def _is_question(self, run: Run, rule: Rule) -> bool:
        if 0 < self.last.reading - run[-1].reading <= max(rule.run_back, rule.step):
            return False  # The register will soon have caught up.
        # Readings that never agree must not stop the sensor in silence either.
        is_long = (
            len(self.held) > AGREED and run[-1].time - self.held[0].time >= RESTING_HOURS * HOUR
        )
        return run.is_lasting or (is_long and not self.question)

    def _explain(self, run: Run, rule: Rule) -> Verdict | None:
        step = self._step_to(run[0])
        if not run.is_agreed:
            return self._as_roll_over(step, run, rule)
        return (
            self._as_return(step, run, rule)
            or self._as_roll_over(step, run, rule)
            or self._as_restart(step, run, rule)
            or self._as_use(step, run, rule)
            or self._as_wrong_start(step, run)
        )

    def _as_use(self, step: Step, run: Run, rule: Rule) -> Verdict | None:
        if step.size < 0 and not (rule.may_fall and (run.has_moved or run[0].reading)):
            return None
        if run.repeats(step, rule):
            return Verdict(is_typical=True)
        # One fall alone looks just like a digit that sticks, or like late telegrams.
        is_lone_fall = step.size < 0 and all(each.size >= 0 for each in run.steps)
        if self._is_start_in_doubt or (is_lone_fall and run.hours < LASTING_HOURS):
            return None
        limit = self._possible_until(run[0], rule)
        if run.has_moved and run.is_lasting:
            limit = max(limit, LARGE * rule.pace * step.hours)
        return Verdict() if abs(step.size) <= limit else None

    def _as_roll_over(self, step: Step, run: Run, rule: Rule) -> Verdict | None:
        for counts in _CAPACITIES if run[-1].reading and not rule.restarts else ():
            capacity = float(counts * Decimal(str(rule.step)))
            limit = min(self._possible_until(run[0], rule), _NEAR_THE_END * capacity)
            unrolled = step._replace(size=step.size + capacity)
            is_sure = run.is_agreed or self.habit.is_ordinary(unrolled, rule)
            if is_sure and self.last.reading < capacity and 0 < unrolled.size <= limit:
                return Verdict(absorbed=-capacity)
        return None

    def _as_restart(self, step: Step, run: Run, rule: Rule) -> Verdict | None:
        since_zero = step._replace(size=run[0].reading)
        is_new = step.size < 0 <= since_zero.size <= 2 * self.habit.usual(since_zero, rule)
        is_sure = run.is_lasting and (run.has_moved or run.hours >= RESTING_HOURS)
        if rule.restarts and is_new and is_sure and run[0].reading < self.last.reading / 2:
            return Verdict(absorbed=-self.last.reading, is_restart=True)
        return None

    def _as_return(self, step: Step, run: Run, rule: Rule) -> Verdict | None:
        since_moved = Step.between(self.last, run[0])._replace(size=0)
        # Each of the two steps has some use in it.
        most = 2 * self.habit.usual(since_moved, rule)
        for jump in (*reversed(self.jumps), Jump(self.last_step, self.last.time)):
            used = round(jump.size + step.size, 9)
            is_back = (-most if rule.may_fall else 0) <= used <= most and abs(used) < abs(jump.size)
            if is_back and (jump.absorbed or (run.has_counted_on and step.size < 0 < jump.size)):
                return Verdict(absorbed=-jump.absorbed, undoes=jump)
        return None

    def _as_wrong_start(self, step: Step, run: Run) -> Verdict | None:
        return Verdict(absorbed=step.size) if self._is_start_in_doubt and run.has_moved else None

    @property
    def _is_start_in_doubt(self) -> bool:
        return self.habit.readings < 2

    def _possible_until(self, point: Point, rule: Rule) -> float:
        # Some registers are brought up to date once a month, so count from their last change.
        return self.habit.possible(Step.between(self.last, point).hours, rule)

    def _accept(self, run: Run, verdict: Verdict, rule: Rule) -> list[Point]:
        """Take a run's first reading, and those after it that are then ordinary."""
        first, size = run[0], self._step_to(run[0]).size
        if verdict.undoes:
            self.jumps = [jump for jump in self.jumps if jump is not verdict.undoes]
            self.taken_back = verdict.undoes
        else:
            self.jumps = [*self.jumps, Jump(size, first.time, verdict.absorbed)][-REMEMBERED_JUMPS:]
        if verdict.is_restart:
            self.last, self.restarted = Point(0, self.seen), first.time
            self.unannounced = self.unwanted = 0
        elif verdict.absorbed or verdict.undoes:
            offset = exact_sum(self.last.offset, -verdict.absorbed)
            self.last = Point(first.reading, first.time, offset)
            self.unannounced = offset and exact_sum(self.unannounced, -verdict.absorbed)
        taken = [self._move_to(first, rule, is_typical=verdict.is_typical)]
        self.last_step = 0
        for point in run[1:]:
            if not self._is_ordinary(taken[-1], point, rule):
                break
            taken.append(self._move_to(point, rule))
        self.held, self.question = list(run[len(taken) :]), None
        return taken

    def _move_to(self, new: Point, rule: Rule, *, is_typical: bool = False) -> Point:
        step, point = self._step_to(new), new._replace(offset=self.last.offset)
        if new.reading or self.habit.readings:
            self.habit.learn(step, rule, is_typical=is_typical)
        if step.size:
            self.last, self.last_step = point, step.size
        self.seen = new.time
        return point
