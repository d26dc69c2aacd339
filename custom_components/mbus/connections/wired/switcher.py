"""Turning a switch of a wired meter, which may be a home's mains."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf

from ...decoder import DecodeError, Telegram
from ...links.link import LinkError
from ...meters.product import Switch
from .base import WiredBase
from .waiting import BRIEFLY, turn, within

READ_BACK_EVERY = 1.0


@dataclass
class _Request:
    on: bool
    task: asyncio.Task[None] = field(init=False)
    callers: int = 0

    @property
    def is_open(self) -> bool:
        return self.callers > 0 and not self.task.done()


class Switcher:
    """One switch. Equal requests share one command and its result. An opposite one overtakes."""

    def __init__(self, meter: WiredBase, switch: Switch) -> None:
        self.is_known = False  # A state from before a restart or an outage may be long past.
        self._meter = meter
        self._switch = switch
        self._time = meter.hass.loop.time
        self._lock = asyncio.Lock()
        self._latest: _Request | None = None
        self._seen = self._reported()
        self._rested_at = -inf

    def state(self) -> bool | None:
        """What the meter reports."""
        return self._reported() if self.is_known else None

    def note_state(self) -> None:
        """The meter has reported it. Rest after any change, also one by the meter's own button."""
        self.is_known = True
        before, self._seen = self._seen, self.state()
        if before is not None and before != self._seen:
            self._rest()

    async def set(self, on: bool) -> None:
        """Return once the meter reports that state. The request ends with its last caller."""
        request = self._latest
        if not (request and request.is_open and request.on == on):
            request = self._latest = _Request(on)
            name = f"M-Bus {self._switch.key} of {self._meter.identity}"
            request.task = self._meter.hass.async_create_background_task(
                self._carry_out(request), name
            )
        request.callers += 1
        try:
            await asyncio.wait([request.task])
            request.task.result()
        finally:
            request.callers -= 1
            if not request.callers:
                request.task.cancel()

    async def _carry_out(self, request: _Request) -> None:
        refuse_replacement = self._meter.pin()
        async with turn(self._lock, BRIEFLY):
            async with within(BRIEFLY):
                # A poll may see the relay move meanwhile, which starts the rest again.
                while self._time() < self._rested_at:  # noqa: ASYNC110
                    await asyncio.sleep(self._rested_at - self._time())
            self._refuse_if_overtaken(request)
            refuse_replacement()
            await self._send(request)
            await self._read_back(request)

    async def _send(self, request: _Request) -> None:
        meter, has_left = self._meter, False

        def check(telegram: Telegram) -> None:
            nonlocal has_left
            self._refuse_if_overtaken(request)
            moves_mains = self._switch.is_mains and self.state() != request.on
            # It would keep the request, and carry it out in whichever meter it then finds.
            if moves_mains and not meter.is_sure_of_meter(telegram):
                raise LinkError("switch_meter_unreachable")
            has_left = True

        try:
            await meter.send(self._switch.command(request.on), check)
        finally:
            if has_left and self.state() != request.on:  # Even unacknowledged, it may have obeyed.
                self._rest()

    async def _read_back(self, request: _Request) -> None:
        deadline = self._time() + self._switch.confirm_within
        # A flag stays set until it is cleared, so an old one is no reason to stop waiting.
        old_causes = self._causes()
        while True:
            with suppress(LinkError, DecodeError):
                await self._meter.read(urgent=True, first_only=True)
                if self.state() == request.on and not self._meter.stranger:
                    return
            new_causes = [cause for cause in self._causes() if cause not in old_causes]
            if new_causes or self._time() >= deadline or not self._meter.is_running:
                cause, *_ = (*new_causes, *self._causes(), "unconfirmed")
                raise LinkError(f"switch_{cause}")
            await asyncio.sleep(READ_BACK_EVERY)
            self._refuse_if_overtaken(request)

    def _refuse_if_overtaken(self, request: _Request) -> None:
        if request is not self._latest:
            raise LinkError("switch_overtaken")

    def _reported(self) -> bool | None:
        bits = self._meter.readings.bits(self._switch.source)
        return None if bits is None else self._switch.state(bits)

    def _causes(self) -> list[str]:
        return [cause for cause in self._switch.causes if self._meter.flags.get(cause)]

    def _rest(self) -> None:
        self._rested_at = self._time() + self._switch.rest
