import json

import pytest
from homeassistant.setup import async_setup_component

from tests.connections.wireless.conftest import line, radio  # noqa: F401


class Browser:
    """The page's end of the websocket."""

    def __init__(self, home, socket):
        self._home, self.socket = home, socket
        self.received = ""  # All of it, as text.

    async def ask(self, kind, **fields):
        await self.socket.send_json_auto_id({"type": kind, **fields})
        return await self.socket.receive_json()

    async def subscribe(self, feed):
        answer = await self.ask("mbus/subscribe", feed=feed)
        assert answer["success"]
        return answer["id"]

    async def events(self, seconds=1.1):
        """What has come since the last call, when that much more time has passed."""
        await self._home.clock.run(seconds)
        await self.socket.send_json_auto_id({"type": "ping"})
        events = []
        while (message := await self.socket.receive_json())["type"] != "pong":
            events += [message["event"]] if "event" in message else []
        self.received += json.dumps(events)
        return events

    async def rows(self, field, seconds=1.1):
        return [row for event in await self.events(seconds) for row in event.get(field, ())]


@pytest.fixture
async def connect(home, hass_ws_client):
    """Open a websocket, by default as an administrator."""
    assert await async_setup_component(home.hass, "mbus", {})

    async def connect(*token):
        return Browser(home, await hass_ws_client(home.hass, *token))

    return connect


@pytest.fixture
async def browser(connect):
    return await connect()
