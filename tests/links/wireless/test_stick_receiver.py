import logging

import pytest

from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.wireless.stick_receiver import (
    AFTER_SILENCE,
    AT_LEAST_EVERY,
    StickReceiver,
)
from tests.simulator.sticks import STICKS, Amber, Cul, Im871a, Iu891a, Rc1180

from .samples import AWKWARD, LONG, SHORT

every_kind = pytest.mark.parametrize("kind", STICKS)
FACTS = {
    "im871a": ("iM871A", "1.6", "00004A21"),
    "iu891a": ("iU891A-XL", "1.9", "00000C07"),
    "amb8465": ("AMB8465 / Metis", "2.6.0", "27004D12"),
    "cul": ("nanoCUL868", "1.67", None),
    "rc1180": ("RC1180-MBUS3", "3.15", None),
}


async def assert_hears(clock, stick, heard, mode="t1"):
    heard.clear()
    assert stick.hear(SHORT, mode=mode)
    await clock.run(1.5)
    assert [reception.telegram for reception in heard] == [SHORT]
    assert stick.harm == []


async def refusal(clock, receiver):
    with pytest.raises(LinkError) as caught:
        await clock.finish(receiver.open())
    return caught.value


@every_kind
async def test_telegrams_arrive_with_their_signal(clock, start, line, kind):
    stick, receiver = STICKS[kind](line), StickReceiver(line.url, kind)
    assert not stick.hear(SHORT)
    heard = await start(receiver)
    stick.hear(AWKWARD, -50)
    stick.hear(LONG, -98, "c1")
    await clock.run(2)
    assert heard == [(AWKWARD, pytest.approx(-50, abs=0.3)), (LONG, pytest.approx(-98, abs=0.3))]
    assert (receiver.good, receiver.damaged, receiver.facts) == (2, 0, FACTS[kind])
    assert stick.harm == []


@every_kind
@pytest.mark.parametrize(("mode", "other"), [("t1", "s1"), ("c1", "s1"), ("s1", "t1")])
async def test_each_mode(clock, start, pty, kind, mode, other):
    stick = STICKS[kind](pty)
    await assert_hears(clock, stick, await start(StickReceiver(pty.url, kind, mode)), mode)
    assert not stick.hear(SHORT, mode=other)


@pytest.mark.parametrize(
    ("kind", "options", "rssi"),
    [
        ("amb8465", {"framed": True, "adds_rssi": False}, None),
        ("amb8465", {"framed": False, "adds_rssi": False}, None),
        ("amb8465", {"framed": False, "adds_rssi": True}, -70),
        ("amb8465", {"baud": 115200}, -70),
        ("rc1180", {"adds_rssi": False}, None),
        ("iu891a", {"config_size": 7}, -70),
        ("cul", {"sends_format": "B"}, -70),
    ],
)
async def test_a_sticks_own_settings_are_followed(clock, start, pty, kind, options, rssi):
    stick = STICKS[kind](pty, **options)
    heard = await start(StickReceiver(pty.url, kind, baud=options.get("baud")))
    stick.hear(AWKWARD)
    await clock.run(2)
    assert (heard, stick.harm) == ([(AWKWARD, rssi)], [])


@pytest.mark.parametrize("kind", [*STICKS, "bare"])
async def test_a_busy_stick_is_set_up_in_between_its_telegrams(clock, start, pty, kind):
    stick = Amber(pty, framed=False) if kind == "bare" else STICKS[kind](pty)
    stick.mode, answer = "c1_t1", pty.on_data
    pty.on_data = lambda data: (stick.hear(AWKWARD), answer(data))
    heard = await start(StickReceiver(pty.url, "amb8465" if kind == "bare" else kind))
    await clock.run(2)
    assert {reception.telegram for reception in heard} <= {AWKWARD}
    await assert_hears(clock, stick, heard)


@every_kind
async def test_a_silent_restart_is_mended_unnoticed(clock, start, pty, kind, caplog):
    stick = STICKS[kind](pty)
    heard = await start(StickReceiver(pty.url, kind))
    stick.restart()
    await clock.run(AFTER_SILENCE + 10)
    await assert_hears(clock, stick, heard)
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


async def test_an_announced_restart_is_mended_at_once(clock, start, pty):
    stick = Iu891a(pty)
    heard = await start(StickReceiver(pty.url, "iu891a"))
    stick.restart()
    await clock.run(2)
    await assert_hears(clock, stick, heard)


async def test_a_stick_that_fell_back_to_its_stored_mode_is_mended(clock, start, pty):
    stick = Amber(pty)
    await start(StickReceiver(pty.url, "amb8465"))
    stick.mode = "s1"
    for _ in range(int(AT_LEAST_EVERY / 100) + 1):
        stick.hear(SHORT, mode="s1")
        await clock.run(100)
    assert stick.mode == "c1_t1"


@every_kind
async def test_a_hung_stick_is_reported_and_comes_back(clock, start, line, kind, caplog):
    stick, receiver = STICKS[kind](line), StickReceiver(line.url, kind)
    heard = await start(receiver)
    stick.silent = True
    await clock.run(AFTER_SILENCE + 200)
    assert (receiver.outage.cause, receiver.outage.details) == ("stick_silent", {"name": line.url})
    stick.restart()
    await clock.until(lambda: receiver.outage is None, step=1)
    await assert_hears(clock, stick, heard)
    assert caplog.text.count("Lost the connection") == 1


@every_kind
async def test_reading_resumes_after_a_replug_in_mid_frame(clock, start, pty, kind):
    stick, receiver = STICKS[kind](pty), StickReceiver(pty.url, kind)
    heard = await start(receiver)
    pty.write(stick.frame(LONG, -70)[:20])
    await clock.run(0.1)
    await pty.unplug()
    await clock.run(10)
    assert receiver.outage.cause == "port_missing"
    stick.restart()
    await pty.plug()
    await clock.until(lambda: receiver.outage is None, step=1)
    await assert_hears(clock, stick, heard)


async def test_losses_are_counted_by_kind(clock, start, pty):
    stick, receiver = Cul(pty, buffer=298), StickReceiver(pty.url, "cul")
    await start(receiver)
    for telegram in (LONG, SHORT, LONG):
        stick.hear(telegram)
    pty.write(b"b1944\r\n")
    await clock.run(1)
    assert (receiver.good, receiver.damaged, receiver.cut_off) == (1, 1, 2)


@pytest.mark.parametrize(
    ("kind", "options"), [("im871a", {"firmware": 0x13}), ("cul", {"commands": (b"brt",)})]
)
async def test_old_firmware_falls_back_to_t1(clock, start, pty, kind, options, caplog):
    stick, receiver = STICKS[kind](pty, **options), StickReceiver(pty.url, kind)
    heard = await start(receiver)
    await clock.run(AFTER_SILENCE + 10)
    await assert_hears(clock, stick, heard)
    assert (receiver.mode, caplog.text.count("hears only T1")) == ("t1", 1)


async def test_an_old_im871a_has_c1_alone(clock, start, pty):
    stick = Im871a(pty, firmware=0x13)
    await assert_hears(clock, stick, await start(StickReceiver(pty.url, "im871a", "c1")), "c1")


@pytest.mark.parametrize(
    ("kind", "options", "cause", "details"),
    [
        ("cul", {"commands": ()}, "stick_firmware", {}),
        ("cul", {"commands": (b"brt",)}, "stick_mode", {"mode": "C1"}),
        ("rc1180", {"output_form": 4}, "stick_output_form", {"form": "4"}),
    ],
)
async def test_an_unfit_stick_is_refused_with_the_cause(clock, pty, kind, options, cause, details):
    STICKS[kind](pty, **options)
    error = await refusal(clock, StickReceiver(pty.url, kind, "c1"))
    assert (error.cause, error.details) == (cause, {"name": pty.url, **details})


async def test_an_rc1180_left_in_configuration_mode_is_brought_out(clock, start, pty):
    stick = Rc1180(pty)
    stick.configuring = True
    await assert_hears(clock, stick, await start(StickReceiver(pty.url, "rc1180")))


@pytest.mark.parametrize(
    ("chosen", "actual"), [(one, other) for one in STICKS for other in STICKS if one != other]
)
async def test_choosing_the_wrong_kind_does_no_harm(clock, line, chosen, actual):
    stick = STICKS[actual](line)
    for _ in range(3):
        assert (await refusal(clock, StickReceiver(line.url, chosen))).cause == "stick_silent"
    assert stick.harm == []
