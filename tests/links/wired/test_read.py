import asyncio

import pytest

from custom_components.mbus.links.wired.master import Target
from tests.simulator.wired import Z6, CMi1020, Meter, WaterMeter, integer

from .helpers import answers, by_id, cause_of, damaged, id_of, in_parts, lost, numbers


async def test_a_primary_read_resets_and_toggles_the_fcb(connect, clock, kind):
    master, bus = await connect(in_parts(3), kind=kind)
    assert numbers(await clock.finish(master.read(Target(1)))) == [0, 1, 2]
    sent = [frame.hex() for frame in bus.frames]
    assert sent == ["1040014116", "107b017c16", "105b015c16", "107b017c16"]


async def test_a_secondary_read_selects_and_starts_afresh_each_time(connect, clock, kind):
    meter = in_parts(3, maker="GWF", version=0x33)
    master, bus = await connect(meter, WaterMeter(primary=1), kind=kind)
    assert numbers(await clock.finish(master.read(by_id(meter), first_only=True))) == [0]
    sent = [frame.hex() for frame in bus.frames]
    assert sent[:2] == ["1040fd3d16", "680b0b6853fd5278563412e61e3307f416"]
    assert numbers(await clock.finish(master.read(by_id(meter)))) == [0, 1, 2]


@pytest.mark.parametrize("fault", [lost, damaged])
async def test_a_retry_keeps_the_fcb(connect, clock, fault):
    master, bus = await connect(in_parts(3))
    answers(bus, None, None, fault)
    assert numbers(await clock.finish(master.read(Target(1)))) == [0, 1, 2]
    assert [frame[1] for frame in bus.frames] == [0x40, 0x7B, 0x5B, 0x5B, 0x7B]


@pytest.mark.parametrize(
    ("changes", "requests"),
    [
        ([lost, damaged, lost], 6),
        ([lambda _: b"\xe5"], 4),
        ([lambda _: WaterMeter(primary=1).hear(0x7B, 1)], 4),
    ],
    ids=["failure", "E5", "another meter"],
)
async def test_what_was_read_is_kept(connect, clock, changes, requests):
    master, bus = await connect(in_parts(4))
    answers(bus, None, None, None, *changes)
    assert numbers(await clock.finish(master.read(Target(1)))) == [0, 1]
    assert len(bus.frames) == requests


@pytest.mark.parametrize(("parts", "kept"), [(1, 1), (2, 2), (40, 16)])
async def test_a_meter_that_always_says_more_is_cut_off(connect, clock, parts, kept):
    master, _ = await connect(in_parts(parts, always_more=True))
    assert numbers(await clock.finish(master.read(Target(1)))) == list(range(kept))


@pytest.mark.parametrize(
    "options",
    [
        {"echo": True},
        {"stray": b"\x00"},
        {"stray": b"\x68\x10\x37"},
        {"echo": True, "stray": b"\xfd\xa5", "split": (3, 0.1)},
        {"baud": 300},
        {"baud": 38400},
    ],
    ids=str,
)
async def test_converters_need_no_setting(connect, clock, kind, options):
    meter = in_parts(2, id="E5E5E5E5", primary=0xE5)
    master, _ = await connect(meter, kind=kind, **options)
    for target in (Target(0xE5), by_id(meter)):
        assert numbers(await clock.finish(master.read(target))) == [0, 1]
    meter.dead = True
    assert not await clock.finish(master.is_occupied(Target(0xE5)))
    assert not await clock.finish(master.is_occupied(by_id(meter)))


async def test_failures_name_their_cause(connect, clock):
    master, bus = await connect(WaterMeter("11111111"), WaterMeter("22222222"))
    assert await cause_of(clock, master.read(Target(9))) == "no_answer"
    assert len(bus.frames) == 3
    assert await cause_of(clock, master.read(Target(0))) == "bad_frame"
    assert await clock.finish(master.is_occupied(Target(0)))


async def test_a_reply_must_carry_the_selected_address(connect, clock):
    meter, other = WaterMeter("11111111"), WaterMeter("22222222")
    master, bus = await connect(meter)
    bus.tamper = lambda request, answer: other.hear(0x4B, 0) if len(answer) > 1 else answer
    assert await cause_of(clock, master.read(by_id(meter))) == "no_answer"


async def test_application_errors_and_alarms_are_returned(connect, clock):
    meter = WaterMeter(primary=1)
    master, _ = await connect(meter)
    for target in (Target(1), by_id(meter)):
        meter.application_error, meter.alarm = 9, None
        assert await clock.finish(master.read(target)) == [bytes.fromhex("68040468080170098216")]
        assert await clock.finish(master.request_alarm(target)) is None
        meter.alarm = 4
        assert (await clock.finish(master.request_alarm(target))).hex() == "68040468080171047e16"


async def test_meters_at_two_rates_share_a_serial_bus(connect, clock):
    master, _ = await connect(WaterMeter(primary=1, baud=300), WaterMeter(primary=2))
    assert await cause_of(clock, master.read(Target(1))) == "no_answer"
    assert await clock.finish(master.read(Target(1, baud=300)))
    assert await clock.finish(master.read(Target(2)))


async def test_a_deaf_z6_is_read_after_its_pause(connect, clock):
    z6 = Z6(deaf_for=0.95)
    master, _ = await connect(z6)
    z6.read_dials()
    [frame] = await clock.finish(master.read(by_id(z6, retry_delay=1)))
    assert frame[19:-2].hex() == "0d78064342413332310c1321436507"


async def test_a_cmi1020_gives_all_its_telegrams(connect, clock):
    master, _ = await connect(CMi1020())
    frames = await clock.finish(master.read(Target(0)))
    assert [frame[-3] for frame in frames] == [0x1F, 0x1F, 0x0F]


async def test_a_dead_meter_gives_up_the_bus_between_tries(connect, clock):
    master, bus = await connect(WaterMeter(primary=2))
    dead, alive = master.read(Target(1, retry_delay=1)), master.read(Target(2))
    await clock.finish(asyncio.gather(dead, alive, return_exceptions=True))
    assert [frame[2] for frame in bus.frames] == [1, 2, 2, 1, 1]


async def test_urgent_requests_go_first_and_a_scan_between_polls(connect, clock):
    master, bus = await connect(*(WaterMeter(primary=n) for n in range(1, 6)))
    await clock.finish(
        asyncio.gather(
            master.read(Target(1)),
            master.probe(Target(5)),
            master.read(Target(3)),
            master.read(Target(4)),
            master.read(Target(2), urgent=True),
        )
    )
    assert [frame[2] for frame in bus.frames] == [1, 1, 2, 2, 3, 3, 5, 5, 4, 4]


@pytest.mark.parametrize("requests", [1, 2])
async def test_the_answer_to_a_cancelled_request_goes_to_nobody(connect, clock, kind, requests):
    slow = Meter("11111111", primary=1, records=[integer("04 13", 1)], reply_delay=0.18)
    master, bus = await connect(slow, WaterMeter("22222222", primary=2), kind=kind)
    for then, expected in ((Target(3, tries=1), False), (Target(2, tries=1), True)):
        bus.frames.clear()
        task = asyncio.create_task(master.read(Target(1)))
        await clock.until(lambda: len(bus.frames) == requests, step=0.01)
        task.cancel()
        assert await clock.finish(master.is_occupied(then)) is expected
    assert id_of((await clock.finish(master.read(Target(2))))[0]) == "22222222"


@pytest.mark.parametrize("baud", [2400, 9600])
async def test_a_meter_that_needs_a_pause_after_each_answer(connect, clock, kind, baud):
    meter = in_parts(3, needs_pause=0.02)
    master, _ = await connect(meter, kind=kind, baud=baud)
    for target in (Target(1, tries=1), by_id(meter, tries=1), by_id(meter, tries=1)):
        assert numbers(await clock.finish(master.read(target))) == [0, 1, 2]
