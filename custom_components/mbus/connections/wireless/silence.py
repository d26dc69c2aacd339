"""How long a meter may say nothing."""

from collections.abc import Callable, Mapping
from typing import Any

HOUR = 3600
DAY = 24 * HOUR
# Many meters sleep through the night, and some send once a day.
SHORTEST_LIMIT = 25 * HOUR
LONGEST_LIMIT = 14 * DAY
MARGIN = 3
# A gap is remembered for between one and two of these.
_PERIOD = 30 * DAY


class Silence:
    """`listened` is a clock in seconds that stands still while nothing can be heard."""

    def __init__(self, listened: Callable[[], float]) -> None:
        self._listened = listened
        self._last = self._period_began = listened()
        self._gaps: list[float] = []  # The longest of the period before, and of this one.

    @property
    def length(self) -> float:
        """Seconds since the last reading."""
        return self._listened() - self._last

    @property
    def has_ended(self) -> bool:
        """Whether there has ever been a reading."""
        return bool(self._gaps)

    @property
    def usual(self) -> float:
        """The longest silence that would be no surprise."""
        return MARGIN * max(self._gaps, default=0)

    @property
    def limit(self) -> float:
        """What fits this meter."""
        return min(max(self.usual, SHORTEST_LIMIT), LONGEST_LIMIT)

    def end(self) -> None:
        """Note a reading. The wait for the first one is no gap."""
        now = self._listened()
        gap = now - self._last if self._gaps else 0
        if not self._gaps or now - self._period_began > _PERIOD:
            self._gaps, self._period_began = [*self._gaps[-1:], 0], now
        self._gaps[-1] = max(self._gaps[-1], gap)
        self._last = now

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        period = self._listened() - self._period_began
        return {"length": self.length, "period": period, "gaps": list(self._gaps)}

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        self._last = self._listened() - float(stored["length"])
        self._period_began = self._listened() - float(stored["period"])
        self._gaps = [float(gap) for gap in stored["gaps"]]
