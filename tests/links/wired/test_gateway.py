"""A TCP gateway that closes, hangs, splits frames and answers late."""

import asyncio
import logging

import pytest

from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.wired.master import Target
from tests.simulator.wired import CMi1020, WaterMeter

from .helpers import CUT_MAINS, answers, by_id, cause_of, id_of, in_parts, numbers


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.INFO, "custom_components.mbus")
    return lambda: [r.levelname for r in caplog.records if "mbus" in r.name]


async def test_closing_idle_connections_costs_no_reading(connect, clock, logged):
    master, bus = await connect(WaterMeter(), kind="tcp")
    for pause in (0, 0.01, 5):
        await clock.run(10)
        bus.line.hang_up()
        await clock.run(pause)
        assert await clock.finish(master.read(Target(0, tries=1)))
    assert not logged()


async def test_a_hung_gateway_is_reconnected(connect, clock, logged):
    master, bus = await connect(WaterMeter(), kind="tcp")
    assert await clock.finish(master.read(Target(0)))
    bus.hang()
    await clock.run(30)
    assert await clock.finish(master.read(Target(0)))
    assert not logged()


async def test_a_dead_meter_makes_no_log_noise(connect, clock, logged):
    master, _ = await connect(kind="tcp")
    for _ in range(5):
        await clock.run(30)
        assert await cause_of(clock, master.read(Target(0))) == "no_answer"
    assert not logged()


async def test_a_gateway_may_hold_a_frame_until_it_is_whole(connect, clock):
    master, bus = await connect(CMi1020(), kind="tcp")
    bus.packed = True
    assert len(await clock.finish(master.read(Target(0, tries=1)))) == 3


@pytest.mark.parametrize(("packed", "is_brief"), [(False, True), (True, False)])
async def test_only_such_a_gateway_is_given_that_long(connect, clock, packed, is_brief):
    master, bus = await connect(WaterMeter(), kind="tcp")
    bus.packed = packed
    await clock.finish(master.read(Target(0)))
    bus.tamper = lambda request, answer: b"" if request[1] == 0x7B else answer
    now = asyncio.get_running_loop().time
    began = now()
    assert await cause_of(clock, master.read(Target(0, tries=1))) == "no_answer"
    assert (now() - began < 1.2) is is_brief  # The time of the longest frame.


async def test_a_gateway_that_begins_to_hold_frames_costs_no_reading(connect, clock):
    master, bus = await connect(CMi1020(), kind="tcp")
    await clock.finish(master.read(Target(0)))
    bus.packed = True
    for _ in range(2):
        assert len(await clock.finish(master.read(Target(0)))) == 3
        await clock.run(15)


@pytest.mark.parametrize("latency", [0.8, 1.5, 2.2, 3, 4.5, 8])
@pytest.mark.parametrize("address", [lambda m: Target(m.primary), by_id], ids=["primary", "id"])
async def test_a_late_answer_is_never_the_next_meters(connect, clock, latency, address):
    meters = [WaterMeter(f"{n}" * 8, primary=n) for n in (1, 2, 3)]
    master, bus = await connect(*meters, kind="tcp", latency=latency)
    reads = asyncio.gather(*(master.read(address(m)) for m in meters * 3), return_exceptions=True)
    for meter, result in zip(meters * 3, await clock.finish(reads), strict=True):
        assert isinstance(result, LinkError) or id_of(result[0]) == meter.id
    bus.latency = 0
    await clock.run(10)
    assert id_of((await clock.finish(master.read(address(meters[0]))))[0]) == "11111111"


@pytest.mark.parametrize("latency", [0.8, 1.1, 1.5, 2.2, 3, 4.5])
async def test_a_late_answer_acknowledges_no_command(connect, clock, latency):
    master, bus = await connect(WaterMeter(), WaterMeter(primary=1), kind="tcp", latency=latency)
    bus.tamper = lambda request, answer: b"" if request[0] == 0x68 else answer
    polls = asyncio.gather(*(master.read(Target(n % 2)) for n in range(8)), return_exceptions=True)
    await clock.run(5)
    cause = await cause_of(clock, master.send(Target(0), *CUT_MAINS))
    assert cause in ("no_answer", "no_acknowledgement", "bad_frame")
    await clock.finish(polls)


async def test_a_late_telegram_and_its_repeat_count_once(connect, clock):
    def delay(seconds):
        return lambda answer: setattr(bus, "latency", seconds) or answer

    master, bus = await connect(in_parts(4), kind="tcp")
    answers(bus, None, None, delay(2.5), delay(0))
    assert numbers(await clock.finish(master.read(Target(1)))) == [0, 1, 2, 3]
