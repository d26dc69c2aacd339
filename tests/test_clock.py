"""The moved clock counts waiting, and not how slow or busy the machine is."""

import asyncio
import os
import threading
import time
import tty
from datetime import timedelta

import pytest

from tests.clock import START, eventually, moved_clock

STALL = 0.1


def stall():
    """Hold up the thread, as a long computation or a busy machine does."""
    time.sleep(STALL)


def stopwatch():
    """Gives a function that tells the seconds since, by the loop's clock and the wall clock."""
    loop = asyncio.get_running_loop()
    began, wall = loop.time(), time.time()
    return lambda: (loop.time() - began, time.time() - wall)


def both(seconds):
    return pytest.approx((seconds, seconds), abs=0.001)


async def test_a_stall_takes_no_time_while_skipping(clock):
    async def work():
        await asyncio.sleep(5)
        stall()
        await asyncio.sleep(5)

    elapsed = stopwatch()
    await clock.finish(work())
    assert elapsed() == both(10)


async def test_a_stall_takes_no_time_between_skips(clock):
    elapsed = stopwatch()
    await clock.run(5)
    stall()
    await clock.run(5)
    assert elapsed() == both(10)


async def test_a_stall_does_not_make_an_answer_on_a_pseudo_terminal_late(clock):
    loop, answer = asyncio.get_running_loop(), asyncio.Event()
    meter, port = os.openpty()
    tty.setraw(port)
    loop.add_reader(port, answer.set)
    loop.call_later(STALL / 8, stall)
    loop.call_later(STALL / 4, os.write, meter, b"\xe5")
    try:
        await clock.finish(answer.wait(), limit=STALL / 2)
    finally:
        loop.remove_reader(port)
        os.close(meter)
        os.close(port)


async def test_a_job_in_a_thread_is_waited_for_and_takes_no_time(clock):
    elapsed = stopwatch()
    await clock.finish(asyncio.to_thread(stall), limit=STALL / 2)
    assert elapsed() == both(0)


async def test_a_job_that_hangs_still_runs_into_a_timeout(clock, monkeypatch):
    monkeypatch.setattr("tests.clock.PATIENCE", STALL)
    release = threading.Event()
    try:
        with pytest.raises(TimeoutError):
            await clock.finish(asyncio.to_thread(release.wait, 30), limit=STALL)
    finally:
        release.set()


async def test_outside_a_skip_waiting_takes_real_time_and_moves_both_clocks(clock):
    elapsed, began = stopwatch(), time.monotonic()
    await asyncio.sleep(STALL)
    assert time.monotonic() - began >= STALL * 0.99
    assert elapsed() == both(STALL)


async def test_outside_a_skip_another_thread_is_waited_for_up_to_the_limit(clock):
    thread = threading.Thread(target=stall)
    thread.start()
    await eventually(lambda: not thread.is_alive())
    with pytest.raises(AssertionError, match="still not true"):
        await eventually(lambda: False, limit=STALL)


async def test_a_loop_that_never_waits_still_reaches_its_timers(clock):
    async def spin():
        for _ in range(10_000):
            await asyncio.sleep(0)

    with pytest.raises(TimeoutError):
        await clock.finish(spin(), limit=0.001)


async def test_the_wall_clock_stands_where_it_is_set(clock):
    elapsed, when = stopwatch(), START - timedelta(days=30)
    clock.move_to(when)
    assert time.time() == when.timestamp()
    stall()
    assert time.time() == when.timestamp()
    assert elapsed()[0] == 0


async def test_afterwards_the_loop_s_clock_runs_on_from_where_it_was():
    loop = asyncio.get_running_loop()
    with moved_clock() as clock:
        await clock.run(3600)
        last = loop.time()
    assert last <= loop.time() < last + 60
    stall()
    assert loop.time() >= last + STALL * 0.99
