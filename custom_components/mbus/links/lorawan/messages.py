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
    frame_counter: int
    payload: bytes
    time: datetime | None  # When the server received it, in UTC.
    rssi: float | None  # The best of all gateways, as is `snr`.
    snr: float | None
    retained: bool
    route: Route | None  # None if the topic does not tell where downlinks go.


class Fate(StrEnum):
    """How far a downlink got. Even `ACKNOWLEDGED` does not prove that it was obeyed."""

    QUEUED = "queued"
    SENT = "sent"
    ACKNOWLEDGED = "acknowledged"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Report:
    """A server's word on some downlink, which need not be one of ours."""

    dev_eui: str
    fate: Fate
    ids: tuple[str, ...] | None  # None from a server that knows no ids.
    frame_counter: int | None = None
    reason: str | None = None


@dataclass(slots=True)
class Downlink:
    """One of our own messages to a device."""

    id: str
    dev_eui: str
    confirmed: bool  # If not, `SENT` is as far as it gets.
    fate: Fate = Fate.QUEUED
    reason: str | None = None  # Why it failed, in the server's words.
    frame_counter: int | None = None

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON."""
        return {
            "id": self.id,
            "dev_eui": self.dev_eui,
            "confirmed": self.confirmed,
            "fate": self.fate.value,
            "reason": self.reason,
            "frame_counter": self.frame_counter,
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
        )
