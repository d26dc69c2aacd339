"""What passes between us and a network server, whichever server it is."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any, NamedTuple, Self


class Route(NamedTuple):
    """Where a device's downlinks go."""

    dev_eui: str
    dialect: str
    topic: str

    def as_stored(self) -> list[str]:
        """Plain JSON."""
        return [self.dev_eui, self.dialect, self.topic]

    @classmethod
    def from_stored(cls, stored: list[str]) -> Self:
        """The inverse of `as_stored`."""
        dev_eui, dialect, topic = map(str, stored)
        return cls(dev_eui=dev_eui, dialect=dialect, topic=topic)

    def displaces(self, other: Route | None) -> bool:
        """Whether what is sent along another device's route would now reach this one."""
        return other is not None and other.topic == self.topic and other.dev_eui != self.dev_eui


@dataclass(frozen=True, slots=True)
class Uplink:
    """One message from a device."""

    dev_eui: str  # Sixteen upper-case hex digits.
    port: int
    frame_counter: int | None  # Home Assistant's own servers do not tell it.
    payload: bytes
    time: datetime | None  # When the server received it, in UTC.
    rssi: float | None  # The best of all gateways, as is `snr`.
    snr: float | None
    retained: bool
    route: Route | None  # None if the topic does not tell where downlinks go.


class Flaw(StrEnum):
    """Why a device's message cannot be read. The values are translation keys."""

    TOO_LONG = "message_too_long"
    NOT_JSON = "message_not_json"
    UNKNOWN_LAYOUT = "message_layout_unknown"
    UNKNOWN_CODING = "message_coding_unknown"
    OTHER_PORT = "message_on_other_port"
    UNDECODABLE = "message_undecodable"


class Unreadable(NamedTuple):
    """A message that should have been an uplink. Either of the last two tells whose it is."""

    flaw: Flaw
    dev_eui: str | None
    downlink_topics: tuple[str, ...] = ()  # What the topic of its sender's route may be.


class Fate(StrEnum):
    """How far a downlink got. Even `ACKNOWLEDGED` does not prove that it was obeyed."""

    QUEUED = "queued"
    SENT = "sent"
    ACKNOWLEDGED = "acknowledged"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Report:
    """A server's word on some downlink, which need not be one of ours."""

    dev_eui: str | None  # None if only the ids tell whose it is.
    fate: Fate
    ids: tuple[str, ...] | None  # None from a server that knows no ids.
    frame_counter: int | None = None
    reason: str | None = None
    is_retried: bool = False  # It failed, and the server has put it at the back of its queue.


@dataclass(slots=True)
class Downlink:
    """One of our own messages to a device."""

    id: str
    dev_eui: str
    confirmed: bool  # If not, `SENT` is as far as it gets.
    fate: Fate = Fate.QUEUED
    reason: str | None = None  # Why it failed, in the server's words or as one of ours.
    frame_counter: int | None = None
    is_retried: bool = False

    @property
    def is_waiting(self) -> bool:
        """Whether it is in the server's queue."""
        return self.fate is Fate.QUEUED or self.is_retried

    @property
    def is_open(self) -> bool:
        """Whether more is to be heard of it."""
        return self.is_waiting or (self.confirmed and self.fate is Fate.SENT)

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON."""
        return {
            "id": self.id,
            "dev_eui": self.dev_eui,
            "confirmed": self.confirmed,
            "fate": self.fate.value,
            "reason": self.reason,
            "frame_counter": self.frame_counter,
            "is_retried": self.is_retried,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `as_dict`."""
        return cls(
            id=stored["id"],
            dev_eui=stored["dev_eui"],
            confirmed=stored["confirmed"],
            fate=Fate(stored["fate"]),
            reason=stored["reason"],
            frame_counter=stored["frame_counter"],
            is_retried=bool(stored.get("is_retried")),
        )
