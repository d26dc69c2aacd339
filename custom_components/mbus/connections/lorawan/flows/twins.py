"""Finding connections that hear the same modules, whose heat would be counted twice."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from homeassistant.components import mqtt
from homeassistant.const import CONF_HOST, CONF_PORT, CONF_USERNAME
from homeassistant.core import HomeAssistant

from ....const import CONF_LINK, DOMAIN
from ....links.mqtt import filters_overlap
from ..settings import (
    CONF_PROVIDER,
    CONF_SERVER,
    HOME_ASSISTANT,
    INTEGRATION,
    PLAIN_PORT,
    TLS_PORT,
    topics_of,
)


def twins_of(hass: HomeAssistant, data: Mapping[str, Any]) -> set[str]:
    """The ids of the entries that have the same login, and a topic in common."""
    return {
        entry.entry_id
        for entry in hass.config_entries.async_entries(DOMAIN)
        if entry.data.get(CONF_LINK) == data[CONF_LINK]
        and _login(hass, entry.data) == _login(hass, data)
        and any(filters_overlap(*pair) for pair in product(topics_of(entry.data), topics_of(data)))
    }


def _login(hass: HomeAssistant, data: Mapping[str, Any]) -> object:
    """The same for one account on one server, whichever form it was entered in."""
    if data[CONF_SERVER] == INTEGRATION:
        return data[CONF_PROVIDER]
    if data[CONF_SERVER] != HOME_ASSISTANT:
        return _broker_login(data[CONF_HOST], data)
    entries = hass.config_entries.async_entries(mqtt.DOMAIN, include_ignore=False)
    return next((_broker_login(e.data.get(mqtt.CONF_BROKER, ""), e.data) for e in entries), None)


def _broker_login(host: str, data: Mapping[str, Any]) -> object:
    port = data.get(CONF_PORT, PLAIN_PORT)
    # The two usual ports lead to one broker.
    return host.lower(), PLAIN_PORT if port == TLS_PORT else port, data.get(CONF_USERNAME) or None
