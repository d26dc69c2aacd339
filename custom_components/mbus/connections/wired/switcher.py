"""Turning a switch of a wired meter, which may be a home's mains."""

import asyncio
from contextlib import suppress
from math import inf

from ...decoder import DecodeError, Telegram
from ...links.link import LinkError
from ...meters.product import Switch
from .base import WiredBase

READ_BACK_EVERY = 1.0


class _TakenOverError(Exception):
    """A later request has come before this one left."""


class Switcher:
    """One switch. Of the requests that come before one has left, the last is sent."""

    def __init__(self, meter: WiredBase, switch: Switch) -> None:
        self._meter = meter
        self._switch = switch
        self._time = meter.hass.loop.time
        self._lock = asyncio.Lock()
        self._latest = object()
        self._seen = self.state()
        self._rested_at = -inf

    def state(self) -> bool | None:
        """What the meter last reported."""
        bits = self._meter.readings.bits(self._switch.source)
        return None if bits is None else self._switch.state(bits)

    def note_state(self) -> None:
        """Rest after any change, also one by the meter's own button."""
        before, self._seen = self._seen, self.state()
        if before is not None and before != self._seen:
            self._rest()

    async def set(self, on: bool) -> None:
        """Return once the meter reports the change, or a later request has taken over."""
        request = self._latest = object()
        refuse_replacement = self._meter.pin()
        async with self._lock:
            # A poll may see the relay move meanwhile, which starts the rest again.
            while self._time() < self._rested_at:  # noqa: ASYNC110
                await asyncio.sleep(self._rested_at - self._time())
            if request is self._latest:
                refuse_replacement()
                with suppress(_TakenOverError):
                    await self._send(on, request)
                    await self._read_back(on, request)

    async def _send(self, on: bool, request: object) -> None:
        has_left = False

        def check(telegram: Telegram) -> None:
            nonlocal has_left
            if request is not self._latest:
                raise _TakenOverError
            # It would keep the request, and carry it out in whichever meter it then finds.
            if self._switch.is_mains and self.state() != on and self._meter.hides_meter(telegram):
                raise LinkError("switch_meter_unreachable")
            has_left = True

        try:
            await self._meter.send(self._switch.command(on), check)
        finally:
            if has_left and self.state() != on:  # Without an acknowledgement it may have obeyed.
                self._rest()

    async def _read_back(self, on: bool, request: object) -> None:
        deadline = self._time() + self._switch.confirm_within
        # A flag stays set until it is cleared, so an old one is no reason to stop waiting.
        old_causes = self._causes()
        while request is self._latest:
            with suppress(LinkError, DecodeError):
                await self._meter.read(urgent=True, first_only=True)
                if self.state() == on and not self._meter.stranger:
                    return
            new_causes = [cause for cause in self._causes() if cause not in old_causes]
            if new_causes or self._time() >= deadline or not self._meter.is_running:
                cause, *_ = (*new_causes, *self._causes(), "unconfirmed")
                raise LinkError(f"switch_{cause}")
            await asyncio.sleep(READ_BACK_EVERY)

    def _causes(self) -> list[str]:
        return [cause for cause in self._switch.causes if self._meter.flags.get(cause)]

    def _rest(self) -> None:
        self._rested_at = self._time() + self._switch.rest
