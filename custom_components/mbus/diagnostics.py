"""The downloads that help us to help."""

from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PASSWORD, CONF_USERNAME
from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import DeviceEntry

from .connections.hub import MBusConfigEntry
from .const import CONF_IDENTITY, CONF_KEY, DOMAIN

# A port's URL may hold a key, and the connection's name gives the rest of it.
# A broker's host says where somebody lives, and a topic may hold the user name.
_SECRETS = {CONF_DEVICE, CONF_HOST, CONF_KEY, CONF_PASSWORD, CONF_USERNAME, "topic"}


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: MBusConfigEntry
) -> dict[str, Any]:
    """A connection and all its meters."""
    return _report(entry, list(entry.subentries))


async def async_get_device_diagnostics(
    hass: HomeAssistant, entry: MBusConfigEntry, device: DeviceEntry
) -> dict[str, Any]:
    """A connection and one meter."""
    keys = [
        key
        for key, subentry in entry.subentries.items()
        if (DOMAIN, subentry.data[CONF_IDENTITY]) in device.identifiers
    ]
    return _report(entry, keys)


def _report(entry: MBusConfigEntry, subentry_ids: list[str]) -> dict[str, Any]:
    hub = entry.runtime_data if entry.state is ConfigEntryState.LOADED else None
    return {
        "settings": async_redact_data({**entry.data, **entry.options}, _SECRETS),
        "connection": hub and hub.diagnostics(),
        "meters": [
            {
                "settings": async_redact_data(dict(entry.subentries[key].data), _SECRETS),
                **(hub.meters[key].diagnostics() if hub else {}),
            }
            for key in subentry_ids
        ],
    }
