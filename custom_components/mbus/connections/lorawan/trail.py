"""What has been heard of a meter that may yet take another's place."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Self

from ...links.lorawan import Uplink
from ...meters.cmi41xx import UPLINK_PORTS
from .arrival import Arrival

KEPT_READINGS = 96
_FIRST = 2  # One reading may take two uplinks.


@dataclass(slots=True)
class Trail:
    """The first and the latest uplinks of the meter that is now behind a module."""

    meter_id: str | None = None
    payloads: list[tuple[datetime, bytes]] = field(default_factory=list)

    def note(self, arrival: Arrival) -> bool:
        """Add an uplink. Whether it is the first of its meter, which is worth storing soon."""
        if not (arrival.meter_id and arrival.sent):
            return False
        if arrival.meter_id != self.meter_id:
            self.meter_id, self.payloads = arrival.meter_id, []
        self.payloads.append((arrival.sent, arrival.uplink.payload))
        if len(self.payloads) > KEPT_READINGS:
            del self.payloads[_FIRST]
        return len(self.payloads) <= _FIRST

    def arrivals(self, dev_eui: str) -> list[Arrival]:
        """The oldest first, each as if a broker had retained it."""
        return [_arrival(dev_eui, *each) for each in self.payloads]

    def latest(self, dev_eui: str) -> Arrival | None:
        """The last of `arrivals`."""
        return _arrival(dev_eui, *self.payloads[-1]) if self.payloads else None

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON, of both ends. Those between them only say when the energy was used."""
        ends = self.payloads[:_FIRST] + self.payloads[_FIRST:][-_FIRST:]
        payloads = [[sent.isoformat(), payload.hex()] for sent, payload in ends]
        return {"meter_id": self.meter_id, "payloads": payloads}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `as_stored`. Raises anything if the data is damaged."""
        payloads = [
            (datetime.fromisoformat(sent), bytes.fromhex(payload))
            for sent, payload in stored["payloads"]
        ]
        return cls(stored["meter_id"] and str(stored["meter_id"]), payloads)


def _arrival(dev_eui: str, sent: datetime, payload: bytes) -> Arrival:
    uplink = Uplink(
        dev_eui=dev_eui,
        port=UPLINK_PORTS[0],
        frame_counter=None,
        payload=payload,
        time=sent,
        rssi=None,
        snr=None,
        retained=True,
        route=None,
    )
    return Arrival.of(uplink)
