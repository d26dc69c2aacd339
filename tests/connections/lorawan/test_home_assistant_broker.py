"""Through Home Assistant's real MQTT integration and Mosquitto, in real time."""

import asyncio

import pytest
from homeassistant.config_entries import ConfigEntryState

from custom_components.mbus.connections.home_assistant_broker import HomeAssistantBroker
from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.lorawan import DEFAULT_TOPICS
from tests.clock import eventually
from tests.connections.lorawan.site import CELLAR, ENERGY, Site, our_lines
from tests.mqtt_integration import mqtt_integration, needs_mosquitto, subscribed
from tests.simulator.broker import Mosquitto
from tests.simulator.lorawan import ChirpStack4, CMi4110

pytestmark = needs_mosquitto


@pytest.fixture
async def broker(stack):
    return await stack.enter_async_context(Mosquitto())


@pytest.fixture
async def integration(hass, home, broker, mock_hass_config):
    """The config entry of the MQTT integration."""
    async with mqtt_integration(hass, broker) as entry:
        yield entry


async def hurry(clock, condition):
    """Skip waiting in small steps, between which the broker has real time to answer."""
    for _ in range(1000):
        if condition():
            return
        clock.jump(0.25)
        await asyncio.sleep(0.02)
    pytest.fail("it never came true")


async def test_both_ways_across_a_broker_restart(hass, home, stack, broker, integration, caplog):
    module = CMi4110()
    server = await stack.enter_async_context(ChirpStack4(broker, module))
    dialog = await home.add_integration("lorawan", "lorawan_home_assistant", {})
    site = Site(home, dialog.step["result"], broker, server)
    await subscribed(hass, DEFAULT_TOPICS)
    await site.transmit()
    assert (site.entry.title, home.state(ENERGY)) == ("LoRaWAN (MQTT)", "12345")

    await broker.stop()
    await hurry(home.clock, lambda: home.state(ENERGY) == "unavailable")
    await broker.start()
    await server.reconnect()
    await hurry(home.clock, lambda: home.state(ENERGY) == "12345")
    await subscribed(hass, DEFAULT_TOPICS)
    assert [line.split()[0] for line in our_lines(caplog)] == ["Lost", "The"]

    select = f"select.{CELLAR}_message_format"
    await site.command("select.select_option", entity_id=select, option="compact")
    await site.transmit()
    await site.transmit(after=60)
    assert module.heard == [(2, bytes.fromhex("00070101"))]
    assert (home.state(select), home.state(ENERGY)) == ("compact", "12357")

    await home.unload(site.entry)
    await hass.config_entries.async_unload(integration.entry_id)
    await home.load(site.entry)
    assert site.entry.state is ConfigEntryState.SETUP_RETRY
    assert site.entry.error_reason_translation_key == "mqtt_not_connected"


async def test_a_reload_leaves_no_subscription_behind(hass, integration):
    client, before, after = HomeAssistantBroker(hass), [], []
    await client.connect(["a/+"], lambda *message: before.append(message))
    await subscribed(hass, ["a/+"])
    assert await hass.config_entries.async_reload(integration.entry_id)
    for attempt in (client.wait_lost(), client.publish("a/b", b"lost")):
        with pytest.raises(LinkError, match="mqtt not connected"):
            await attempt
    await client.close()

    await client.connect(["a/+"], lambda *message: after.append(message))
    await subscribed(hass, ["a/+"])
    await client.publish("a/b", b"\xff\x00")
    await eventually(lambda: after)
    await client.close()
    assert (before, after) == ([], [("a/b", b"\xff\x00", False)])


async def test_an_invalid_topic(hass):
    with pytest.raises(LinkError, match="topic invalid"):
        await HomeAssistantBroker(hass).connect(["a/#/b"], print)
