"""Meters that a scan has found, on their way to becoming subentries."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

from homeassistant.config_entries import ConfigSubentryData
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ...const import CONF_IDENTITY, DOMAIN
from ...decoder import DecodeError, Decoder, Telegram
from ...links.wired.master import Target
from ...links.wired.scan import Found
from ...readings.names import meter_title
from ..identity import free_identity
from .settings import CONF_POLL_INTERVAL, SUBENTRY_TYPE, default_interval, target_data

_HANDED_OVER: HassKey[dict[str, Candidate]] = HassKey(f"{DOMAIN}_wired_candidates")


@dataclass(frozen=True)
class Candidate:
    """A meter and its first telegram."""

    target: Target
    frame: bytes
    telegram: Telegram
    time: datetime

    @classmethod
    def of(cls, found: Found) -> Self:
        """One that is encrypted or busy can still be added."""
        try:
            telegram = Decoder().decode(found.frame)
        except DecodeError as error:
            telegram = Telegram(error.address, [])
        return cls(found.target, found.frame, telegram, dt_util.utcnow())

    @property
    def unique_id(self) -> str:
        """Some old meters do not name themselves."""
        return self.telegram.identity or nameless_id(self.target.primary)

    def hand_over(self, hass: HomeAssistant) -> None:
        """Keep the scan's telegram for the new meter, whose battery may not allow another yet."""
        hass.data.setdefault(_HANDED_OVER, {})[self.unique_id] = self

    def as_subentry(self, hass: HomeAssistant) -> ConfigSubentryData:
        """With the defaults for its kind."""
        return ConfigSubentryData(
            subentry_type=SUBENTRY_TYPE,
            unique_id=self.unique_id,
            title=meter_title(hass, self.telegram),
            data={
                CONF_IDENTITY: free_identity(hass, self.unique_id),
                CONF_POLL_INTERVAL: default_interval(self.telegram, self.target),
                **target_data(self.target),
            },
        )


def nameless_id(primary: int | None) -> str:
    """The unique id of a meter that does not name itself."""
    return f"address-{primary}"


def take_handed_over(hass: HomeAssistant, unique_id: str | None) -> Candidate | None:
    """What `hand_over` kept, once."""
    return hass.data.get(_HANDED_OVER, {}).pop(unique_id or "", None)
