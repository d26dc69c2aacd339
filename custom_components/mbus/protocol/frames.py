"""Wired frames (EN 13757-2)."""

from typing import NamedTuple

from .errors import MalformedError

ACK = 0xE5
SHORT_START = 0x10
LONG_START = 0x68
STOP = 0x16
MAX_USER_DATA = 252

SND_NKE = 0x40
SND_UD = 0x53
REQ_UD1 = 0x5A
REQ_UD2 = 0x5B
FCB = 0x20
FROM_MASTER = 0x40

MAX_PRIMARY = 250
SELECTED = 0xFD
ANYONE = 0xFE


class LongFrame(NamedTuple):
    """The fields of a long or control frame."""

    control: int
    address: int
    ci: int
    data: bytes


def short_frame(control: int, address: int) -> bytes:
    """Build a request without data."""
    return bytes((SHORT_START, control, address, (control + address) & 0xFF, STOP))


def long_frame(control: int, address: int, ci: int, data: bytes = b"") -> bytes:
    """Build a frame with a CI field."""
    body = bytes((control, address, ci)) + data
    start = bytes((LONG_START, len(body), len(body), LONG_START))
    return start + body + bytes((sum(body) & 0xFF, STOP))


def parse_long_frame(frame: bytes) -> LongFrame:
    """Check a whole long frame and split it."""
    if len(frame) < 9:
        raise MalformedError(f"a frame with data has at least 9 bytes, not {len(frame)}")
    if frame[0] != LONG_START or frame[3] != LONG_START:
        raise MalformedError("a wired frame with data starts with 68, its length twice, and 68")
    if frame[1] != frame[2]:
        raise MalformedError("the frame's two length bytes differ")
    if len(frame) != frame[1] + 6:
        raise MalformedError(f"the frame announces {frame[1] + 6} bytes but has {len(frame)}")
    if frame[-1] != STOP:
        raise MalformedError("the frame does not end with the stop byte 16")
    if sum(frame[4:-2]) & 0xFF != frame[-2]:
        raise MalformedError("the frame's checksum is wrong")
    return LongFrame(frame[4], frame[5], frame[6], frame[7:-2])
