"""One connection to a bus: a request goes out, and its answer is timed and sorted."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import inf

from ...protocol.frames import LONGEST_FRAME, SHORTEST_LONG_FRAME, Heard, sort_bytes
from ..link import LinkError
from ..port import Port
from .lag import Lag
from .target import Target

BITS_PER_BYTE = 11
# EN 13757-2: an answer starts within 330 bit times and 50 ms, and 33 idle ones end a frame.
ANSWER_BITS = 330
ANSWER_MARGIN = 0.05
IDLE_BITS = 33
# Some meters miss a frame that comes within 20 ms of an answer.
PAUSE = 0.025
# How long after its time an answer is still reckoned with.
LATE_LIMIT = 1.0
REMOTE_LATE_LIMIT = 10.0
# A wait that ends so much too late shows that the event loop was held up.
STALL = 0.02
# An optical interface needs this after its wake-up, which must also have left the adapter.
WAKE_UP_PAUSE = 0.35
MAX_HEARD = 4 * LONGEST_FRAME
# What converters make of the line's settling.
_STRAY_BYTES = bytes.fromhex("00 A5 FC FD FE FF")


def is_garbled(heard: Heard) -> bool:
    """Whether there is enough noise to have been a frame."""
    return len(heard.noise) >= SHORTEST_LONG_FRAME - 1


def is_clean(heard: Heard) -> bool:
    """Whether any noise is the converter's own."""
    return not heard.noise.strip(_STRAY_BYTES) and not is_garbled(heard)


def is_acknowledged(heard: Heard) -> bool:
    """Whether there is an E5 that was not part of a broken frame."""
    return heard.acks > 0 and not is_garbled(heard)


@dataclass
class _Request:
    is_answered: Callable[[Heard], bool]
    frame_from: Target | None
    hear_all: bool
    window_end: float  # By when a meter must have begun.
    due: float  # By when we must have heard of it.
    earliest: float  # When the quickest meter's E5 would be through, if nothing delayed it.
    first_part: tuple[int, float] | None = None  # Of an unfinished frame: its length and time.


class Wire:
    """Takes one request at a time. It reads all the time, so that a hang-up shows at once."""

    def __init__(
        self, port: Port, baud: int, allowance: float, *, is_remote: bool, learns: bool = False
    ) -> None:
        """If it `learns`, probes wait only as long as the adapter has shown that it needs."""
        self.port = port
        self.baud = baud
        self.has_selection = True  # A meter stays selected while connections come and go.
        self.strays = 0  # How many bytes the converter itself makes of a request.
        self.strays_counted_at = -inf
        self.endless: set[Target] = set()  # Meters that always say that more follows.
        self.opened_at = self.last_heard = self._now()
        self.ended = asyncio.Event()
        # Until these times, an answer to an earlier request may still turn up.
        self.ack_owed_until = -inf
        self.frame_owed_until: dict[Target, float] = {}
        self._allowance = allowance
        self._lag = Lag(allowance, is_remote=is_remote, learns_delay=learns)
        self._is_remote = is_remote
        self._bytes = b""
        self._news = asyncio.Event()
        self._request: _Request | None = None
        self._reader = asyncio.create_task(self._read(), name=f"M-Bus {port.name}")

    def debtors(self) -> set[Target]:
        """The meters whose late frame may still turn up."""
        return {target for target, until in self.frame_owed_until.items() if self._now() < until}

    def inherit(self, before: Wire) -> None:
        """Reckon with what an earlier connection left unanswered: a gateway may pass it on."""
        self.ack_owed_until = before.ack_owed_until
        self.frame_owed_until = before.frame_owed_until
        self._request = before._request
        self.endless = before.endless

    def end(self) -> None:
        """Give this connection up."""
        self.ended.set()
        self._news.set()

    async def close(self) -> None:
        """Release the port."""
        self.end()
        self._reader.cancel()
        await self.port.close()
        await asyncio.wait([self._reader])

    async def settle(self) -> None:
        """Sit out the answer to a request whose caller was cancelled."""
        if self._request:
            await self._listen(self._request)

    async def set_baud(self, baud: int) -> None:
        """Change the line's speed."""
        with self._ending_if_lost():
            await self.port.set_baud(baud)
            self.baud = baud
            await self.port.set_parity(even=True)  # A wake-up may have been cut short.

    async def wake(self, length: int) -> None:
        """Send the unbroken pattern 0101 that wakes an optical interface."""
        await self._await_idle_line()
        with self._ending_if_lost():
            await self.port.set_parity(even=False)
            await self.port.write(b"\x55" * length)
            await asyncio.sleep(length * (BITS_PER_BYTE - 1) / self.baud + WAKE_UP_PAUSE)
            await self.port.set_parity(even=True)
        self._bytes = b""  # A head sees its own light.

    async def overhear(self, seconds: float) -> bytes:
        """What arrives while we say nothing."""
        self._bytes = b""
        await asyncio.sleep(seconds)
        self._check_open()
        return self._bytes

    async def ask(
        self,
        frame: bytes,
        is_answered: Callable[[Heard], bool],
        *,
        frame_from: Target | None = None,
        hear_all: bool = False,
        is_probe: bool = False,
    ) -> Heard:
        """Send a frame and listen until it is answered or the time is up.

        `hear_all` listens on for as long as a second meter could answer too.
        """
        await self._await_idle_line()
        earliest = self._now() + self._time_of(len(frame) + 2)
        window = self._time_of(len(frame) + 1) + ANSWER_BITS / self.baud + ANSWER_MARGIN
        end = self._now() + window + (self._lag.delay if is_probe else self._allowance)
        # After a miss, what was learnt of a gateway is in doubt.
        is_in_doubt = self._is_remote and frame_from in self.debtors()
        held_bytes = LONGEST_FRAME if is_in_doubt else self._lag.held_bytes
        packing = self._time_of(held_bytes) if frame_from else 0
        self._bytes = b""
        request = _Request(is_answered, frame_from, hear_all, end, end + packing, earliest)
        self._request = request
        with self._ending_if_lost():
            await self.port.write(frame)
        return await self._listen(request)

    @contextmanager
    def _ending_if_lost(self) -> Iterator[None]:
        try:
            yield
        except LinkError as error:
            if error.cause == "connection_lost":
                self.end()
            raise

    async def _await_idle_line(self) -> None:
        """Let meters turn round, and any late frame pass. Endless noise is talked over."""
        give_up = self._now() + self._time_of(LONGEST_FRAME)
        while self._now() < give_up:
            is_mid_frame = not is_clean(sort_bytes(self._bytes))
            idle_at = self.last_heard + (self._gap if is_mid_frame else self._pause)
            if self._now() >= idle_at:
                break
            await self._await_news(idle_at)
        self._check_open()

    async def _listen(self, request: _Request) -> Heard:
        give_up = request.due + 2 * self._time_of(LONGEST_FRAME) + 10 * self._allowance
        while True:
            heard = sort_bytes(self._bytes)
            is_answered = request.is_answered(heard)
            self._learn(request, heard)
            if is_answered and is_clean(heard):
                if not request.hear_all:
                    break
                end = request.window_end
            else:
                due = request.window_end if is_answered or is_garbled(heard) else request.due
                end = min(max(due, self.last_heard + self._gap), give_up)
            if self._now() < end:
                await self._await_news(end)
            elif not (end + STALL < self._now() < give_up and await self._catch_up()):
                break
        self._request = None
        self._bytes = b""
        if not is_answered and not is_garbled(heard):
            self._note_debt(request)
        return heard

    def _learn(self, request: _Request, heard: Heard) -> None:
        if is_acknowledged(heard):
            self._lag.note_acknowledgement(self.last_heard - request.earliest)
        elif is_garbled(heard):
            request.first_part = request.first_part or (len(heard.noise), self.last_heard)
        elif heard.frames and request.first_part:
            length, at = request.first_part
            bytes_later = (self.last_heard - at) / self._time_of(1)
            self._lag.note_frame(len(heard.frames[0]), length, bytes_later)

    async def _catch_up(self) -> bool:
        """Whether bytes were waiting to be read."""
        before = self.last_heard
        await asyncio.sleep(STALL)
        return self.last_heard != before

    def _note_debt(self, request: _Request) -> None:
        until = request.due + (REMOTE_LATE_LIMIT if self._is_remote else LATE_LIMIT)
        self.ack_owed_until = max(self.ack_owed_until, until)
        if request.frame_from:
            debts = {target: self.frame_owed_until[target] for target in self.debtors()}
            self.frame_owed_until = debts | {request.frame_from: until}

    async def _await_news(self, until: float) -> None:
        self._check_open()
        self._news.clear()
        timer = asyncio.get_running_loop().call_at(until, self._news.set)
        try:
            await self._news.wait()
        finally:
            timer.cancel()

    async def _read(self) -> None:
        try:
            with suppress(LinkError):
                while True:
                    data = await self.port.read()
                    self._bytes = (self._bytes + data)[-MAX_HEARD:]
                    self.last_heard = self._now()
                    self._news.set()
        finally:
            self.end()

    def _check_open(self) -> None:
        if self.ended.is_set():
            raise LinkError("connection_lost", name=self.port.name)

    @property
    def _pause(self) -> float:
        return max(PAUSE, self._time_of(1))

    @property
    def _gap(self) -> float:
        return IDLE_BITS / self.baud + ANSWER_MARGIN + self._allowance

    def _time_of(self, byte_count: int) -> float:
        return byte_count * BITS_PER_BYTE / self.baud

    @staticmethod
    def _now() -> float:
        return asyncio.get_running_loop().time()
