"""The two ways to cut a stream into frames: at a separator, or by a length byte."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from ...protocol.radio_frames import LINK_HEADER
from .events import Event, Loss

# Seconds of silence after which a frame is over, finished or not.
FRAME_GAP = 1.0
# More than any stick's frame, with room to see how the next one starts.
LONGEST_FRAME = 300
# The C fields of what meters send: broadcasts, and replies to a collector.
METER_C_FIELDS = frozenset(b"\x44\x46\x47\x48\x08\x18\x28\x38")


class Parser(ABC):
    """Bytes in, events out. How the bytes are split between calls makes no difference."""

    def __init__(self) -> None:
        self._buffer = b""
        self._in_step = True

    @property
    def held(self) -> int:
        """How many bytes wait for more, or for `flush`."""
        return len(self._buffer)

    def feed(self, data: bytes) -> list[Event]:
        """Take the next bytes."""
        self._buffer += data
        return self._scan(ended=False)

    def flush(self) -> list[Event]:
        """Settle what is held, at the end of the stream or after `FRAME_GAP`."""
        events = self._scan(ended=True)
        self._in_step = True
        return events

    @abstractmethod
    def _scan(self, *, ended: bool) -> list[Event]:
        """Use up as much of the buffer as can be judged."""


class SeparatedParser(Parser):
    """For frames that end in a byte which never occurs inside them."""

    separator: ClassVar[bytes]
    longest: ClassVar[int]

    @abstractmethod
    def _parse(self, piece: bytes) -> Event | None:
        """Read what stood between two separators."""

    def _scan(self, *, ended: bool) -> list[Event]:
        pieces = self._buffer.split(self.separator)
        # One byte over the limit is enough to remember that a piece is too long.
        self._buffer = b"" if ended else pieces.pop()[: self.longest + 1]
        events = (
            Loss.DAMAGED if len(piece) > self.longest else self._parse(piece)
            for piece in pieces
            if piece
        )
        return [event for event in events if event]


class Match(NamedTuple):
    """How many bytes a frame has, and what it means."""

    size: int
    event: Event | None


INCOMPLETE = Match(0, None)
NO_FRAME = Match(1, None)


class CountedParser(Parser):
    """For frames that state their length. After a fault it tries again one byte on."""

    @abstractmethod
    def _match(self, data: bytes, *, ended: bool) -> Match:
        """Read the frame at the start of `data`."""

    def _scan(self, *, ended: bool) -> list[Event]:
        events: list[Event] = []
        at = 0
        while at < len(self._buffer):
            match = self._match(self._buffer[at : at + LONGEST_FRAME], ended=ended)
            if match is INCOMPLETE and not ended:
                break
            is_frame = match is not INCOMPLETE and match is not NO_FRAME
            if match.event:
                events.append(match.event)
            elif self._in_step and not is_frame:
                events.append(Loss.DAMAGED)  # Once for a run of useless bytes.
            self._in_step = is_frame
            at += match.size or 1
        self._buffer = self._buffer[at:]
        return events


class BareParser(CountedParser):
    """For sticks that send a length and then the telegram, with no checksum.

    A frame that was cut off would be filled up from the next one and give wrong readings.
    So a frame counts only once silence or the start of another frame follows it.
    """

    @abstractmethod
    def _telegram(self, content: bytes) -> Event | None:
        """Read the bytes that the length counts."""

    def _starts_frame(self, data: bytes) -> bool:
        return data[0] >= LINK_HEADER - 1 and data[1] in METER_C_FIELDS

    def _match(self, data: bytes, *, ended: bool) -> Match:
        if len(data) < 2:
            return INCOMPLETE
        if not self._starts_frame(data):
            return NO_FRAME
        size = 1 + data[0]
        return self._confirm(Match(size, self._telegram(data[1:size])), data, ended=ended)

    def _confirm(self, match: Match, data: bytes, *, ended: bool) -> Match:
        if len(data) < match.size + 2:
            return match if ended and len(data) == match.size else INCOMPLETE
        return match if self._starts_frame(data[match.size :]) else NO_FRAME
