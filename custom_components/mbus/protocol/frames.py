"""Wired frames (EN 13757-2)."""

from typing import NamedTuple

from .errors import MalformedError

ACK = 0xE5
SHORT_START = 0x10
LONG_START = 0x68
STOP = 0x16
MAX_USER_DATA = 252
SHORTEST_LONG_FRAME = 9
LONGEST_FRAME = SHORTEST_LONG_FRAME + MAX_USER_DATA

SND_NKE = 0x40
SND_UD = 0x53
REQ_UD1 = 0x5A
REQ_UD2 = 0x5B
FCB = 0x20
FROM_MASTER = 0x40

MAX_PRIMARY = 250
SELECTED = 0xFD
ANYONE = 0xFE

CI_RESET = 0x50
CI_DATA = 0x51
CI_SELECT = 0x52
CI_ERROR = 0x70


class LongFrame(NamedTuple):
    """The fields of a long or control frame."""

    control: int
    address: int
    ci: int
    data: bytes


class Heard(NamedTuple):
    """Bytes from a bus, sorted. A converter's echo of the master's frames is left out."""

    frames: list[bytes]
    acks: int
    noise: bytes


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
    if len(frame) < SHORTEST_LONG_FRAME:
        raise MalformedError(
            f"a frame with data has at least 9 bytes, not {len(frame)}", cause="telegram_short"
        )
    if frame[0] != LONG_START or frame[3] != LONG_START:
        raise MalformedError(
            "a wired frame with data starts with 68, its length twice, and 68",
            cause="telegram_start",
        )
    if frame[1] != frame[2]:
        raise MalformedError("the frame's two length bytes differ", cause="telegram_start")
    if len(frame) != frame[1] + 6:
        raise MalformedError(
            f"the frame announces {frame[1] + 6} bytes but has {len(frame)}",
            cause="telegram_length",
            expected=frame[1] + 6,
            count=len(frame),
        )
    if frame[-1] != STOP:
        raise MalformedError("the frame does not end with the stop byte 16", cause="telegram_end")
    if sum(frame[4:-2]) & 0xFF != frame[-2]:
        raise MalformedError("the frame's checksum is wrong", cause="telegram_checksum")
    return LongFrame(frame[4], frame[5], frame[6], frame[7:-2])


def sort_bytes(data: bytes) -> Heard:
    """Find the whole frames. E5 counts only outside them, and an unfinished one is noise."""
    frames, acks, noise = [], 0, bytearray()
    start = 0
    while start < len(data):
        frame = _frame_at(data, start)
        if not frame:
            if data[start] == ACK:
                acks += 1
            else:
                noise.append(data[start])
        elif frame[0] == LONG_START and not frame[4] & FROM_MASTER:
            frames.append(frame)
        start += len(frame) or 1
    return Heard(frames, acks, bytes(noise))


def _frame_at(data: bytes, start: int) -> bytes:
    """The valid frame that begins there, or nothing."""
    if data[start] not in (SHORT_START, LONG_START) or len(head := data[start : start + 5]) < 5:
        return b""
    if head[0] == SHORT_START:
        return head if head == short_frame(head[1], head[2]) else b""
    frame = data[start : start + head[1] + 6]
    try:
        parse_long_frame(frame)
    except MalformedError:
        return b""
    return frame
