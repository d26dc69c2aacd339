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
    """A lock that serves by priority, and equals in their order of arrival.

    Polls can fill a bus completely, so a scan goes ahead of a second poll in a row.
    """

    def __init__(self) -> None:
        self._holder: asyncio.Event | None = None
        self._waiting: dict[asyncio.Event, Priority] = {}
        self._served_last = Priority.SCAN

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
            self._holder = min(self._waiting, key=self._rank)
            self._served_last = self._waiting[self._holder]
            self._holder.set()

    def _rank(self, turn: asyncio.Event) -> tuple[bool, Priority]:
        priority = self._waiting[turn]
        return priority is self._served_last is Priority.POLL, priority
