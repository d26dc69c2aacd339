"""Whether an uplink is newer than all that one device sent before."""

import zlib
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Self

from .messages import Uplink

REMEMBERED_UPLINKS = 32
# Uplinks overtake each other by a few frames, never by this many.
_REORDER_FRAMES = 16
# After joining, a device counts from 0, and its first frame may hold no reading.
_FIRST_FRAMES = 2
# Seconds. A server time further ahead of our own than this is not believed.
_CLOCK_SLACK = 300
# Seconds. Late uplinks come in a burst; a device that counts up for this long is live.
_LIVE_AFTER = 1800


@dataclass(slots=True)
class Freshness:
    """Tells news from duplicates, retained copies and latecomers.

    The frame counter orders uplinks, but starts again when the device rejoins. The server's
    time orders them too, but may be missing or wrong. Where the two leave doubt the uplink is
    refused; if refused uplinks then keep counting up, they are the new order.
    """

    frame_counter: int | None = None
    time: float | None = None
    seen: list[int] = field(default_factory=list)
    refused_counter: int | None = None
    refused_at: float = 0

    def accept(self, uplink: Uplink, now: datetime) -> bool:
        """Whether the uplink's readings may be used. If so it becomes the newest."""
        arrival = now.timestamp()
        time = uplink.time.timestamp() if uplink.time else None
        if time is not None and time > arrival + _CLOCK_SLACK:
            time = None
        mark = zlib.crc32(uplink.frame_counter.to_bytes(4) + uplink.payload)
        if not self._is_newer(uplink, time, mark in self.seen):
            if uplink.retained or not self._proves_live(uplink.frame_counter, arrival):
                return False
            self.seen = []
        self.frame_counter, self.time, self.refused_counter = uplink.frame_counter, time, None
        self.seen = [*self.seen, mark][-REMEMBERED_UPLINKS:]
        return True

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON."""
        return {
            "frame_counter": self.frame_counter,
            "time": self.time,
            "seen": list(self.seen),
            "refused_counter": self.refused_counter,
            "refused_at": self.refused_at,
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
        )

    def _is_newer(self, uplink: Uplink, time: float | None, seen: bool) -> bool:
        if self.frame_counter is None:
            return True
        later_by = 0 if time is None or self.time is None else time - self.time
        behind = self.frame_counter - uplink.frame_counter
        if later_by < 0 or behind == 0 or (seen and not later_by):
            return False
        if behind < 0:
            return True
        if uplink.retained and not later_by:
            return False
        # The counter went back. It takes two signs to call that a rejoin.
        signs = later_by > 0, uplink.frame_counter < _FIRST_FRAMES, behind > _REORDER_FRAMES
        return sum(signs) >= 2

    def _proves_live(self, frame_counter: int, arrival: float) -> bool:
        if frame_counter == self.frame_counter:
            return False
        if self.refused_counter is None or frame_counter < self.refused_counter:
            self.refused_counter, self.refused_at = frame_counter, arrival
        return frame_counter > self.refused_counter and arrival - self.refused_at >= _LIVE_AFTER
