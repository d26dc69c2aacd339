"""A port, read through a parser."""

import asyncio
from collections.abc import Callable

from ..port import Port
from .events import Event
from .parser import FRAME_GAP, Parser


class Stream:
    """Hands every event to `on_event`, whoever is reading and whatever they wait for."""

    def __init__(self, port: Port, parser: Parser, on_event: Callable[[Event], None]) -> None:
        self.port = port
        self.on_bytes: Callable[[bytes], None] = lambda data: None
        self.now = asyncio.get_running_loop().time
        self.last_bytes = self.now()
        self._parser = parser
        self._on_event = on_event

    async def read_bytes(self, deadline: float) -> bytes:
        """Wait for bytes that the parser is not to see. Empty if none come in time."""
        await asyncio.sleep(0)  # A backlog is read without waiting, and would hold the loop.
        try:
            async with asyncio.timeout_at(deadline):
                data = await self.port.read()
        except TimeoutError:
            return b""
        self.last_bytes = self.now()
        self.on_bytes(data)
        return data

    async def read(self, deadline: float) -> list[Event]:
        """Wait for bytes, the end of a frame or the deadline. There may be no events."""
        frame_end = self.last_bytes + FRAME_GAP
        frame_ends_first = self._parser.held and frame_end < deadline
        if data := await self.read_bytes(frame_end if frame_ends_first else deadline):
            return self._announce(self._parser.feed(data))
        return self.flush() if frame_ends_first else []

    async def read_for(self, seconds: float) -> None:
        """Keep reading for a time."""
        deadline = self.now() + seconds
        while self.now() < deadline:
            await self.read(deadline)

    def flush(self) -> list[Event]:
        """Settle what the parser holds."""
        return self._announce(self._parser.flush())

    def _announce(self, events: list[Event]) -> list[Event]:
        for event in events:
            self._on_event(event)
        return events
