"""Following a meter that comes to be reached another way, without ever losing it."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...decoder import DecodeError, Telegram
from ...links.link import LinkError
from ...links.wired.master import Target
from ...links.wired.scan import RETRY_DELAY, Found, find_by_id, search
from ...meters.product import Command
from .base import WiredBase
from .candidates import Candidate
from .settings import target_data, target_of
from .waiting import IN_A_QUEUE, turn


@dataclass(frozen=True)
class Way:
    """How a meter is reached, and under which name it answers."""

    target: Target
    unique_id: str | None
    id: str | None = None  # Where the id in its header is what changes.
    by_primary: bool = False  # Where its primary address changes, though it is read by its id.
    may_wander: bool = False  # Where it picks its id itself.

    @property
    def proof(self) -> Target:
        """Where it must answer. It may need a moment to store the change."""
        secondary = None if self.by_primary else self.target.secondary
        return replace(self.target, secondary=secondary, retry_delay=RETRY_DELAY)

    def fits(self, telegram: Telegram) -> bool:
        """Whether the meter has answered as it should."""
        return telegram.identity in (None, self.unique_id) and self.id in (None, telegram.id)


type Plan = Callable[[Telegram], Way]


class AddressTracker:
    """From a command's leaving until the meter answers again, both ways are kept.

    So an outage, a restart or a stopped script in between costs only a poll.
    """

    def __init__(
        self, meter: WiredBase, bus_lock: asyncio.Lock, read_now: Callable[[], Awaitable[None]]
    ) -> None:
        self.expected: Way | None = None
        self._meter = meter
        self._bus_lock = bus_lock
        self._read_now = read_now

    @asynccontextmanager
    async def moving(self) -> AsyncIterator[Callable[[Command, Plan], Awaitable[bool]]]:
        """Keep the meter's polls and commands, and all other moves on the bus, waiting.

        Gives the function that makes the move.
        """
        meter, refuse_replacement = self._meter, self._meter.pin()
        async with turn(self._bus_lock, IN_A_QUEUE):
            if meter.stranger or self.expected:
                await self._read_now()
            with meter.gate.closed():
                yield partial(self._move, refuse_replacement)

    async def _move(
        self, refuse_replacement: Callable[[], None], command: Command, plan: Plan
    ) -> bool:
        """Send a command, and store the way that `plan` gives once the meter answers there.

        Raises unless it does. Gives whether the command was acknowledged.
        """
        meter, old, is_acknowledged = self._meter, self.present, True

        def expect(telegram: Telegram) -> None:
            self.expected = plan(telegram)
            meter.context.store.save_soon()

        try:
            await meter.transmit(command, expect, refuse_replacement)
        except LinkError:
            if not self.expected:
                raise
            is_acknowledged = False  # It may have obeyed all the same.
        if await self._resume():
            return is_acknowledged
        if not (frames := await self.answer(old)):
            raise LinkError("move_unknown")
        meter.take_readout(frames)
        raise LinkError("move_not_obeyed")

    @property
    def present(self) -> Way:
        """The stored way."""
        return Way(self._meter.target, self._meter.subentry.unique_id)

    async def relocate(self) -> bool:
        """Look for a meter that may have moved, and follow it."""
        if await self._resume():
            return True
        meter, before = self._meter, self._meter.target
        if (
            (found := await self._find_module(before))
            and meter.is_running
            and before == meter.target
        ):
            meter.move_to(found.target)
        return before != meter.target

    async def _resume(self) -> bool:
        """Try the expected way, if there is one, and store it if the meter answers."""
        if not (way := self.expected):
            return False
        target, frames = way.target, await self.answer(way)
        if not frames and way.may_wander:
            with suppress(LinkError):
                if found := await self._find_module(target):
                    target, frames = found.target, [found.frame]
        if not (frames and way is self.expected and self._meter.is_running):
            return False
        self._arrive(replace(way, target=target))
        self._meter.take_readout(frames)
        return True

    async def answer(self, way: Way) -> list[bytes] | None:
        """The meter's first telegram, if it answers that way."""
        with suppress(LinkError, DecodeError):
            frames = await self._meter.context.link.read(way.proof, urgent=True, first_only=True)
            if way.fits(self._meter.decode(frames)):
                return frames
        return None

    def note_answer(self, telegram: Telegram) -> None:
        """An answer the stored way ends the doubt. It may bear the expected name."""
        if way := self.expected:
            if way.id and way.fits(telegram):
                self._arrive(way)
            elif self._meter.is_own(telegram):
                self.expected = None

    def as_stored(self) -> dict[str, Any] | None:
        """Plain JSON."""
        if not (way := self.expected):
            return None
        return {
            "target": target_data(way.target),
            "unique_id": way.unique_id,
            "id": way.id,
            "by_primary": way.by_primary,
            "may_wander": way.may_wander,
        }

    def restore(self, stored: Mapping[str, Any] | None) -> None:
        """The inverse of `as_stored`."""
        if stored:
            self.expected = Way(
                target=target_of(stored["target"], 0),
                unique_id=stored["unique_id"],
                id=stored["id"],
                by_primary=bool(stored["by_primary"]),
                may_wander=bool(stored["may_wander"]),
            )

    async def _find_module(self, target: Target) -> Found | None:
        """Look for a module that has changed its id. Gives `target` with the new one."""
        meter, master = self._meter, self._meter.context.link
        if not (meter.product.changes_id and meter.module_id and (mask := target.secondary)):
            return None
        for scan in (
            partial(find_by_id, master, meter.module_id, target.baud),
            partial(search, master, maker=mask.maker, medium=mask.medium, baud=target.baud),
        ):
            for found in (await scan()).found:
                if Candidate.of(found).unique_id == meter.subentry.unique_id:
                    return Found(replace(target, secondary=found.target.secondary), found.frame)
        return None

    def _arrive(self, way: Way) -> None:
        self.expected = None
        self._meter.move_to(way.target, way.unique_id)
        self._meter.context.store.save_soon()
