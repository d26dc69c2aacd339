"""The simulated products do what their manuals say, so that other tests can rely on them."""

import pytest

from custom_components.mbus.links.wired.master import Target
from custom_components.mbus.protocol.wired import outline
from tests.simulator.wired import Z6, CMi1020, HeatCostAllocator, RoomSensor, rising, wave

from .helpers import by_id, cause_of, id_of


@pytest.fixture
async def module(connect, clock):
    async def tell(data, ci=0x51):
        await clock.finish(master.send(Target(0), ci, bytes.fromhex(data)))

    module = CMi1020()
    master, _ = await connect(module, timed=False)
    module.tell, module.read = tell, lambda: clock.finish(master.read(Target(0)))
    return module


async def test_a_cmi1020_sends_the_selected_rows(module):
    async def count():
        return sum(len(outline(frame).layout) for frame in await module.read())

    assert await count() == 5 + 67
    await module.tell("0F 05 01 00 00 00 00 00 00 00 08 00")
    assert await count() == 5 + 2


async def test_a_cmi1020_after_power_on(module, clock):
    module.power_on()
    [frame] = await module.read()
    assert (id_of(frame), frame[16], frame[22]) == ("00696853", 0x12, 0x54)
    await clock.run(31)
    frame, *_ = await module.read()
    assert (id_of(frame), frame[16], frame[22]) == ("28034063", 0, 0x55)


async def test_the_relay_needs_ten_seconds_between_changes(module, clock):
    await module.tell("01 FD 1A 80")
    await module.tell("01 FD 1A 40")
    assert (module.relay_on, module.relay_changes) == (False, 1)
    await clock.run(10)
    assert (module.relay_on, module.relay_changes) == (True, 2)


async def test_a_wrong_password_is_flagged(module):
    module.meter_p1 = b"12345678"
    for command in ("01 FD 1A 80", "0F 03 02", "0F 28 00 05 41"):
        await module.tell(command)
    assert (module.relay_on, module.error_flags, module.display) == (True, 0x820600, {})
    await module.tell("0F 06 04 00")
    await module.tell("01 FD 1A 80")
    assert not module.relay_on
    await module.tell("B0", ci=0x50)
    assert (module.setting_on, module.error_flags, module.sign_on_methods) == (True, 0, 0)


async def test_a_z6_takes_a_new_address_and_rate(connect, clock):
    z6 = Z6(deaf_for=0)
    master, _ = await connect(z6)
    await clock.finish(master.send(Target(0), 0x51, b"\x01\x7a\x05"))
    assert await cause_of(clock, master.send(Target(5), 0xBD)) == "no_acknowledgement"
    await clock.finish(master.send(Target(5), 0xB8))
    assert await clock.finish(master.read(Target(5, baud=300)))


async def test_values_move_with_time(connect, clock):
    allocator = HeatCostAllocator(units=rising(100, per_hour=20))
    sensor = RoomSensor(temperature=wave(20, 2, period=4 * 3600))
    master, _ = await connect(allocator, sensor)
    await clock.run(3600)
    assert (await clock.finish(master.read(by_id(allocator))))[0][19:24].hex() == "0b6e200100"
    assert (await clock.finish(master.read(by_id(sensor))))[0][19:23].hex() == "02659808"
