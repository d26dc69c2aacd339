"""What an unusual step can have been, once later readings agree with it."""

from decimal import Decimal
from typing import NamedTuple

from .held import LASTING_HOURS, Run
from .memory import Jump, Memory
from .steps import PAUSES, Habit, Rule, Step

# A step that is not repeated is believed up to the use of so many homes: 1 MW.
LARGE = 40
# An allocator that stands at zero for so long has begun a billing period without heating.
RESTING_HOURS = 24
# Where registers start again, in counts.
_CAPACITIES = (*(10**digits for digits in range(6, 13)), 2**16, 2**24, 2**32)
# Only a step across this last share of a register is a roll-over, or any fall might be one.
_NEAR_THE_END = 0.02
_EXACT = 0.1  # The share of a step that may be left when a net register has taken it back.


class Verdict(NamedTuple):
    """What a held step was."""

    absorbed: float = 0  # The part of it that was no use, and goes into the offset.
    is_typical: bool = False  # More such steps are to be expected.
    is_restart: bool = False
    undoes: Jump | None = None


def could_be_use(step: Step, rule: Rule) -> bool:
    """For a step of which nothing else is known: whether even a large consumer can have made it."""
    return Habit().is_possible(step, rule._replace(pace=LARGE * rule.pace))


def explain(total: Memory, run: Run, rule: Rule) -> Verdict | None:
    """The first explanation that fits the step to a run of held readings."""
    step = total.step_to(run[0])
    if not run.is_agreed:
        return _as_roll_over(total, step, run, rule) or _as_new_pace(total, step, run, rule)
    return (
        _as_return(total, step, run, rule)
        or _as_roll_over(total, step, run, rule)
        or _as_restart(total, step, run, rule)
        or _as_use(total, step, run, rule)
        or _as_wrong_start(total, step, run, rule)
    )


def _as_use(total: Memory, step: Step, run: Run, rule: Rule) -> Verdict | None:
    if step.size < 0 and not (rule.may_fall and (run.has_moved or run[0].reading)):
        return None
    if run.repeats(step, rule) and (run.has_counted_on or abs(step.pace) <= LARGE * rule.pace):
        return Verdict(is_typical=True)
    most = _lone_fall(total, run, rule) if step.size < 0 else _lone_rise(total, step, run, rule)
    return Verdict() if abs(step.size) <= most and not total.is_start_in_doubt else None


def _as_new_pace(total: Memory, step: Step, run: Run, rule: Rule) -> Verdict | None:
    """As when the heating starts. It lets in no more than a reading after two lost ones would."""
    both = Step(total.step_to(run[-1]).size, PAUSES * step.hours)
    is_near = total.habit.is_ordinary(both, rule) and not total.is_start_in_doubt
    return Verdict() if is_near and run.repeats(step, rule) else None


def _lone_rise(total: Memory, step: Step, run: Run, rule: Rule) -> float:
    """The largest that is believed without a second one like it."""
    large = LARGE * rule.pace * step.hours if run.has_moved and run.is_lasting else 0
    return max(total.possible_until(run[0], rule), large)


def _lone_fall(total: Memory, run: Run, rule: Rule) -> float:
    """The same for a net register's fall, which looks just like a digit that sticks."""
    is_sure = run.hours >= LASTING_HOURS or any(step.size < 0 for step in run.steps)
    return total.possible_until(run[0], rule._replace(lag=0)) if is_sure else 0


def _as_roll_over(total: Memory, step: Step, run: Run, rule: Rule) -> Verdict | None:
    for counts in _CAPACITIES if run[-1].reading and not rule.restarts else ():
        capacity = float(counts * Decimal(str(rule.step)))
        limit = min(total.possible_until(run[0], rule), _NEAR_THE_END * capacity)
        unrolled = step._replace(size=step.size + capacity)
        is_sure = run.is_agreed or total.habit.is_ordinary(unrolled, rule)
        if is_sure and total.last.reading < capacity and 0 < unrolled.size <= limit:
            return Verdict(absorbed=-capacity)
    return None


def _as_restart(total: Memory, step: Step, run: Run, rule: Rule) -> Verdict | None:
    since_zero = step._replace(size=run[0].reading)
    is_new = step.size < 0 <= since_zero.size <= 2 * total.habit.usual(since_zero, rule)
    is_sure = run.is_lasting and (run.has_moved or run.hours >= RESTING_HOURS)
    has_halved = run[0].reading < total.last.reading / 2 and not total.is_start_in_doubt
    if rule.restarts and is_new and is_sure and has_halved:
        return Verdict(absorbed=-total.last.reading, is_restart=True)
    return None


def _as_return(total: Memory, step: Step, run: Run, rule: Rule) -> Verdict | None:
    since_moved = Step.between(total.last, run[0])._replace(size=0)
    # Each of the two steps has some use in it.
    most = 2 * total.habit.usual(since_moved, rule)
    # Late telegrams can feign a fall, but no rise.
    is_sure = run.has_counted_on if step.size < 0 else rule.may_fall
    for jump in (*reversed(total.jumps), Jump(total.last_step, total.last.time)):
        used = round(jump.size + step.size, 9)
        # A net register may go down and up again in earnest, but hardly by the same amount.
        least, share = (-most, _EXACT) if rule.may_fall else (0, 1)
        is_back = least <= used <= most and abs(used) < share * abs(jump.size)
        if is_back and (jump.absorbed or is_sure):
            return Verdict(absorbed=-jump.absorbed, undoes=jump)
    return None


def _as_wrong_start(total: Memory, step: Step, run: Run, rule: Rule) -> Verdict | None:
    """A step that may as well be use is left to the owner."""
    is_wrong = total.is_start_in_doubt and not total.habit.is_possible(step, rule)
    return Verdict(absorbed=step.size) if is_wrong and run.has_moved else None
