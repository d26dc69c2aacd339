"""Who gets the bus next."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from enum import IntEnum


class Priority(IntEnum):
    """The lowest goes first."""

    URGENT = 0
    POLL = 1
    SCAN = 2


class Turns:
    """A lock that serves by priority, and equals in their order of arrival."""

    def __init__(self) -> None:
        self._holder: asyncio.Event | None = None
        self._waiting: dict[asyncio.Event, Priority] = {}

    @asynccontextmanager
    async def take(self, priority: Priority) -> AsyncIterator[None]:
        """Hold the bus."""
        turn = asyncio.Event()
        self._waiting[turn] = priority
        self._pass_on()
        try:
            await turn.wait()
            yield
        finally:
            del self._waiting[turn]
            if self._holder is turn:
                self._holder = None
                self._pass_on()

    def _pass_on(self) -> None:
        if self._waiting and not self._holder:
            self._holder = min(self._waiting, key=self._waiting.__getitem__)
            self._holder.set()
