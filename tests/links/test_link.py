"""Staying connected, shown with the wired master."""

import asyncio
import logging

import pytest

from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.wired.master import Master, Target
from tests.simulator.lines import PtyLine, TcpLine
from tests.simulator.wired import Bus, CMi1020


@pytest.fixture(params=["pty", "tcp"])
async def bus(request, tmp_path, clock):
    async with PtyLine(tmp_path / "tty") if request.param == "pty" else TcpLine() as line:
        with Bus(line, [CMi1020()]) as bus:
            yield bus


@pytest.mark.parametrize("present_at_start", [True, False])
async def test_an_outage_is_logged_once_each_way(bus, clock, caplog, present_at_start):
    caplog.set_level(logging.INFO, "custom_components.mbus")
    master = Master(bus.line.url)
    outages = []
    master.on_change = lambda: outages.append(master.outage is not None)
    running = asyncio.create_task(master.run())
    if present_at_start:
        await clock.run(10)
    await bus.line.unplug()
    await clock.run(600)
    with pytest.raises(LinkError, match="not connected"):
        await master.read(Target(0))
    await bus.line.plug()
    await clock.run(65)
    assert await clock.finish(master.read(Target(0)))
    assert [r.levelname for r in caplog.records if "mbus" in r.name] == ["WARNING", "INFO"]
    assert outages == [True, False]
    running.cancel()
    await asyncio.wait([running])


async def test_stopping_in_mid_request_leaves_nothing_behind(bus, clock):
    before = asyncio.all_tasks()
    master = Master(bus.line.url)
    running = asyncio.create_task(master.run())
    await clock.until(lambda: master.is_open)
    reading = asyncio.create_task(master.read(Target(0)))
    await clock.until(lambda: len(bus.frames) == 2)
    running.cancel()
    await asyncio.wait([running, reading])
    assert reading.exception().cause == "not_connected"
    assert asyncio.all_tasks() == before
    await clock.run(5)
    successor = Master(bus.line.url)
    await successor.open()
    assert await clock.finish(successor.read(Target(0)))
    await successor.close()
