"""What is said to one meter while the bus is held."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ...protocol.frames import (
    ANYONE,
    CI_DATA,
    CI_ERROR,
    CI_RESET,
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
from ...protocol.transport import LONG_HEADER
from ...protocol.wired import outline
from ..link import LinkError
from .greeting import Greeting
from .target import ANY_DIGIT, Target, matches
from .wire import Wire, is_acknowledged, is_clean, is_garbled

__all__ = ["MAX_TELEGRAMS", "Dialogue", "Probe", "Verify"]
__all__ += ["SELECTED", "SND_NKE", "is_acknowledged"]  # The first release had these here.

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
        self._greeting = Greeting(wire, target)
        self._fcb = FCB  # For the next request. It changes with each answer.

    async def read(self, *, first_only: bool) -> list[bytes]:
        """The telegrams of one readout. Only the first must succeed."""
        await self._begin_readout()
        frames = await self._readout(self._own_frame(await self._request_first()), first_only)
        for ci, data in () if first_only else self._target.readouts:
            with suppress(LinkError):
                reply = await self.command(ci, data)
                if reply and outline(reply).layout != outline(frames[-1]).layout:
                    frames.append(reply)
        return frames

    async def request_alarm(self) -> bytes | None:
        """The alarm frame, or None if the meter has nothing to report."""
        await self._greet()
        heard = await self._request(REQ_UD1, self._may_be_own, or_ack=True)
        if frame := next(filter(self._may_be_own, heard.frames), None):
            return frame
        if self._greeting.is_acknowledged(heard):
            return None
        raise self._greeting.failure(heard)

    async def prepare_command(self, verify: Verify | None, *, first_only: bool) -> None:
        """Prove that one meter listens, and that the next E5 will be its own.

        Overlapping E5 look like one, so only a telegram shows that a meter is alone. Bytes keep
        their order, so it also shows that late acknowledgements of other requests have passed.
        """
        if self._target.link_address == ANYONE and not verify:
            await _sleep_until(self._wire.ack_owed_until)
            await self._greeting.wake()
        else:
            await _sleep_until(self._wire.frame_owed_until.get(self._target, 0))
            await self._begin_readout()
            heard = await self._request_first(hear_all=True)
            if self._is_collision(heard):
                raise LinkError("bad_frame")
            frames = await self._readout(self._own_frame(heard), first_only)
            if verify:
                verify(frames)
            # Meters differ in whether reads and commands share an FCB. This resets both.
            await self._greet()

    async def command(self, ci: int, data: bytes) -> bytes | None:
        """Send user data, and give the frame that answers it in place of E5, if one does.

        A retry keeps the FCB, so that the meter does not obey twice.
        """

        def is_reply(frame: bytes) -> bool:
            return self._may_be_own(frame) and parse_long_frame(frame).ci != CI_ERROR

        def is_answered(heard: Heard) -> bool:
            return self._greeting.is_acknowledged(heard) or any(map(is_reply, heard.frames))

        frame = long_frame(SND_UD | self._fcb, self._target.link_address, ci, data)
        # Waiting for a long frame would slow the retry of a plain setting.
        frame_from = None if ci in (CI_RESET, CI_DATA) else self._target
        for attempt in range(self._target.tries):
            if attempt:
                await asyncio.sleep(self._target.retry_delay)
            heard = await self._wire.ask(frame, is_answered, frame_from=frame_from)
            if is_answered(heard):
                self._fcb ^= FCB
                return next(filter(is_reply, heard.frames), None)
            if self._target.link_address == ANYONE and not is_clean(heard):
                return None  # The acknowledgements of several meters overlapped.
        raise LinkError("no_acknowledgement")

    async def probe(self, *, read: bool) -> Probe:
        """See who answers. A telegram is asked for only where one meter may be alone.

        Some meters ration their readouts, and one that collides is used up all the same.
        """
        if self._target.wake_up:
            await self._greet()
            return await self._probe_by_reading(0)
        crowd, mask = await self._greeting.count(hear_all=read), self._target.secondary
        if crowd > 1 and mask and ANY_DIGIT in mask.id:
            return Probe(2)
        return await self._probe_by_reading(1) if crowd and read else Probe(min(crowd, 2))

    async def count(self) -> int:
        """About how many meters are at an address. None of them is read."""
        return await self._greeting.count(hear_all=True)

    async def _probe_by_reading(self, at_least: int) -> Probe:
        heard = await self._request(REQ_UD2, self._is_own, hear_all=True, is_probe=True)
        if self._is_collision(heard):
            return Probe(2)
        frame = next(filter(self._is_own, heard.frames), None)
        return Probe(1 if frame else at_least, frame)

    async def _greet(self) -> None:
        self._fcb = FCB if await self._greeting.greet() else 0

    async def _begin_readout(self) -> None:
        await self._greet()
        if self._target.reset is not None:
            try:
                await self.command(CI_RESET, self._target.reset)
            except LinkError as error:
                if error.cause == "no_acknowledgement":
                    raise LinkError("reset_ignored") from None
                raise

    async def _request_first(self, *, hear_all: bool = False) -> Heard:
        return await self._request(REQ_UD2, self._is_own, hear_all=hear_all)

    async def _readout(self, first_frame: bytes, first_only: bool) -> list[bytes]:
        frames = [first_frame]
        first = last = outline(first_frame)
        layouts = {first.layout}
        while last.more_follows and not first_only and len(frames) < MAX_TELEGRAMS:
            if not (frame := await self._next_telegram(frames)):
                break
            last = outline(frame)
            # Some meters always say that more follows, and then start again.
            starts_again = (last.layout, last.more_follows) == (first.layout, True) and (
                len(layouts) > 1
                or _records(frame) == _records(first_frame)
                or self._target in self._wire.endless
            )
            if starts_again or last.address != first.address:
                break
            frames.append(frame)
            layouts.add(last.layout)
        if len(layouts) > 1 or not last.more_follows:
            return frames
        # Only a proper end tells several telegrams of one layout from one whose values change.
        if len(frames) == MAX_TELEGRAMS:
            self._wire.endless.add(self._target)
        return frames[:1]

    async def _next_telegram(self, frames: list[bytes]) -> bytes | None:
        def is_next(frame: bytes) -> bool:
            # After a retry, both the late answer and its repeat arrive.
            is_repeat = frame == frames[-1] and self._target in self._wire.debtors()
            return self._is_own(frame) and not is_repeat

        for attempt in range(self._target.tries):
            if attempt:
                await asyncio.sleep(self._target.retry_delay)
            try:
                heard = await self._request(REQ_UD2, is_next, or_ack=True)
            except LinkError:
                break
            frame = next(filter(is_next, heard.frames), None)
            if frame or self._greeting.is_acknowledged(heard):
                return frame
        return None

    async def _request(
        self,
        control: int,
        accept: Callable[[bytes], bool],
        *,
        or_ack: bool = False,
        hear_all: bool = False,
        is_probe: bool = False,
    ) -> Heard:
        def is_answered(heard: Heard) -> bool:
            has_ack = or_ack and self._greeting.is_acknowledged(heard)
            return has_ack or any(map(accept, heard.frames))

        request = short_frame(control | self._fcb, self._target.link_address)
        heard = await self._wire.ask(
            request, is_answered, frame_from=self._target, hear_all=hear_all, is_probe=is_probe
        )
        if is_answered(heard):
            self._fcb ^= FCB
        return heard

    def _is_collision(self, heard: Heard) -> bool:
        is_cut_short = not heard.frames and self._greeting.noise(heard) > 0
        return is_garbled(heard) or len(heard.frames) > 1 or is_cut_short

    def _own_frame(self, heard: Heard) -> bytes:
        if frame := next(filter(self._is_own, heard.frames), None):
            return frame
        raise self._greeting.failure(heard)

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

    def _may_be_own(self, frame: bytes) -> bool:
        if self._target.secondary and not outline(frame).address:
            return not self._others_owe_frames
        return self._is_own(frame)

    @property
    def _others_owe_frames(self) -> bool:
        return bool(self._wire.debtors() - {self._target})


def _records(frame: bytes) -> bytes:
    return parse_long_frame(frame).data[LONG_HEADER:]


async def _sleep_until(when: float) -> None:
    await asyncio.sleep(max(0, when - asyncio.get_running_loop().time()))
