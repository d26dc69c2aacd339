"""A module's error flags, which stay set until they are cleared."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from ...decoder import DecodeError, Telegram
from ...links.link import LinkError
from ...meters.product import SIGN_ON_REFUSED, Command
from .base import Check, WiredBase
from .waiting import IN_A_QUEUE, turn

# Seconds that a module gets to pass a command on to its meter.
PASSING_ON = 3.0


class _OldRefusalError(Exception):
    """A flag is still set from before, and would hide a new refusal."""


class ErrorFlags:
    """A module acknowledges a command at once. Only its flags tell that the meter refused it."""

    def __init__(self, meter: WiredBase) -> None:
        self._meter = meter
        self._lock = asyncio.Lock()  # Or one command could clear another's flag.

    def report(self) -> None:
        """Keep the repair for as long as the flag."""
        if self._meter.flags.get(SIGN_ON_REFUSED):
            self._meter.issues.report(SIGN_ON_REFUSED, is_fixable=True)
        else:
            self._meter.issues.clear(SIGN_ON_REFUSED)

    async def clear(self) -> None:
        """Clear them all, and show that."""
        refuse_replacement = self._meter.pin()
        async with turn(self._lock, IN_A_QUEUE):
            refuse_replacement()
            await self._clear()

    async def send(
        self,
        command: Command,
        flag: str | None,
        check: Check = lambda _: None,
        on_acknowledged: Callable[[], None] = lambda: None,
    ) -> None:
        """Send a command, and raise if `flag` then says that the meter refused it."""
        meter = self._meter
        if not flag:
            await meter.send(command, check)
            on_acknowledged()
            return

        def check_flag_too(telegram: Telegram) -> None:
            if meter.flags.get(flag):
                raise _OldRefusalError
            check(telegram)

        refuse_replacement = meter.pin()
        async with turn(self._lock, IN_A_QUEUE):
            refuse_replacement()
            try:
                await meter.send(command, check_flag_too)
            except _OldRefusalError:
                await self._clear()
                refuse_replacement()
                await meter.send(command, check)
            on_acknowledged()
            await self.look(after=PASSING_ON)
            refuse_replacement()
            if meter.flags.get(flag):
                is_password = meter.flags.get(SIGN_ON_REFUSED)
                raise LinkError(SIGN_ON_REFUSED if is_password else "command_refused")

    async def look(self, after: float = 0) -> None:
        """Read the flags. If that fails, the next poll brings them."""
        await asyncio.sleep(after)
        with suppress(LinkError, DecodeError):
            await self._meter.read(urgent=True, first_only=True)

    async def _clear(self) -> None:
        if command := self._meter.offers.clear_flags:
            await self._meter.send(command)
            await self.look()
