"""Deadlines for what a command waits for. One that leaves late surprises whoever gave it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from ...links.link import LinkError

# Seconds. The first is longer than a relay's rest, or an ordinary change of address.
BRIEFLY = 15.0
IN_A_QUEUE = 60.0  # Behind other commands of the same kind, none of which is urgent.


@asynccontextmanager
async def within(seconds: float) -> AsyncIterator[None]:
    """Give the command up if this block takes longer."""
    try:
        async with asyncio.timeout(seconds):
            yield
    except TimeoutError:
        raise LinkError("command_held_up") from None


@asynccontextmanager
async def turn(lock: asyncio.Lock, seconds: float) -> AsyncIterator[None]:
    """Hold a lock, unless it takes longer than that to get it."""
    async with within(seconds):
        await lock.acquire()
    try:
        yield
    finally:
        lock.release()
