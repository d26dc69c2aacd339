"""What the helpers of a wired meter build on: reading it, and sending to it."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import partial

from homeassistant.config_entries import ConfigSubentry

from ...const import CONF_REPLACEMENTS
from ...coordinator import Context
from ...decoder import Decoder, Telegram
from ...links.link import LinkError
from ...links.wired.master import Master, Target
from ...links.wired.scan import RETRY_DELAY
from ...meters.product import STANDARD, Command, Product
from ..meter import Meter
from ..subentries import key_of
from .candidates import nameless_id
from .host_meter import HostMeter
from .settings import reading_target, target_data
from .waiting import BRIEFLY, within

type Check = Callable[[Telegram], None]  # Raises to keep a command from leaving.


class _UndecidedError(Exception):
    """The first telegram does not show which meter the module is in."""


class Gate:
    """Keeps a meter's polls and commands waiting while its address changes."""

    def __init__(self) -> None:
        self.moves = 0  # That have begun. What a read that overlaps one brings is void.
        self._is_open = asyncio.Event()
        self._is_open.set()

    async def settled(self) -> int:
        """Wait until no move is under way, and give their number."""
        while not self._is_open.is_set():
            await self._is_open.wait()
        return self.moves

    @contextmanager
    def closed(self) -> Iterator[None]:
        """For the time of one move."""
        self.moves += 1
        self._is_open.clear()
        try:
            yield
        finally:
            self._is_open.set()


class WiredBase(Meter, ABC):
    """Is asked for its telegrams, and takes commands."""

    context: Context[Master]

    def __init__(self, context: Context[Master], subentry: ConfigSubentry) -> None:
        super().__init__(context, subentry)
        self.gate = Gate()
        self.module_id: str | None = None
        self.host = HostMeter()
        self._heard_primary: int | None = None
        self._key = key_of(subentry)
        self._decoder = Decoder()  # It learns the layouts of radio telegrams in containers.

    @abstractmethod
    def take_readout(
        self, frames: Sequence[bytes], at: datetime | None = None, *, first_only: bool = True
    ) -> None:
        """Show what it has answered. Raises `DecodeError` or `LinkError`."""

    @property
    def target(self) -> Target:
        """How to reach it. Until it has answered once, it gets the patience of a scan."""
        delay = self.product.retry_delay if self.last_seen else RETRY_DELAY
        return reading_target(self.subentry.data, self.product, delay)

    @property
    def offers(self) -> Product:
        """The product whose controls and commands it surely has."""
        return STANDARD if self.product.is_module and not self.module_id else self.product

    @property
    def layouts(self) -> object:
        """Those of the radio meter behind a converter."""
        return self._decoder.layouts

    @property
    def primary(self) -> int | None:
        """Its primary address, if known. One that is read by its id names it in each frame."""
        target = self.target
        is_heard = target.secondary and self._heard_primary is not None
        return self._heard_primary if is_heard else target.primary

    def move_to(self, target: Target, unique_id: str | None = None) -> None:
        """Store another way to reach the same meter, and its new name if it has one."""
        self._heard_primary = None
        self.hass.config_entries.async_update_subentry(
            self.context.entry,
            self.subentry,
            unique_id=unique_id or self.subentry.unique_id,
            data={**self.subentry.data, **target_data(target)},
        )

    async def read(self, *, urgent: bool, first_only: bool = False) -> None:
        """Read it and show the result."""
        while True:
            moves = await self.gate.settled()
            target = self.target
            try:
                frames = await self.context.link.read(target, urgent=urgent, first_only=first_only)
            except LinkError:
                if moves == self.gate.moves:
                    raise
            if moves == self.gate.moves:  # Otherwise it was asked the old way.
                break
        # It may have been moved or replaced while it waited for the bus.
        if target_data(target) == target_data(self.target):
            self.take_readout(frames, first_only=first_only)

    def pin(self) -> Callable[[], None]:
        """For a request that may wait: a check that raises if the meter was replaced since."""
        replacements = self.subentry.data.get(CONF_REPLACEMENTS)

        def refuse_replacement() -> None:
            if replacements != self.subentry.data.get(CONF_REPLACEMENTS):
                raise LinkError("other_meter")

        return refuse_replacement

    async def send(self, command: Command, check: Check = lambda _: None) -> bytes | None:
        """Send a command now or never, and only if this very meter is the one that listens.

        It is read first. `check` is called when that shows, just before the command leaves.
        Gives the frame that answers it, if it is not only acknowledged.
        """
        refuse_replacement = self.pin()
        async with within(BRIEFLY):
            await self.gate.settled()
        return await self.transmit(command, check, refuse_replacement)

    async def transmit(
        self, command: Command, check: Check, refuse_replacement: Callable[[], None]
    ) -> bytes | None:
        """The part of `send` that does not wait for a move to end."""
        moves = self.gate.moves

        def verify(first_only: bool, frames: list[bytes]) -> None:
            if not self.is_running:
                raise LinkError("not_connected", name=self.context.link.name)
            if moves != self.gate.moves:
                raise LinkError("meter_busy")
            refuse_replacement()
            self.take_readout(frames, first_only=first_only)
            if self.stranger:
                raise LinkError("other_meter")
            telegram = self.decode(frames)
            if first_only and telegram.more_follows and not self.is_sure_of_meter(telegram):
                raise _UndecidedError
            check(telegram)

        send = partial(self.context.link.send, self.target, *command)
        if not self.module_id or self.host.shows_in_header(self.meter_id):
            with suppress(_UndecidedError):
                return await send(verify=partial(verify, True), first_only=True)
        return await send(verify=partial(verify, False), first_only=False)

    def unique_id_of(self, telegram: Telegram) -> str:
        """On a wire, a meter that has a name always gives it."""
        return telegram.identity or nameless_id(self.target.primary)

    def is_own(self, telegram: Telegram) -> bool:
        """Also where only the header tells which meter a module is in."""
        return super().is_own(telegram) and not self.host.is_another(telegram, self.meter_id)

    def hides_meter(self, telegram: Telegram) -> bool:
        """Whether it is from this module, but stops short of naming the meter that it is in."""
        return (
            bool(telegram.module_id)
            and self.is_own(telegram)
            and not self.host.is_named(telegram, self.meter_id)
        )

    def is_sure_of_meter(self, telegram: Telegram) -> bool:
        """Whether one of this module's telegrams shows that it is still in the same meter."""
        now = self.hass.loop.time()
        return not self.hides_meter(telegram) or self.host.is_recognised(
            telegram, self.meter_id, now
        )

    def decode(self, frames: Sequence[bytes]) -> Telegram:
        """With its key, if it has one."""
        return self._decoder.decode_readout(frames, self._key)
