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


class Clock:
    """Moves the event loop's clock and the wall clock together.

    Inside `run`, `finish` and `until`, the loop jumps to its next timer whenever it would
    otherwise sleep. Outside them time passes as usual. Code under test and simulators must
    read `loop.time()` or the wall clock, never `time.monotonic()`.
    """

    def __init__(self, loop, traveller):
        self._loop = loop
        self._traveller = traveller
        self._offset = 0.0
        self._skipping = 0
        self._jobs = set()

    def move_to(self, when):
        """Set the wall clock alone, as a restart or a time server does."""
        self._traveller.move_to(when)

    def jump(self, seconds):
        """Move both clocks at once. Every timer on the way fires late, and once."""
        self._offset += seconds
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
        if not self._skipping or not timeout:
            return real_select(timeout)
        if self._jobs:  # Work in a thread takes real time.
            return real_select(min(timeout, 0.01))
        # Unlike epoll, select makes a pseudo-terminal hand over what is on its way.
        readers = [key.fd for key in self._loop._selector.get_map().values() if key.events & 1]
        select.select(readers, [], [], min(timeout, GRACE))
        if not (events := real_select(0)):
            self.jump(timeout)
        return events

    def _track(self, job):
        self._jobs.add(job)
        job.add_done_callback(self._jobs.discard)
        return job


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
    with time_machine.travel(start, tick=True) as traveller:
        clock = Clock(loop, traveller)
        # The offset outlives the block: a monotonic clock must not run back.
        loop.time = lambda: time.monotonic() + clock._offset
        loop._selector.select = lambda timeout=None: clock._select(real_select, timeout)
        loop.run_in_executor = lambda *args: clock._track(real_submit(*args))
        try:
            yield clock
        finally:
            del loop._selector.select, loop.run_in_executor
