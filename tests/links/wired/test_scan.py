import asyncio
import random

import pytest

from custom_components.mbus.links.wired.scan import find_by_id, scan_primary, search
from tests.simulator.wired import Z6, CMi1020, HeatMeter, Meter, WaterMeter

from .helpers import answers, by_id, damaged, id_of


def ids(result):
    assert not result.noisy
    return sorted(id_of(found.frame) for found in result.found)


def batches(*sizes):
    starts = (20417730, 20588391, 61002217)
    return [
        WaterMeter(str(start + n), volume=start % 1000 + 7.3 * n)
        for start, size in zip(starts, sizes, strict=False)
        for n in range(size)
    ]


async def test_a_lone_meter_is_read_once(connect, clock, kind):
    meter = HeatMeter(ration=3600)
    master, _ = await connect(meter, kind=kind)
    result = await clock.finish(search(master))
    assert [found.target for found in result.found] == [by_id(meter)]
    assert meter.reads == 1


async def test_an_empty_bus(connect, clock):
    master, _ = await connect()
    result = await clock.finish(search(master))
    assert (ids(result), result.clashes) == ([], [])


async def test_140_meters_at_address_0(connect, clock):
    meters = batches(70, 50, 20)
    master, bus = await connect(*meters, timed=False)
    progress = []
    result = await clock.finish(search(master, on_progress=progress.append))
    assert ids(result) == [meter.id for meter in meters]
    assert progress == sorted(progress)
    assert progress[-1] == 1
    assert max(b - a for a, b in zip([0, *progress], progress, strict=False)) < 0.15
    assert not bus.commands
    assert {frame[1] for frame in bus.frames if frame[0] == 0x10} <= {0x40, 0x7B}


async def test_a_cancelled_search_leaves_the_bus_usable(connect, clock):
    meters = batches(20)
    master, bus = await connect(*meters)
    task = asyncio.create_task(search(master))
    await clock.run(4)
    task.cancel()
    sent = len(bus.frames)
    await clock.run(5)
    assert len(bus.frames) == sent
    assert id_of((await clock.finish(master.read(by_id(meters[3]))))[0]) == meters[3].id


@pytest.mark.parametrize(
    "options", [{"echo": True}, {"stray": b"\xfd"}, {"stray": b"\x42\x00"}], ids=str
)
async def test_converters_need_no_setting(connect, clock, kind, options):
    meters = batches(2, 2)
    master, _ = await connect(*meters, kind=kind, **options)
    assert ids(await clock.finish(search(master))) == [meter.id for meter in meters]


@pytest.mark.parametrize(
    "numbers",
    [
        ["00000010", "00000011"],
        ["00000013", "00000016", "00000025"],
        ["0500023E", "050002E5", "05000235", "05000245"],
        ["211E42AF", "211E4201"],
    ],
    ids=["one hides the other", "a phantom", "hex digits", "the digit F"],
)
async def test_meters_that_answer_in_step(connect, clock, numbers):
    master, _ = await connect(*(Meter(id, reply_delay=0.02) for id in numbers), timed=False)
    assert ids(await clock.finish(search(master))) == sorted(numbers)


@pytest.mark.parametrize("other", [{"maker": "KAM"}, {"maker": "ABD"}, {"medium": 6}], ids=str)
async def test_one_id_twice(connect, clock, other):
    meters = WaterMeter(), WaterMeter(volume=5, reply_delay=0.011, **other)
    master, _ = await connect(*meters, timed=False)
    result = await clock.finish(find_by_id(master, "20000001"))
    assert {found.target for found in result.found} == set(map(by_id, meters))


async def test_twins_are_reported_and_cost_no_other_meter(connect, clock):
    twins = WaterMeter(), WaterMeter(volume=5, reply_delay=0.011)
    master, _ = await connect(*twins, HeatMeter(), timed=False)
    result = await clock.finish(search(master))
    assert (ids(result), result.clashes) == (["30000001"], ["20000001"])


@pytest.mark.parametrize("others", [0, 1, 6])
@pytest.mark.parametrize("deaf_for", [0.2, 0.5, 0.9])
async def test_a_z6_that_is_deaf_for_a_moment(connect, clock, others, deaf_for):
    z6 = Z6("20417741", deaf_for=deaf_for)
    master, _ = await connect(z6, *batches(others))
    z6.read_dials()
    result = await clock.finish(search(master))
    assert len(ids(result)) == others + 1
    assert by_id(z6) in [found.target for found in result.found]


async def test_two_z6_that_are_deaf_in_turn(connect, clock):
    gas, water = Z6("11111111", deaf_for=0.9), Z6("22222222", medium=7, deaf_for=0.9)
    master, _ = await connect(gas, water)
    gas.read_dials()
    assert ids(await clock.finish(search(master))) == [gas.id, water.id]


async def test_a_cmi1020_whose_medium_does_not_select_it(connect, clock):
    master, _ = await connect(CMi1020(medium=2))
    [found] = (await clock.finish(search(master))).found
    assert len(await clock.finish(master.read(found.target))) == 3


async def test_one_damaged_frame_is_no_clash(connect, clock):
    master, bus = await connect(WaterMeter())
    answers(bus, None, damaged)
    result = await clock.finish(search(master))
    assert (ids(result), result.clashes) == (["20000001"], [])


async def test_maker_and_medium_narrow_the_search(connect, clock):
    water, heat = WaterMeter(), HeatMeter(maker="KAM")
    master, _ = await connect(water, heat)
    assert ids(await clock.finish(search(master, medium=4))) == [heat.id]
    assert ids(await clock.finish(search(master, maker=0x2C2D))) == [heat.id]
    assert water.reads == 0


@pytest.mark.parametrize("scan", [search, scan_primary])
async def test_a_faulty_line_ends_the_scan(connect, clock, scan):
    noise = random.Random(1)
    master, bus = await connect()
    bus.tamper = lambda request, answer: noise.randbytes(20)
    result = await clock.finish(scan(master))
    assert (result.noisy, result.found, result.clashes) == (True, [], [])
    assert len(bus.frames) < 100


async def test_a_primary_scan(connect, clock):
    z6, heat = Z6(primary=0), HeatMeter(primary=250)
    pair = WaterMeter("11111111", primary=7), WaterMeter("22222222", primary=7)
    master, _ = await connect(z6, heat, *pair)
    z6.read_dials()
    result = await clock.finish(scan_primary(master, [0, 1, 7, 250]))
    assert [found.target.primary for found in result.found] == [0, 250]
    assert (result.clashes, heat.reads) == (["7"], 1)


async def test_finding_by_id(connect, clock):
    master, _ = await connect(WaterMeter("03593578", baud=300), WaterMeter("211E42A1"))
    assert ids(await clock.finish(find_by_id(master, "3593578", 300))) == ["03593578"]
    assert ids(await clock.finish(find_by_id(master, "211e42af"))) == []
    with pytest.raises(ValueError, match="hex digits"):
        await find_by_id(master, "12x4")
