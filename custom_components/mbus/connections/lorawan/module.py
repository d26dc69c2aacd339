"""All that is known of the module itself, and goes when another takes its place."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, Self

from ...links.lorawan import Downlink, Fate, Freshness, Route
from ..storage import stored_time
from .uplink_interval import UplinkInterval
from .zone import Zone

_SURE_IN_FIRST_RELEASE = 15  # Minutes. It measured drift from the nearest zone, however far.


class Sent(NamedTuple):
    """The latest downlink of one command."""

    value: bool | int | str | None
    downlink: Downlink


class Drift(NamedTuple):
    """How far the meter's clock was ahead."""

    minutes: int
    time: datetime
    is_spent: bool  # The clock may have been changed since.
    is_sure: bool  # Otherwise the meter may be meant to keep another zone.


@dataclass(slots=True)
class ModuleState:
    """One DevEUI's."""

    dev_eui: str
    freshness: Freshness = field(default_factory=Freshness)
    interval: UplinkInterval = field(default_factory=UplinkInterval)
    route: Route | None = None
    format: str | None = None  # As read from its uplinks.
    rssi: float | None = None
    snr: float | None = None
    is_silent: bool = False
    sent: dict[str, Sent] = field(default_factory=dict)  # By command, the latest last.
    overtaken: list[tuple[str, Sent]] = field(default_factory=list)  # That a server may retry.
    last_news: datetime | None = None  # Of any of these downlinks.
    uplinks_since_news: int = 0
    zone: Zone = field(default_factory=Zone)
    drift: Drift | None = None
    doubtful_uplinks: int = 0  # So many more may show the clock as it was before a command.

    @property
    def downlinks(self) -> list[Downlink]:
        """All that are followed."""
        return [sent.downlink for _, sent in (*self.overtaken, *self.sent.items())]

    def assumed(self, command: str) -> bool | int | str | None:
        """The value that was last sent, unless it is known not to have arrived."""
        sent = self.sent.get(command)
        return sent.value if sent and sent.downlink.fate is not Fate.FAILED else None

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        drift = self.drift
        return {
            "dev_eui": self.dev_eui,
            "freshness": self.freshness.as_dict(),
            "rhythm": self.interval.as_stored(),
            "route": self.route and self.route.as_stored(),
            "format": self.format,
            "rssi": self.rssi,
            "snr": self.snr,
            "is_silent": self.is_silent,
            "sent": _stored_commands(self.sent.items()),
            "overtaken": _stored_commands(self.overtaken),
            "last_news": self.last_news and self.last_news.isoformat(),
            "uplinks_since_news": self.uplinks_since_news,
            "drift": drift and [drift.minutes, drift.time.isoformat(), drift.is_spent],
            "is_drift_sure": bool(drift and drift.is_sure),
            "zone": self.zone.as_stored(),
            "doubtful_uplinks": self.doubtful_uplinks,
        }

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `as_stored`. Raises anything if the data is damaged."""
        state = cls(
            dev_eui=str(stored["dev_eui"]),
            freshness=Freshness.from_dict(stored["freshness"]),
            route=Route.from_stored(stored["route"]) if stored["route"] else None,
            format=stored["format"] and str(stored["format"]),
            rssi=_level(stored["rssi"]),
            snr=_level(stored["snr"]),
            is_silent=bool(stored["is_silent"]),
            sent=dict(_commands(stored["sent"])),
            overtaken=_commands(stored.get("overtaken", ())),
            last_news=stored_time(stored.get("last_news")),
            uplinks_since_news=int(stored.get("uplinks_since_news", 0)),
            doubtful_uplinks=int(stored["doubtful_uplinks"]),
        )
        state.interval.restore(stored["rhythm"])
        if "zone" in stored:
            state.zone = Zone.from_stored(stored["zone"])
        if stored["drift"]:
            minutes, time, is_spent = stored["drift"]
            is_sure = bool(stored.get("is_drift_sure", abs(minutes) <= _SURE_IN_FIRST_RELEASE))
            state.drift = Drift(int(minutes), datetime.fromisoformat(time), bool(is_spent), is_sure)
        return state


def _stored_commands(commands: Iterable[tuple[str, Sent]]) -> list[Any]:
    return [[name, sent.value, sent.downlink.as_dict()] for name, sent in commands]


def _commands(stored: Iterable[Any]) -> list[tuple[str, Sent]]:
    return [(name, Sent(value, Downlink.from_dict(downlink))) for name, value, downlink in stored]


def _level(stored: float | None) -> float | None:
    """A whole number stays one, or a restart would change its sensor's state."""
    return None if stored is None else stored + 0  # Raises for all but numbers.
