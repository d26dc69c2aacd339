"""An uplink on its way from the link to a meter."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

from homeassistant.util import dt as dt_util

from ...decoder import DecodeError, Decoder, Telegram
from ...links.lorawan import Freshness, Route, Uplink

# An uplink that the server dates further back than this, and did not retain, shows a wrong clock.
_LONGEST_DELAY = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Arrival:
    """An uplink, what it says, and when it was sent."""

    uplink: Uplink
    telegram: Telegram | None  # None if it cannot be decoded.
    received: datetime  # By Home Assistant.
    fault: DecodeError | None = None  # Why there is no telegram.

    @classmethod
    def of(cls, uplink: Uplink) -> Self:
        """One that has just come."""
        try:
            return cls(uplink, Decoder().decode(uplink.payload, "lorawan"), dt_util.utcnow())
        except DecodeError as fault:
            return cls(uplink, None, dt_util.utcnow(), fault)

    def if_fresh(self, freshness: Freshness) -> Self | None:
        """None for a copy or a latecomer. A time that a slow gateway gave it is left out."""
        energy = self.telegram.value("energy") if self.telegram else None
        total = energy if isinstance(energy, int | float) else None
        if not freshness.accept(self.uplink, self.received, total):
            return None
        if freshness.is_misdated(self.uplink):
            return replace(self, uplink=replace(self.uplink, time=None))
        return self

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

    @property
    def possibly_sent(self) -> list[datetime]:
        """The likeliest first. Either clock may be wrong, and the meter's stamp can tell which."""
        times = self.sent, None if self.uplink.retained else self.received, self.uplink.time
        return [time for time in times if time]
