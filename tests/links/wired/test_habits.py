"""What real meters and converters do that the standard does not lead one to expect."""

import asyncio
from itertools import count

import pytest

from custom_components.mbus.links.wired.master import Target
from custom_components.mbus.links.wired.scan import scan_primary, search
from tests.simulator.wired import CMi1020, HeatMeter, Meter, OpticalHeatMeter, WaterMeter, integer

from .helpers import CUT_MAINS, by_id, cause_of, id_of

IDS = ["11223341", "55667782", "90817263"]


def ids(result):
    assert (result.noisy, result.clashes, result.mute) == (False, [], [])
    return sorted(id_of(found.frame) for found in result.found)


def values(frames):
    return [frame[21] for frame in frames]


@pytest.mark.parametrize("stray", [b"", b"\x00"])
async def test_a_collision_that_arrives_as_one_byte(connect, clock, stray):
    master, bus = await connect(*map(WaterMeter, IDS), stray=stray)
    bus.breaks = True
    assert ids(await clock.finish(search(master))) == IDS
    assert (await clock.finish(scan_primary(master, [0]))).clashes == ["0"]


async def test_acknowledgements_that_sound_like_one_and_then_such_a_collision(connect, clock):
    master, bus = await connect(*map(WaterMeter, IDS))
    bus.tamper = lambda request, answer: answer and (b"\x00" if request[1] == 0x7B else b"\xe5")
    result = await clock.finish(scan_primary(master, [0]))
    assert (result.clashes, result.mute) == (["0"], [])


async def test_a_collision_of_one_byte_keeps_a_command_from_leaving(connect, clock):
    master, bus = await connect(WaterMeter())
    bus.tamper = lambda request, answer: b"\x00" if request[1] == 0x7B else answer
    assert await cause_of(clock, master.send(Target(0), *CUT_MAINS)) == "bad_frame"
    assert (len(bus.frames), bus.commands) == (2, [])


@pytest.mark.parametrize("stray", [b"", b"\xfd"])
@pytest.mark.parametrize("ack", [b"\xa5", b"\xfd"])
async def test_another_byte_stands_in_for_e5(connect, clock, ack, stray):
    meter = WaterMeter(ack=ack)
    master, _ = await connect(meter, stray=stray)
    [found] = (await clock.finish(search(master))).found
    for target in (found.target, found.target, Target(0)):
        await clock.run(100)
        assert id_of((await clock.finish(master.read(target)))[0]) == meter.id
    await clock.finish(master.send(found.target, *CUT_MAINS))
    assert meter.commands == [CUT_MAINS]


async def test_a_converter_s_stray_byte_acknowledges_nothing(connect, clock):
    master, bus = await connect(WaterMeter(), stray=b"\xa5")
    assert not await clock.finish(master.is_occupied(Target(1)))
    bus.tamper = lambda request, answer: b"" if request[0] == 0x68 else answer
    assert await cause_of(clock, master.send(Target(0), *CUT_MAINS)) == "no_acknowledgement"


async def test_a_meter_that_stayed_selected_starts_afresh_after_a_reconnection(connect, clock):
    counter = count()
    meter = Meter(records=[lambda: integer("01 13", next(counter))])
    meter.restarts_on_selection = False
    master, bus = await connect(meter, kind="tcp")
    for expected in range(3):
        assert values(await clock.finish(master.read(by_id(meter)))) == [expected]
        await clock.run(10)
        bus.line.hang_up()
        await clock.run(5)


@pytest.mark.parametrize("numbers", [IDS, ["11223341", "55667781", "90817261"]])
async def test_a_search_spends_no_rationed_readout_on_a_collision(connect, clock, numbers):
    meters = [HeatMeter(id, ration=3600) for id in numbers]
    master, _ = await connect(*meters)
    assert ids(await clock.finish(search(master))) == numbers
    assert [meter.reads for meter in meters] == [1, 1, 1]


async def test_a_meter_whose_ration_is_used_up_is_no_clash(connect, clock):
    master, _ = await connect(HeatMeter(ration=3600), timed=False)
    await clock.finish(master.read(Target(0)))
    for scan, place in ((search(master), "30000001"), (scan_primary(master, [0]), "0")):
        result = await clock.finish(scan)
        assert (result.found, result.clashes, result.mute) == ([], [], [place])


@pytest.mark.parametrize("odd", ["7654321F", "7654324F", "765432F1"])
async def test_an_id_with_f_among_others(connect, clock, odd):
    numbers = sorted([*IDS[:2], "12345671", odd])
    master, _ = await connect(*map(WaterMeter, numbers))
    assert ids(await clock.finish(search(master))) == numbers


async def test_an_id_with_f_beside_two_of_its_batch(connect, clock):
    numbers = ["12345601", "12345612", "1234562F"]
    meters = (WaterMeter(id, reply_delay=0.02 + n / 100) for n, id in enumerate(numbers))
    master, _ = await connect(*meters)
    assert ids(await clock.finish(search(master))) == numbers


@pytest.mark.parametrize("parts", [2, 4])
async def test_telegrams_that_share_one_layout(connect, clock, parts):
    master, _ = await connect(Meter(telegrams=[[integer("01 13", n)] for n in range(parts)]))
    assert values(await clock.finish(master.read(Target(0)))) == list(range(parts))


async def test_one_telegram_that_changes_and_always_says_more(connect, clock):
    counter = count()
    meter = Meter(records=[lambda: integer("01 13", next(counter))], always_more=True)
    master, _ = await connect(meter, timed=False)
    assert values(await clock.finish(master.read(Target(0)))) == [0]
    meter.reads = 0
    assert len(await clock.finish(master.read(Target(0)))) == 1
    assert meter.reads == 2


async def test_a_wake_up_that_is_cut_short_leaves_the_parity_right(connect, clock):
    master, bus = await connect(WaterMeter(primary=1), kind="rfc2217")
    waking = asyncio.create_task(master.read(Target(254, wake_up="long")))
    await clock.run(1)
    assert bus.line.has_parity is False
    waking.cancel()
    assert await clock.finish(master.read(Target(1, tries=1)))


async def test_an_optical_meter_takes_a_command(connect, clock):
    meter = OpticalHeatMeter()
    master, _ = await connect(meter)
    await clock.finish(master.send(Target(254, wake_up="short"), 0x50, verify=lambda _: None))
    assert meter.commands == [(0x50, b"")]


async def test_a_plain_gateway_cannot_wake_a_meter(connect, clock):
    master, _ = await connect(OpticalHeatMeter(), kind="tcp")
    cause = await cause_of(clock, master.read(Target(254, wake_up="short")))
    assert cause == "wake_up_impossible"


@pytest.mark.parametrize("make", [WaterMeter, CMi1020])
async def test_the_simulator_gives_data_to_a_first_request_with_fcb_0(make):
    """Other masters, libmbus among them, begin so."""
    meter = make()
    assert meter.hear(0x53, 0xFD, 0x52, 8 * b"\xff") == b"\xe5"
    assert id_of(meter.hear(0x5B, 0xFD)) == meter.id
