"""An uplink on its way from the link to a meter."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

from homeassistant.util import dt as dt_util

from ...decoder import DecodeError, Decoder, Telegram
from ...links.lorawan import Route, Uplink

# An uplink that the server dates further back than this, and did not retain, shows a wrong clock.
_LONGEST_DELAY = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Arrival:
    """An uplink, what it says, and when it was sent."""

    uplink: Uplink
    telegram: Telegram | None  # None if it cannot be decoded.
    received: datetime  # By Home Assistant.

    @classmethod
    def of(cls, uplink: Uplink) -> Self:
        """One that has just come."""
        try:
            telegram = Decoder().decode(uplink.payload, "lorawan")
        except DecodeError:
            telegram = None
        return cls(uplink, telegram, dt_util.utcnow())

    def routed(self, route: Route | None) -> Self:
        """The same, with what is now known of where downlinks go."""
        return replace(self, uplink=replace(self.uplink, route=route))

    @property
    def meter_id(self) -> str | None:
        """The meter behind the module, if the uplink names it."""
        return self.telegram.meter_id if self.telegram else None

    @property
    def sent(self) -> datetime | None:
        """None for a retained uplink without a time, which may be of any age."""
        time, retained = self.uplink.time, self.uplink.retained
        if time and (retained or self.received - time < _LONGEST_DELAY):
            return min(time, self.received)
        return None if retained else self.received
