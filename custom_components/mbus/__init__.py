"""M-Bus: utility meters over a wire, over radio and over LoRaWAN."""

from collections.abc import Callable

from homeassistant.const import EVENT_HOMEASSISTANT_STOP, Platform
from homeassistant.core import Event, HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .connections.hub import Hub, MBusConfigEntry
from .connections.log_filter import hide_secret_data
from .connections.lorawan.hub import LorawanHub
from .connections.storage import async_remove_store
from .connections.wired.hub import WiredHub
from .connections.wireless.hub import WirelessHub
from .const import CONF_LINK, DOMAIN
from .page import async_serve_page, async_show_page
from .services import async_register_actions

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
HUBS: dict[str, Callable[[HomeAssistant, MBusConfigEntry], Hub]] = {
    "wired": WiredHub,
    "wireless": WirelessHub,
    "lorawan": LorawanHub,
}
PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up what needs no connection."""
    async_register_actions(hass)
    await async_serve_page(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: MBusConfigEntry) -> bool:
    """Set up a connection and its meters."""
    hub = entry.runtime_data = HUBS[entry.data[CONF_LINK]](hass, entry)

    async def follow_subentries(hass: HomeAssistant, entry: MBusConfigEntry) -> None:
        hub.follow_subentries()

    async def stop(event: Event) -> None:
        await hub.async_stop()

    await hub.async_open()
    entry.async_on_unload(hide_secret_data())
    entry.async_on_unload(entry.add_update_listener(follow_subentries))
    entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, stop))
    await async_show_page(hass, entry)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    hub.start()
    return True


async def async_unload_entry(hass: HomeAssistant, entry: MBusConfigEntry) -> bool:
    """Close a connection."""
    await entry.runtime_data.async_stop()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: MBusConfigEntry) -> None:
    """Delete what a connection has stored."""
    await async_remove_store(hass, entry.entry_id)
