"""What a parser finds in a receiver's bytes."""

from enum import Enum, auto
from typing import NamedTuple

from ...protocol.errors import MalformedError
from ...protocol.radio_frames import with_length


class Reception(NamedTuple):
    """A telegram that was heard: L first, and no link CRCs."""

    telegram: bytes
    rssi: float | None = None  # In dBm. None where the receiver has no such scale.


class Loss(Enum):
    """A telegram that was heard and cannot be used."""

    DAMAGED = auto()
    CUT_OFF = auto()  # Longer than a nanoCUL's buffer: only other firmware helps.


class Stray(Enum):
    """Something that arrived and was not taken for a telegram."""

    TEXT = auto()
    BYTES = auto()  # Not even text, as from a port at the wrong speed.
    JSON = auto()
    READINGS = auto()  # What wmbusmeters has made of a telegram.
    WIRED = auto()
    NOT_ALLOWED = auto()  # For its sender.
    TOO_FAST = auto()


class Reply(NamedTuple):
    """A message of the stick's own. `code` says which."""

    code: bytes
    payload: bytes


type Event = Reception | Loss | Reply


def heard(content: bytes, rssi: float | None) -> Reception | Loss:
    """The event for a telegram's bytes from the C field on."""
    try:
        return Reception(with_length(content), rssi)
    except MalformedError:
        return Loss.DAMAGED


def cc1101_dbm(raw: int) -> float:
    """The signal strength from the radio chip in Amber and CUL sticks."""
    return (raw - 256 if raw > 127 else raw) / 2 - 74
