"""The meter whose Add button was pressed on the live page.

Home Assistant's frontend cannot pass anything to the dialog that it opens, so it waits here.
"""

from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ...const import DOMAIN

_WAITING: HassKey[tuple[str, float]] = HassKey(f"{DOMAIN}_preselection")
_PATIENCE = 60


def preselect(hass: HomeAssistant, identity: str) -> None:
    """Have it chosen in the dialog that is opened next."""
    hass.data[_WAITING] = identity, hass.loop.time() + _PATIENCE


def take_preselected(hass: HomeAssistant) -> list[str]:
    """One identity, or none."""
    identity, deadline = hass.data.pop(_WAITING, ("", 0))
    return [identity] if hass.loop.time() < deadline else []
