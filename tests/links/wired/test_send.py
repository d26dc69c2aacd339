import asyncio
import logging

import pytest

from custom_components.mbus.links.wired.master import Target
from tests.simulator.wired import Z6, CMi1020, Meter, WaterMeter, integer

from .helpers import CUT_MAINS, answers, by_id, cause_of, id_of, in_parts, lost


@pytest.mark.parametrize("address", [lambda _: Target(0), by_id], ids=["primary", "secondary"])
async def test_no_command_is_ignored_as_a_repeat(connect, clock, kind, address):
    meter = CMi1020()
    master, _ = await connect(meter, kind=kind)
    seen = []
    for rate in (1, 2, 3):
        command = master.send(address(meter), 0x51, bytes([0x0F, 3, rate]), verify=seen.extend)
        await clock.finish(command)
        assert meter.rate == rate
    assert [id_of(frame) for frame in seen] == [meter.id] * 3


async def test_a_lost_acknowledgement_does_not_make_the_meter_obey_twice(connect, clock):
    meter = CMi1020()
    master, bus = await connect(meter)
    answers(bus, None, None, None, lost)
    await clock.finish(master.send(Target(0), *CUT_MAINS))
    assert [frame.hex() for frame in bus.commands] == ["6807076873005101fd1a805c16"] * 2
    assert meter.commands == [CUT_MAINS]
    answers(bus, None, None, None, lost, lost, lost)
    assert await cause_of(clock, master.send(Target(0), *CUT_MAINS)) == "no_acknowledgement"


async def test_verify_can_refuse(connect, clock):
    def refuse(frames):
        raise LookupError(id_of(frames[0]))

    master, bus = await connect(CMi1020())
    with pytest.raises(LookupError, match="28034063"):
        await clock.finish(master.send(Target(0), *CUT_MAINS, verify=refuse))
    assert not bus.commands


@pytest.mark.parametrize("delay", [0.005, 0.006, 0.05, 0.18])
async def test_two_meters_at_one_address_get_no_command(connect, clock, kind, delay):
    meters = Meter("11111111", reply_delay=0.005), Meter("22222222", reply_delay=delay)
    master, bus = await connect(*meters, kind=kind)
    assert await cause_of(clock, master.send(Target(0), *CUT_MAINS)) == "bad_frame"
    assert not bus.commands


@pytest.mark.parametrize("requests", [0, 1, 2, 3])
async def test_a_cancelled_command_is_not_sent(connect, clock, requests):
    master, bus = await connect(CMi1020())
    task = asyncio.create_task(master.send(Target(0), *CUT_MAINS))
    await clock.until(lambda: len(bus.frames) == requests, step=0.005)
    task.cancel()
    await clock.run(30)
    assert await clock.finish(master.read(Target(0)))
    assert not bus.commands


async def test_a_command_does_not_outlive_an_outage(connect, clock, kind):
    master, bus = await connect(CMi1020(), kind=kind)
    await clock.run(10)
    poll, command = master.read(Target(0)), master.send(Target(0), *CUT_MAINS)
    both = asyncio.gather(poll, command, return_exceptions=True)
    await clock.until(lambda: len(bus.frames) == 2)
    await bus.line.unplug()
    assert [error.cause for error in await clock.finish(both)] == ["not_connected"] * 2
    await bus.line.plug()
    await clock.run(120)
    assert master.is_open
    assert not bus.commands


async def test_a_command_cut_off_by_a_hang_up_is_not_repeated(connect, clock):
    master, bus = await connect(CMi1020(), kind="tcp")
    await clock.run(10)
    answers(bus, None, None, None, lambda _: bus.line.hang_up())
    assert await cause_of(clock, master.send(Target(0), *CUT_MAINS)) == "connection_lost"
    await clock.run(60)
    assert len(bus.commands) == 1


async def test_service_mode_reaches_every_z6(connect, clock):
    meters = Z6("11111111"), Z6("22222222")
    master, _ = await connect(*meters)
    await clock.finish(master.send(Target(0xFE), 0x51, bytes.fromhex("0F 07 5F")))
    assert all(meter.service_mode for meter in meters)


async def test_too_much_data_is_refused_before_a_byte_is_sent(connect):
    master, bus = await connect(WaterMeter())
    with pytest.raises(ValueError, match="not 253"):
        await master.send(Target(0), 0x51, bytes(253))
    assert not bus.line.received


async def test_a_password_and_its_echo_reach_no_log(connect, clock, kind, caplog):
    caplog.set_level(logging.DEBUG)
    meter = CMi1020()
    master, _ = await connect(meter, kind=kind, echo=True, timed=False)
    await clock.finish(master.send(Target(0), 0x51, b"\x0f\x0173519264"))
    assert meter.p1 == b"73519264"
    for spelling in ("73519264", "37333531", "37 33 35 31"):
        assert spelling not in caplog.text


async def test_a_stalled_event_loop_does_not_garble_the_proof(connect, clock, kind):
    meter = CMi1020()
    master, _ = await connect(meter, kind=kind)
    command = asyncio.create_task(master.send(Target(0), *CUT_MAINS))
    await clock.until(lambda: meter.reads)
    await clock.run(0.5)
    clock.jump(1)
    await clock.finish(command)
    assert meter.commands == [CUT_MAINS]


@pytest.mark.parametrize("address", [lambda _: Target(0), by_id], ids=["primary", "secondary"])
async def test_data_in_reply_to_a_command_is_returned(connect, clock, kind, address):
    meter = WaterMeter()
    meter.replies[0xB1] = [integer("02 2B", 0x1234)]
    master, bus = await connect(meter, kind=kind)
    reply = await clock.finish(master.send(address(meter), 0xB1))
    assert reply[19:-2].hex() == "022b3412"
    assert len(bus.commands) == 1
    assert await clock.finish(master.send(address(meter), 0x50)) is None


async def test_an_error_in_reply_to_a_command_is_no_acknowledgement(connect, clock):
    master, bus = await connect(WaterMeter())
    busy = bytes.fromhex("68 04 04 68 08 00 70 08 80 16")
    bus.tamper = lambda request, answer: busy if request[0] == 0x68 else answer
    assert await cause_of(clock, master.send(Target(0), *CUT_MAINS)) == "no_acknowledgement"


async def test_a_baud_change_behind_a_stalled_gateway_holds_no_command(connect, clock):
    master, bus = await connect(CMi1020(baud=300), kind="rfc2217")
    await clock.run(10)
    bus.line.is_stalled = True
    command = asyncio.create_task(master.send(Target(0, baud=300), *CUT_MAINS))
    await clock.run(6)
    assert command.done()
    assert command.exception().cause == "not_connected"
    bus.line.is_stalled = False
    await clock.run(60)
    assert await clock.finish(master.read(Target(0, baud=300), first_only=True))
    assert not bus.commands


async def test_a_command_that_cannot_get_the_bus_in_time_is_dropped(connect, clock):
    master, bus = await connect(CMi1020(), in_parts(16))
    reads = asyncio.gather(*(master.read(Target(1), urgent=True) for _ in range(20)))
    await clock.run(0.1)
    assert await cause_of(clock, master.send(Target(0), *CUT_MAINS)) == "bus_busy"
    await clock.finish(reads)
    await clock.run(60)
    assert not bus.commands
