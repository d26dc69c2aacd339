"""What is said to one meter while the bus is held."""

import asyncio
from collections.abc import Callable
from typing import NamedTuple

from ...protocol.frames import (
    ANYONE,
    CI_ERROR,
    FCB,
    MAX_PRIMARY,
    REQ_UD1,
    REQ_UD2,
    SELECTED,
    SND_NKE,
    SND_UD,
    Heard,
    long_frame,
    parse_long_frame,
    short_frame,
)
from ...protocol.wired import outline
from ..link import LinkError
from .target import Target, matches
from .wire import Wire, is_acknowledged, is_clean, is_garbled

MAX_TELEGRAMS = 16

type Verify = Callable[[list[bytes]], None]


class Probe(NamedTuple):
    """Who is at an address."""

    at_least: int  # That many meters answered: 0, 1, or 2 for a collision.
    frame: bytes | None = None  # The first telegram, if a lone meter gave one.


class Dialogue:
    """One try at a job. It begins with a greeting, so it needs nothing from earlier tries."""

    def __init__(self, wire: Wire, target: Target) -> None:
        self._wire = wire
        self._target = target

    async def read(self, *, first_only: bool) -> list[bytes]:
        """The telegrams of one readout. Only the first must succeed."""
        await self._greet()
        return await self._readout(self._own_frame(await self._request_first()), first_only)

    async def request_alarm(self) -> bytes | None:
        """The alarm frame, or None if the meter has nothing to report."""
        await self._greet()
        heard = await self._request(REQ_UD1 | FCB, self._is_alarm, or_ack=True)
        if frame := next(filter(self._is_alarm, heard.frames), None):
            return frame
        if is_acknowledged(heard):
            return None
        raise _failure(heard)

    async def prepare_command(self, verify: Verify | None, *, first_only: bool) -> None:
        """Prove that one meter listens, and that the next E5 will be its own.

        Overlapping E5 look like one, so only a telegram shows that a meter is alone. Bytes keep
        their order, so it also shows that late acknowledgements of other requests have passed.
        """
        if self._target.link_address == ANYONE and not verify:
            await _sleep_until(self._wire.ack_owed_until)
        else:
            await _sleep_until(self._wire.frame_owed_until.get(self._target, 0))
            await self._greet()
            heard = await self._request_first(hear_all=True)
            if _is_collision(heard):
                raise LinkError("bad_frame")
            frames = await self._readout(self._own_frame(heard), first_only)
            if verify:
                verify(frames)
            # Meters differ in whether reads and commands share an FCB. This resets both.
            await self._greet()

    async def command(self, ci: int, data: bytes) -> None:
        """Send user data. A retry keeps the FCB, so that the meter does not obey twice."""
        frame = long_frame(SND_UD | FCB, self._target.link_address, ci, data)
        for attempt in range(self._target.tries):
            if attempt:
                await asyncio.sleep(self._target.retry_delay)
            heard = await self._wire.ask(frame, is_acknowledged)
            if is_acknowledged(heard):
                return
            if self._target.link_address == ANYONE and not is_clean(heard):
                return  # The acknowledgements of several meters overlapped.
        raise LinkError("no_acknowledgement")

    async def probe(self, *, read: bool) -> Probe:
        """See who answers. Without `read`, only noise makes it ask for a telegram."""
        greeted = await self._wire.ask(self._target.greeting, is_acknowledged, hear_all=read)
        self._wire.has_selection = bool(self._target.secondary and greeted.acks)
        if not greeted.acks and not greeted.noise:
            return Probe(0)
        if is_acknowledged(greeted) and not read:
            return Probe(1)
        # Noise is either stray bytes or overlapping E5. What answers now tells which.
        heard = await self._request_first(hear_all=True)
        if _is_collision(heard):
            return Probe(2)
        frame = next(filter(self._is_own, heard.frames), None)
        return Probe(1 if frame or is_acknowledged(greeted) else 0, frame)

    async def _greet(self) -> None:
        if self._target.secondary and self._wire.has_selection:
            # Not every meter starts afresh on being selected again.
            self._wire.has_selection = False
            await self._wire.ask(short_frame(SND_NKE, SELECTED), is_acknowledged)
        heard = await self._wire.ask(self._target.greeting, is_acknowledged)
        if not is_acknowledged(heard):
            raise _failure(heard)
        self._wire.has_selection |= bool(self._target.secondary)

    async def _request_first(self, *, hear_all: bool = False) -> Heard:
        return await self._request(REQ_UD2 | FCB, self._is_own, hear_all=hear_all)

    async def _readout(self, first_frame: bytes, first_only: bool) -> list[bytes]:
        frames = [first_frame]
        first = last = outline(first_frame)
        while last.more_follows and not first_only and len(frames) < MAX_TELEGRAMS:
            if not (frame := await self._next_telegram(frames)):
                break
            last = outline(frame)
            if last.layout == first.layout or last.address != first.address:
                break
            frames.append(frame)
        return frames

    async def _next_telegram(self, frames: list[bytes]) -> bytes | None:
        def is_next(frame: bytes) -> bool:
            # After a retry, both the late answer and its repeat arrive.
            is_repeat = frame == frames[-1] and self._target in self._wire.debtors()
            return self._is_own(frame) and not is_repeat

        control = REQ_UD2 if len(frames) % 2 else REQ_UD2 | FCB
        for attempt in range(self._target.tries):
            if attempt:
                await asyncio.sleep(self._target.retry_delay)
            try:
                heard = await self._request(control, is_next, or_ack=True)
            except LinkError:
                break
            frame = next(filter(is_next, heard.frames), None)
            if frame or is_acknowledged(heard):
                return frame
        return None

    async def _request(
        self,
        control: int,
        accept: Callable[[bytes], bool],
        *,
        or_ack: bool = False,
        hear_all: bool = False,
    ) -> Heard:
        def is_answered(heard: Heard) -> bool:
            return any(map(accept, heard.frames)) or (or_ack and is_acknowledged(heard))

        request = short_frame(control, self._target.link_address)
        return await self._wire.ask(
            request, is_answered, frame_from=self._target, hear_all=hear_all
        )

    def _own_frame(self, heard: Heard) -> bytes:
        if frame := next(filter(self._is_own, heard.frames), None):
            return frame
        raise _failure(heard)

    def _is_own(self, frame: bytes) -> bool:
        """Whether a frame is this meter's. One that names nobody counts unless it may be late."""
        fields = parse_long_frame(frame)
        if self._target.secondary:
            if address := outline(frame).address:
                return matches(self._target.secondary, address)
            return fields.ci == CI_ERROR and not self._others_owe_frames
        if fields.address > MAX_PRIMARY or self._target.primary == ANYONE:
            return not self._others_owe_frames
        return fields.address == self._target.primary

    def _is_alarm(self, frame: bytes) -> bool:
        if self._target.secondary and not outline(frame).address:
            return not self._others_owe_frames
        return self._is_own(frame)

    @property
    def _others_owe_frames(self) -> bool:
        return bool(self._wire.debtors() - {self._target})


def _is_collision(heard: Heard) -> bool:
    return is_garbled(heard) or len(heard.frames) > 1


def _failure(heard: Heard) -> LinkError:
    return LinkError("no_answer" if is_clean(heard) else "bad_frame")


async def _sleep_until(when: float) -> None:
    await asyncio.sleep(max(0, when - asyncio.get_running_loop().time()))
