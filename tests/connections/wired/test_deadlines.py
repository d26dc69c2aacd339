"""A command leaves soon or never."""

import asyncio

from tests.simulator.wired import CMi1020, WaterMeter

from .commands.helpers import E350, MAINS, WATER, act, begin, failure


async def test_a_baud_change_behind_a_stalled_gateway_does_not_hold_the_mains(home, install):
    meter = CMi1020()
    _, bus = await install(meter, kind="rfc2217")
    await home.until(MAINS, "on")
    bus.line.is_stalled = True
    change = begin(home, E350, "set_baud_rate", baud_rate=300)
    await home.clock.run(0.1)
    began = home.hass.loop.time()

    await failure(home.call("switch.turn_off", entity_id=MAINS))
    assert home.hass.loop.time() - began < 16
    bus.line.is_stalled = False
    await home.clock.finish(asyncio.gather(change, return_exceptions=True))
    await home.clock.run(120)
    assert meter.relay_on


async def test_a_factory_reset_does_not_wait_long_behind_other_changes(home, install):
    meter, other = CMi1020(), WaterMeter()
    await install(meter, other)
    other.dead = True
    changes = [begin(home, WATER, "set_primary_address", address=9) for _ in range(30)]
    await home.clock.run(0.1)

    assert await failure(act(home, E350, "factory_reset", confirm=True)) == "command_held_up"
    await home.clock.finish(asyncio.gather(*changes, return_exceptions=True))
    assert meter.commands == []
