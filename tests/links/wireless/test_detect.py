import asyncio

import pytest

from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.port import Port
from custom_components.mbus.links.wireless.detect import detect
from tests.simulator.sticks import STICKS, Amber, Rc1180

from .samples import AWKWARD, SHORT


async def while_repeating(clock, action, every, awaitable):
    async def repeat():
        while True:
            await asyncio.sleep(every)
            action()

    task = asyncio.create_task(repeat())
    try:
        return await clock.finish(awaitable)
    finally:
        task.cancel()


@pytest.mark.parametrize("kind", STICKS)
@pytest.mark.parametrize("mode", [None, "c1_t1"], ids=["idle", "streaming"])
async def test_each_kind_is_found_unharmed(clock, line, kind, mode):
    stick = STICKS[kind](line)
    stick.mode = mode
    found = await while_repeating(clock, lambda: stick.hear(AWKWARD), 0.3, detect(line.url))
    assert (found, stick.harm) == ((kind, stick.baud), [])
    assert not getattr(stick, "configuring", False)


async def test_a_telegram_that_ends_like_a_prompt_is_no_rc1180(clock, line):
    stick = Amber(line, framed=False, adds_rssi=False)
    stick.mode = "t1"
    found = await while_repeating(clock, lambda: stick.hear(AWKWARD), 0.3, detect(line.url))
    assert (found.kind, stick.harm) == ("amb8465", [])


@pytest.mark.parametrize("baud", [1200, 2400, 4800, 19200, 38400, 56000, 115200])
async def test_an_amber_is_found_at_its_stored_speed(clock, pty, baud):
    stick = Amber(pty, baud)
    assert await clock.finish(detect(pty.url)) == ("amb8465", baud)
    assert stick.harm == []


async def test_a_given_speed_is_used_for_every_kind(clock, pty):
    Rc1180(pty, 9600)
    assert await clock.finish(detect(pty.url, 9600)) == ("rc1180", 9600)


@pytest.mark.parametrize("every", [0.5, 16])
async def test_a_text_source_is_recognised(clock, line, every):
    def write():
        if line.baud in (None, 115200):
            line.write(f"{SHORT.hex()}\n".encode())

    assert (await while_repeating(clock, write, every, detect(line.url))).kind == "text"


@pytest.mark.parametrize("echoes", [False, True])
async def test_anything_else_is_unknown(clock, line, echoes):
    if echoes:
        line.on_data = line.write
    with pytest.raises(LinkError) as caught:
        await clock.finish(detect(line.url))
    assert (caught.value.cause, caught.value.details) == ("stick_unknown", {"name": line.url})


@pytest.mark.parametrize(
    ("kind", "request_", "harm"),
    [
        ("rc1180", b"\x02ab", "transmission"),
        ("rc1180", b"\x00M", "flash write"),
        ("amb8465", b"\x02ab", "transmission"),
        ("amb8465", bytes.fromhex("FF1100EE"), "flash write"),
        ("cul", b"e\n", "flash write"),
        ("im871a", bytes.fromhex("A5010304 01 0203 00"), "flash write"),
    ],
)
async def test_the_simulators_do_notice_harm(clock, pty, kind, request_, harm):
    stick = STICKS[kind](pty)
    port = await Port.open(pty.url, stick.baud)
    await port.write(request_)
    await clock.run(1)
    await port.close()
    assert stick.harm == [harm]
