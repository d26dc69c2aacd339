"""What the page may ask over the websocket. A feed runs only while it is subscribed to."""

from collections.abc import Callable, Coroutine
from typing import Any

import voluptuous as vol
from homeassistant.components import websocket_api
from homeassistant.components.websocket_api import ActiveConnection
from homeassistant.core import HomeAssistant, callback

from ..connections.wireless.preselection import preselect
from .heard import feed_heard
from .telegrams import feed_telegrams

type Message = dict[str, Any]
type Feed = Callable[[HomeAssistant, Callable[[Message], None]], Coroutine[Any, Any, None]]

_FEEDS: dict[str, Feed] = {"heard": feed_heard, "telegrams": feed_telegrams}


@websocket_api.require_admin
@websocket_api.websocket_command({"type": "mbus/subscribe", vol.Required("feed"): vol.In(_FEEDS)})
@callback
def _subscribe(hass: HomeAssistant, connection: ActiveConnection, message: Message) -> None:
    number, name = message["id"], message["feed"]
    connection.send_result(number)
    feed = _FEEDS[name](hass, lambda event: connection.send_event(number, event))
    task = hass.async_create_background_task(feed, f"M-Bus page: {name}")
    connection.subscriptions[number] = task.cancel


@websocket_api.require_admin
@websocket_api.websocket_command({"type": "mbus/preselect", vol.Required("identity"): str})
@callback
def _preselect(hass: HomeAssistant, connection: ActiveConnection, message: Message) -> None:
    preselect(hass, message["identity"])
    connection.send_result(message["id"])


COMMANDS = (_subscribe, _preselect)
