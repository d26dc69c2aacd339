"""The guard between a meter's register and the energy history.

1. A step like the register's own recent ones is taken at once; any other reading is held, and is
   forgotten if the register returns.
2. A held rise, or a net register's fall, is use once two more readings agree with it, if a home
   can use that much or the register goes on at that pace (for a rise up to 1 MW: goes on at all).
   One more is enough if it is a step alike, and the two are no more than three ordinary ones.
3. Any other fall is taken only as a roll-over, as an allocator's new billing period, or as the
   end of a wrong step that was taken before.
4. A first reading is shown at once, but if the next ones are further from it than a home can use,
   counting starts from them.
5. What lasts and has none of these explanations is a question for the owner, whose answer applies
   from the first held reading.

The history books every change of a sensor's state. That is the reading plus an offset, which
takes up each step that was no use.
"""

from .explanations import RESTING_HOURS, Verdict, explain
from .held import AGREED, Run, newest_run, runs_among, with_reading
from .memory import Jump, Memory
from .steps import DAY, HOUR, Point, Rule, Step, exact_sum

REMEMBERED_JUMPS = 4


class Total(Memory):
    """One register. `take` and `answer` give the readings that they accept, oldest first."""

    __slots__ = ()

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
        return self._settle(newest_run(runs_among(self.held, self.last, rule)), rule)

    def answer(self, rule: Rule, *, is_use: bool) -> list[Point]:
        """Take the owner's word on the question: the step was use, or the register was reset."""
        if not self.question:
            return []
        runs, self.taken_back = runs_among(self.held, self.last, rule), None
        run = max((run for run in runs if run[0] == self.question), key=len, default=runs[-1])
        size = self.step_to(run[0]).size
        verdict = Verdict(is_typical=size > 0) if is_use else Verdict(absorbed=size)
        unannounced = self.unannounced
        taken = self._accept(run, verdict, rule)
        self.unannounced = unannounced
        return taken + self._settle(Run(run[len(taken) :]), rule)

    def _start_new_meter(self, first: Point) -> Point:
        self.last = first._replace(offset=exact_sum(self.value, -first.reading))
        self.seen, self.habit.readings = first.time, int(first.reading != 0)
        self.held, self.jumps, self.last_step = [], [], 0
        self.question, self.unannounced, self.is_replaced = None, 0, False
        return self.last

    def _is_ordinary(self, last: Point, new: Point, rule: Rule) -> bool:
        # A zero is what many meters send when they have nothing to say. So a step to it is never
        # ordinary. A step from a first zero may be the meter's whole life, so each day before it
        # counts as an hour: that leaves what a home commonly uses, not all that it can.
        if new.reading == 0 and abs(last.reading) > rule.step:
            return False
        step = Step.between(last, new)
        if not (self.habit.readings or last.value):
            step = step._replace(hours=step.hours * HOUR / DAY)
        return self.habit.is_ordinary(step, rule)

    def _settle(self, run: Run, rule: Rule) -> list[Point]:
        """Take as much of a run as can be explained, and see whether the rest is a question."""
        taken: list[Point] = []
        while run and (verdict := explain(self, run, rule)):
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

    def _accept(self, run: Run, verdict: Verdict, rule: Rule) -> list[Point]:
        """Take a run's first reading, and those after it that are then ordinary."""
        first, size = run[0], self.step_to(run[0]).size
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
        step, point = self.step_to(new), new._replace(offset=self.last.offset)
        if new.reading or self.habit.readings:
            lesson = step if is_typical else self._as_lesson(step, new, rule)
            self.habit.learn(lesson, rule, is_typical=is_typical)
        if step.size:
            self.last, self.last_step = point, step.size
        self.seen = new.time
        return point

    def _as_lesson(self, step: Step, new: Point, rule: Rule) -> Step:
        """A register that catches up after standing still has not become a larger consumer."""
        hours = max(step.hours, 1)
        if abs(step.size) <= rule.pace * hours or self.habit.is_ordinary(step, rule):
            return step
        share = hours / max(Step.between(self.last, new).hours, hours)
        return step._replace(size=step.size * share)
