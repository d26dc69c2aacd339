"""A connection with its broker and network server, as the tests drive it."""

import asyncio
import itertools
import json
from contextlib import contextmanager, suppress
from datetime import timedelta

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util

from tests.clock import eventually

CELLAR, ANNEX = "heat_meter_12345678", "heat_meter_87654321"
CELLAR_TITLE, ANNEX_TITLE = "Heat meter 12345678", "Heat meter 87654321"
ENERGY = f"sensor.{CELLAR}_energy"
LOGIN = {"username": "heat@ttn", "password": "NNSXS.SECRET"}


_MARKERS = itertools.count()


class Site:
    def __init__(self, home, entry, broker, server):
        self.home, self.entry, self.broker, self.server = home, entry, broker, server
        self.asked = 0  # How many downlinks the test has asked for.

    @property
    def titles(self):
        return [subentry.title for subentry in self.entry.subentries.values()]

    async def transmit(self, *modules, after=0):
        """Let so many minutes pass, then send a readout of these modules or of all."""
        self.home.clock.move_to(dt_util.utcnow() + timedelta(minutes=after))
        for module in modules or self.server.modules:
            await self.server.transmit(module)
        await self.delivered()

    async def uplink(self, module, payload, **options):
        sent = await self.server.uplink(module, payload, **options)
        await self.delivered()
        return sent

    async def publish(self, topic, message, retain=False):
        await self.server.publish(topic, message, retain)
        await self.delivered()

    async def delivered(self):
        """Wait until all that the server has published has been dealt with.

        A broker keeps the order, so it is enough to wait for a message that comes last. That is
        repeated, because Home Assistant subscribes a moment after it has reconnected.
        """
        link, seen = self.entry.runtime_data.link, asyncio.Event()
        marker = self.server.modules[0].__class__(f"FF{next(_MARKERS):014X}", "ff")
        deliver = link.on_uplink
        link.on_uplink = lambda up: seen.set() if up.dev_eui == marker.dev_eui else deliver(up)
        async with asyncio.timeout(30):
            while not seen.is_set():
                await self.server.publish(*self.server.message(marker, b"\0"))
                with suppress(TimeoutError):
                    await asyncio.wait_for(seen.wait(), 1)
        link.on_uplink = deliver
        await self.home.hass.async_block_till_done()

    async def command(self, action, **data):
        """Call an action that must queue one downlink, and give that one's message."""
        self.asked += 1
        await self.home.hass.services.async_call(*action.split("."), data, blocking=True)
        await eventually(lambda: len(self.server.commands) == self.asked)
        await self.delivered()
        return json.dumps(self.server.commands[-1][1])

    async def replace(self, dev_eui):
        """Hand the cellar's meter to this module, and give the question that was confirmed."""
        dialog = await self.home.reconfigure_meter(
            self.entry, CELLAR_TITLE, "replace", {"dev_eui": dev_eui}
        )
        question = dialog.step
        assert (await dialog.answer({})).step["reason"] == "replaced"
        return question

    async def back_online(self):
        """After the broker's restart, or a jump of the clock."""
        await self.server.reconnect()
        link = self.entry.runtime_data.link
        await self.home.clock.until(lambda: link.is_open and not link.outage, 300, step=0.5)


@contextmanager
def refused(cause):
    with pytest.raises(HomeAssistantError) as caught:
        yield
    assert caught.value.translation_key == cause
    assert " " in str(caught.value), "it has no text"
    assert "{" not in str(caught.value)


def our_lines(caplog):
    """What the integration has logged above debug level."""
    return [
        line.getMessage()
        for line in caplog.records
        if line.name.startswith("custom_components.mbus") and line.levelname != "DEBUG"
    ]
