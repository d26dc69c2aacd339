"""Giving each of a meter's days to its own date."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from ...history.steps import Point
from .meter_clock import end_of_date
from .readout import Midnight

KEPT_MIDNIGHTS = 16  # The guard may hold readings for days.


class Days:
    """Midnight totals never pass the guard. They only divide a step that it has accepted."""

    def __init__(self) -> None:
        self._midnights: list[Midnight] = []

    def note(self, midnight: Midnight) -> None:
        """The first word on a midnight stands."""
        if all(known.times != midnight.times for known in self._midnights):
            self._midnights = [*self._midnights, midnight][-KEPT_MIDNIGHTS:]

    def divide(self, before: Point, after: Point) -> list[Point]:
        """The ends of the days that lie before an accepted reading, and then itself."""
        points = [before]
        for midnight in self._midnights if before.offset == after.offset else ():
            last = points[-1]
            if not last.reading < midnight.value <= after.reading:
                continue
            time = _likelier(midnight, last, after)
            if not last.time < time.timestamp() <= after.time:
                continue
            # With hourly readings the date has ended already, and each hour keeps its own use.
            end = next(
                t.timestamp() for t in (end_of_date(time), time) if t.timestamp() > last.time
            )
            points.append(Point(midnight.value, end, after.offset))
            if (midnight.value, time.timestamp()) == (after.reading, after.time):
                return points[1:]
        return [*points[1:], after]

    def clear(self) -> None:
        """Another meter has come."""
        self._midnights = []

    def as_stored(self) -> list[Any]:
        """Plain JSON."""
        return [[value, [time.timestamp() for time in times]] for value, times in self._midnights]

    def restore(self, stored: Iterable[Any]) -> None:
        """The inverse of `as_stored`."""
        self._midnights = [
            Midnight(float(value), tuple(datetime.fromtimestamp(time, UTC) for time in times))
            for value, times in stored
        ]


def _likelier(midnight: Midnight, before: Point, after: Point) -> datetime:
    """Of two possible midnights, it is the one that steady use would put nearer."""
    share = (midnight.value - before.reading) / (after.reading - before.reading)
    steady = before.time + share * (after.time - before.time)
    return min(midnight.times, key=lambda time: abs(time.timestamp() - steady))
