"""A broker that is absent, or does not answer."""

import asyncio
import gc
import os

from homeassistant.config_entries import ConfigEntryState

from tests.clock import eventually
from tests.connections.lorawan.site import CELLAR, CELLAR_TITLE, ENERGY, our_lines
from tests.simulator.lorawan import CMi4110


def open_files():
    gc.collect()
    return len(os.listdir("/dev/fd"))


async def test_absent_at_start_up(home, install):
    site = await install(CMi4110())
    await site.transmit()
    await site.broker.stop()
    await home.restart(site.entry)
    assert site.entry.state is ConfigEntryState.SETUP_RETRY
    assert site.entry.error_reason_translation_key == "broker_unreachable"
    await site.broker.start()
    await home.until(ENERGY, "12345", limit=300)
    await site.back_online()
    await site.transmit(after=60)
    assert home.state(ENERGY) == "12357"


async def test_unloaded_while_a_broker_does_not_answer(home, install):
    site = await install(CMi4110())
    await site.transmit()
    await site.broker.stop()
    await home.until(ENERGY, "unavailable")
    hung_up, logging_in = asyncio.Event(), asyncio.Event()

    async def say_nothing(reader, writer):
        await reader.read(1)
        logging_in.set()
        await reader.read()
        writer.close()
        hung_up.set()

    files = open_files()
    async with await asyncio.start_server(say_nothing, site.broker.host, site.broker.port):
        await home.clock.finish(logging_in.wait())
        await home.unload(site.entry)
        await eventually(hung_up.is_set)
    await eventually(lambda: open_files() <= files)


async def test_unloaded_while_a_command_goes_out(home, install):
    site = await install(module := CMi4110())
    await site.transmit()
    choice = {"entity_id": f"select.{CELLAR}_message_format", "option": "json"}
    call = home.hass.services.async_call("select", "select_option", choice, blocking=True)
    sending = home.hass.async_create_task(call)
    assert not sending.done()
    await home.unload(site.entry)
    await sending
    site.asked = 1
    await home.load(site.entry)
    await site.transmit()
    await site.transmit()
    assert len(module.heard) == 1


async def test_a_meter_that_stays_silent_after_an_outage_is_logged(home, install, caplog):
    site = await install(CMi4110())
    await site.transmit()
    await site.broker.stop()
    await home.until(ENERGY, "unavailable")
    home.clock.jump(73 * 3600)
    await home.clock.run(5)
    await site.broker.start()
    await site.back_online()
    await site.transmit()
    lost, back, *meter = our_lines(caplog)
    assert lost.startswith("Lost the connection")
    assert back.endswith("is back")
    assert meter == [f"{CELLAR_TITLE} has fallen silent", f"{CELLAR_TITLE} is heard again"]


async def test_another_meter_in_its_place_is_logged_once(install, caplog):
    site = await install(module := CMi4110())
    for module.meter.id in (12345678, 22222222, 22222222, 12345678, 12345678):
        await site.transmit(after=5)
    assert [line for line in our_lines(caplog) if CELLAR_TITLE in line] == [
        f"Another meter answers in place of {CELLAR_TITLE}",
        f"{CELLAR_TITLE} is back in its place",
    ]
