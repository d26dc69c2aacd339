"""Whether an uplink is newer than all that one device sent before."""

import zlib
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Self

from .messages import Uplink

REMEMBERED_UPLINKS = 32
# Uplinks overtake each other by a few frames, never by this many.
_REORDER_FRAMES = 16
# Seconds. Nor by this long, which is less than a module's shortest interval.
_REORDER_TIME = 240
# After joining, a device counts from 0, and its first frame may hold no reading.
_FIRST_FRAMES = 2
# Seconds. A server time further ahead of our own than this is not believed.
_CLOCK_SLACK = 300
# Seconds. Late uplinks come in a burst; a device that counts up for this long is live.
_LIVE_AFTER = 1800


@dataclass(slots=True)
class Freshness:
    """Tells news from duplicates, retained copies and latecomers.

    Three things order uplinks, and each can mislead. The frame counter starts again when the
    device rejoins. The server's time may be missing, or be that of a gateway with a wrong clock.
    The meter's total stands still when nothing is used. Where they leave doubt the uplink is
    refused; if refused uplinks then keep counting up, they are the new order.
    """

    frame_counter: int | None = None
    time: float | None = None  # The latest that any accepted uplink had.
    seen: list[int] = field(default_factory=list)
    refused_counter: int | None = None
    refused_at: float = 0
    total: float | None = None

    def accept(self, uplink: Uplink, now: datetime, total: float | None = None) -> bool:
        """Whether the uplink's readings may be used. If so it becomes the newest.

        `total` is a register in it that only rises.
        """
        arrival = now.timestamp()
        time = uplink.time.timestamp() if uplink.time else None
        if time is not None and time > arrival + _CLOCK_SLACK:
            time = None
        number = uplink.frame_counter
        if number is None:  # The second in which it came is all that tells it from others.
            number = int(time or arrival) % (1 << 32)
        mark = zlib.crc32(number.to_bytes(4) + uplink.payload)
        risen_by = total - self.total if total and self.total else 0
        if not self._is_newer(uplink, time, mark in self.seen, risen_by):
            if uplink.retained or not self._proves_live(number, arrival):
                return False
            self.seen, self.time = [], None
        self.frame_counter, self.refused_counter = uplink.frame_counter, None
        self.time, self.total = time and max(time, self.time or time), total or self.total
        self.seen = [*self.seen, mark][-REMEMBERED_UPLINKS:]
        return True

    def is_misdated(self, uplink: Uplink) -> bool:
        """Whether an accepted uplink is dated before one that it follows."""
        return bool(uplink.time and self.time and uplink.time.timestamp() < self.time)

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON."""
        return {
            "frame_counter": self.frame_counter,
            "time": self.time,
            "seen": list(self.seen),
            "refused_counter": self.refused_counter,
            "refused_at": self.refused_at,
            "total": self.total,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `as_dict`. Raises anything if the data is damaged."""
        numbers = {name: value for name, value in stored.items() if name != "seen"}
        if not all(isinstance(value, int | float | None) for value in numbers.values()):
            raise TypeError("a frame counter or a time is no number")
        return cls(
            frame_counter=stored["frame_counter"],
            time=stored["time"],
            seen=list(map(int, stored["seen"])),
            refused_counter=stored["refused_counter"],
            refused_at=stored["refused_at"],
            total=stored.get("total"),
        )

    def _is_newer(self, uplink: Uplink, time: float | None, seen: bool, risen_by: float) -> bool:
        later_by = 0 if time is None or self.time is None else time - self.time
        if seen and later_by <= 0:
            return False
        if risen_by > 0:
            return True
        if self.frame_counter is None or uplink.frame_counter is None:
            return later_by >= 0
        ahead = uplink.frame_counter - self.frame_counter
        if ahead == 0:
            return False
        if ahead > 0:
            # Dated earlier, it met a slow gateway, or it is a straggler from before a rejoin.
            return later_by >= 0 or (ahead <= _REORDER_FRAMES and risen_by == 0)
        if later_by < 0 or (uplink.retained and not later_by):
            return False
        # The counter went back. Shortly after the last uplink, it takes two signs to be a rejoin.
        signs = later_by > 0, uplink.frame_counter < _FIRST_FRAMES, -ahead > _REORDER_FRAMES
        return later_by > _REORDER_TIME or sum(signs) >= 2

    def _proves_live(self, frame_counter: int, arrival: float) -> bool:
        if frame_counter == self.frame_counter:
            return False
        if self.refused_counter is None or frame_counter < self.refused_counter:
            self.refused_counter, self.refused_at = frame_counter, arrival
        return frame_counter > self.refused_counter and arrival - self.refused_at >= _LIVE_AFTER
