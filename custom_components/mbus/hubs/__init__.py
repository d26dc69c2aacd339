"""What each link adds to a `Hub` and its meters."""

from collections.abc import Callable

from homeassistant.core import HomeAssistant

from ..hub import Hub, MBusConfigEntry
from .lorawan.hub import LorawanHub
from .wired.hub import WiredHub
from .wireless.hub import WirelessHub

HUBS: dict[str, Callable[[HomeAssistant, MBusConfigEntry], Hub]] = {
    "wired": WiredHub,
    "wireless": WirelessHub,
    "lorawan": LorawanHub,
}
