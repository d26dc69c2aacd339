"""A clock that skips waiting, while bytes still cross real ports and sockets."""

import asyncio
import select
import time
from contextlib import contextmanager
from datetime import UTC, datetime

import time_machine

START = datetime(2026, 12, 1, 12, 0, tzinfo=UTC)
# Real seconds that the kernel gets to deliver bytes before time moves on.
GRACE = 0.0002
# Real seconds that a job in a thread gets before it counts as hung, and time moves on.
PATIENCE = 10
# The least that a turn of the loop takes, so that one that never waits still reaches its timers.
TURN = 1e-6


class Clock:
    """Moves the event loop's clock and the wall clock together.

    Both stand still while code runs, however slow or busy the machine is. Inside `run`, `finish`
    and `until`, the loop waits for its jobs in threads, which take no time either, and jumps to
    its next timer whenever it would otherwise sleep. Outside them it really sleeps, and that
    time counts, so other programs and threads can keep up. Code under test and simulators must
    read `loop.time()` or the wall clock, never `time.monotonic()`.
    """

    def __init__(self, loop, traveller):
        self._loop = loop
        self._traveller = traveller
        self._now = loop.time()
        self._skipping = 0
        self._jobs = {}  # Each with the real time at which it counts as hung.

    def move_to(self, when):
        """Set the wall clock alone, as a restart or a time server does."""
        self._traveller.move_to(when)

    def jump(self, seconds):
        """Move both clocks at once. Every timer on the way fires late, and once."""
        self._now += seconds
        self._traveller.shift(seconds)

    async def run(self, seconds):
        """Let that much time pass, with every timer on the way firing on time."""
        await self.finish(asyncio.sleep(seconds), limit=seconds + 60)

    async def finish(self, awaitable, limit=3600):
        """Await something that takes time, and return its result."""
        self._skipping += 1
        try:
            async with asyncio.timeout(limit):
                return await awaitable
        finally:
            self._skipping -= 1

    async def until(self, condition, limit=120, step=0.05):
        """Let time pass until a condition holds."""
        await self.finish(eventually(condition, limit, step), limit + 60)

    def _select(self, real_select, timeout):
        wait = self._skip if self._skipping and timeout else _sleep
        events, seconds = wait(real_select, timeout)
        self.jump(max(seconds, TURN))
        return events

    def _skip(self, real_select, timeout):
        """Gives the events, and the seconds that count as having passed."""
        if self._jobs:
            patience = max(self._jobs.values()) - time.monotonic()
            # The end of a job wakes the loop.
            return (real_select(patience), 0) if patience > 0 else _sleep(real_select, timeout)
        # Unlike epoll, select makes a pseudo-terminal hand over what is on its way.
        readers = [key.fd for key in self._loop._selector.get_map().values() if key.events & 1]
        select.select(readers, [], [], min(timeout, GRACE))
        events = real_select(0)
        return events, 0 if events else timeout

    def _track(self, job):
        self._jobs[job] = time.monotonic() + PATIENCE
        job.add_done_callback(self._jobs.pop)
        return job


def _sleep(real_select, timeout):
    """Really wait. Gives the events, and the seconds it took, short of any oversleeping."""
    began = time.monotonic()
    events = real_select(timeout)
    seconds = time.monotonic() - began
    return events, seconds if timeout is None else min(seconds, timeout)


async def eventually(condition, limit=10, step=0.01):
    """Wait until a condition holds. In real time unless the clock is skipping."""
    loop = asyncio.get_running_loop()
    deadline = loop.time() + limit
    while not condition():
        assert loop.time() < deadline, f"still not true after {limit} s"
        await asyncio.sleep(step)


@contextmanager
def moved_clock(start=START):
    """Put the running loop and the wall clock under a `Clock`."""
    loop = asyncio.get_running_loop()
    real_select, real_submit = loop._selector.select, loop.run_in_executor
    with time_machine.travel(start, tick=False) as traveller:
        clock = Clock(loop, traveller)
        loop.time = lambda: clock._now
        loop._selector.select = lambda timeout=None: clock._select(real_select, timeout)
        loop.run_in_executor = lambda *args: clock._track(real_submit(*args))
        try:
            yield clock
        finally:
            del loop._selector.select, loop.run_in_executor
            # The offset outlives the block: a monotonic clock must not run back.
            offset = clock._now - time.monotonic()
            loop.time = lambda: time.monotonic() + offset
