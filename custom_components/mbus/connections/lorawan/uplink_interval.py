"""How long a module may be quiet, learnt from how often it sends."""

from collections import deque
from collections.abc import Mapping
from datetime import datetime
from typing import Any

# All in seconds.
SLOWEST_INTERVAL = 24 * 3600
SHORTEST_LIMIT = 2 * 3600
_RANDOM_DELAY = 1800
_SAME_READOUT = 240  # Uplinks this close are parts of one readout.
MISSED_UPLINKS = 3
_KEPT_GAPS, _LEAST_GAPS = 8, 3


class UplinkInterval:
    """A module never reports its interval, and EcoMode changes it with the signal."""

    def __init__(self) -> None:
        self._gaps: deque[float] = deque(maxlen=_KEPT_GAPS)
        self._last: float | None = None

    @property
    def limit(self) -> float:
        """The seconds of silence after which its values are no longer recent."""
        # The longest gap may have been an outage.
        usual = sorted(self._gaps)[-2] if len(self._gaps) >= _LEAST_GAPS else SLOWEST_INTERVAL
        return max(MISSED_UPLINKS * usual + _RANDOM_DELAY, SHORTEST_LIMIT)

    def note(self, sent: datetime) -> None:
        """A readout has come."""
        last, self._last = self._last, sent.timestamp()
        if last is not None and self._last - last > _SAME_READOUT:
            self._gaps.append(self._last - last)

    def forget(self) -> None:
        """The interval may change."""
        self._gaps.clear()

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        return {"gaps": list(self._gaps), "last": self._last}

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        self._gaps.extend(map(float, stored["gaps"]))
        self._last = stored["last"] and float(stored["last"])
