"""The guard's state as plain JSON."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from .guard import Total
from .memory import Jump
from .steps import Habit, Point, exact_sum


def store_total(total: Total) -> dict[str, Any]:
    """In the format of the store's version 1.2."""
    habit = total.habit
    return {
        "last": _stored_point(total.last),
        "seen": total.seen,
        "habit": [habit.rise, habit.fall, habit.pause, habit.readings],
        "held": list(map(_stored_point, total.held)),
        "jumps": list(map(list, total.jumps)),
        "last_step": total.last_step,
        "question": total.question and _stored_point(total.question),
        "unannounced": total.unannounced,
        "unwanted": total.unwanted,
        "restarted": total.restarted,
        "is_replaced": total.is_replaced,
    }


def restore_total(stored: Mapping[str, Any]) -> Total:
    """The inverse of `store_total`, for either version. Raises anything if it is damaged."""
    if "points" in stored:
        return _from_version_1(stored)
    rise, fall, pause, readings = _numbers(stored["habit"])
    held = list(map(_point, stored["held"]))
    return Total(
        last=_point(stored["last"]),
        seen=float(stored["seen"]),
        habit=Habit(rise, fall, pause, int(readings)),
        held=held,
        jumps=[Jump(*_numbers(jump)) for jump in stored["jumps"]],
        last_step=float(stored["last_step"]),
        question=_point(stored["question"]) if held and stored["question"] else None,
        unannounced=float(stored["unannounced"]),
        unwanted=float(stored["unwanted"]),
        restarted=stored["restarted"] and float(stored["restarted"]),
        is_replaced=bool(stored["is_replaced"]),
    )


def _from_version_1(stored: Mapping[str, Any]) -> Total:
    """It kept its last few readings, each with its offset and with a large consumer's pace."""
    points = [_point(point[:3]) for point in stored["points"]]
    last, seen = points[-1], float(stored["seen"])
    is_confirmed = len(points) > 1 or (last.reading and seen > last.time)
    jumps = [
        Jump(
            exact_sum(after.reading, -before.reading),
            after.time,
            exact_sum(before.offset, -after.offset),
        )
        for before, after in pairwise(points)
    ]
    return Total(
        last=last,
        seen=seen,
        habit=Habit(rise=float(stored["points"][-1][3]), readings=2 if is_confirmed else 1),
        held=[_point(point[:3]) for point in stored["suspects"]],
        jumps=jumps,
        unannounced=last.offset,
        is_replaced=bool(stored["is_replaced"]),
    )


def _stored_point(point: Point) -> list[float]:
    return [point.reading, point.time, point.offset]


def _point(stored: list[float]) -> Point:
    reading, time, offset = _numbers(stored)
    return Point(reading, time, offset)


def _numbers(stored: list[float]) -> list[float]:
    return [number + 0 for number in stored]  # Raises for all but numbers.
