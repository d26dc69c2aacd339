"""What all sticks share: requests, and replies that come in between telegrams."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import StrEnum
from typing import ClassVar, NamedTuple

from ..link import LinkError
from ..port import Port
from .events import Event, Reply
from .parser import Parser
from .stream import Stream

# An RC1180 or Amber stick takes a foreign byte for the length of something to transmit, and
# forgets it after at most 2 s. Waiting longer than that for every reply makes sure that
# requests meant for another kind of stick never add up to a packet.
REPLY_TIMEOUT = 2.2


class Mode(StrEnum):
    """What a stick listens to."""

    C1_T1 = "c1_t1"
    T1 = "t1"
    C1 = "c1"
    S1 = "s1"


class StickFacts(NamedTuple):
    """What a stick says about itself."""

    model: str
    firmware: str | None = None
    stick_id: str | None = None


class NoAnswerError(LinkError):
    """The stick is silent, or of another kind."""

    def __init__(self, name: str) -> None:
        super().__init__("stick_silent", name=name)


class Stick(ABC):
    """The dialogue with one kind of stick. No request writes flash or transmits."""

    baud: ClassVar[int]
    parser: ClassVar[Callable[[], Parser]]
    boot_time: ClassVar[float] = 0.0  # Seconds from opening the port to the first request.
    restart_code: ClassVar[bytes | None] = None  # The message that announces a restart.

    def __init__(self, port: Port, on_event: Callable[[Event], None]) -> None:
        self._parser = type(self).parser()
        self.stream = Stream(port, self._parser, on_event)

    @abstractmethod
    async def identify(self) -> StickFacts:
        """Ask what the stick is, or raise `NoAnswerError`."""

    @abstractmethod
    async def listen(self, mode: Mode) -> bool:
        """Start receiving, after `identify`. Return whether the stick has that mode."""

    async def _ask(self, request: bytes, *codes: bytes) -> Reply:
        if reply := await self._try(request, *codes):
            return reply
        raise NoAnswerError(self.stream.port.name)

    async def _try(self, request: bytes, *codes: bytes) -> Reply | None:
        await self.stream.port.write(request)
        deadline = self.stream.now() + REPLY_TIMEOUT
        while self.stream.now() < deadline:
            for event in await self.stream.read(deadline):
                if isinstance(event, Reply) and event.code in codes:
                    return event
        return None
