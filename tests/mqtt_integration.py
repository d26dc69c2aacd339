"""Home Assistant's real MQTT integration. Its tests need the fixture `mock_hass_config`."""

import asyncio
from contextlib import asynccontextmanager

import pytest
from homeassistant.components import mqtt
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.clock import eventually
from tests.simulator.broker import HOST, MOSQUITTO

needs_mosquitto = pytest.mark.skipif(not MOSQUITTO, reason="Mosquitto is not installed")


@asynccontextmanager
async def mqtt_integration(hass, broker):
    """Gives its config entry, once it is connected."""
    entry = MockConfigEntry(
        domain="mqtt",
        data={"broker": HOST, "port": broker.port, "protocol": "5"},
        version=mqtt.CONFIG_ENTRY_VERSION,
        minor_version=mqtt.CONFIG_ENTRY_MINOR_VERSION,
        options={"birth_message": {}},
    )
    entry.add_to_hass(hass)
    assert await hass.config_entries.async_setup(entry.entry_id)
    await eventually(lambda: mqtt.is_connected(hass))
    try:
        yield entry
    finally:
        await hass.config_entries.async_unload(entry.entry_id)
        await eventually(lambda: not mqtt.is_connected(hass))


async def subscribed(hass, topics):
    for topic in topics:
        done = asyncio.Event()
        stop = mqtt.async_on_subscribe_done(hass, topic, 0, done.set)
        await asyncio.wait_for(done.wait(), 30)
        stop()
