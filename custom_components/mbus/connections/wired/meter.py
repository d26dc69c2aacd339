"""A meter on a wire."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import TYPE_CHECKING, Any

from homeassistant.config_entries import ConfigSubentry

from ...const import CONF_REPLACEMENTS
from ...decoder import DecodeError, Decoder, Telegram
from ...links.link import LinkError
from ...links.wired.master import Target
from ...links.wired.scan import RETRY_DELAY
from ...meters.product import STANDARD, Command, Product
from ...protocol.errors import MissingKeyError, WrongKeyError
from ...protocol.frames import MAX_PRIMARY, parse_long_frame
from ...readings.descriptions import ButtonDescription
from ..meter import Meter, key_of, stored_time
from .address_tracker import AddressTracker
from .candidates import nameless_id, take_handed_over
from .controls import Controls
from .error_flags import ErrorFlags
from .poller import Poller
from .settings import target_data, target_of

if TYPE_CHECKING:
    from .hub import WiredHub

_KEY_NEEDED = "wired_key_needed"

type Check = Callable[[Telegram], None]  # Raises to keep a command from leaving.


class WiredMeter(Meter):
    """Is asked for its telegrams, and takes commands."""

    hub: WiredHub

    def __init__(self, hub: WiredHub, subentry: ConfigSubentry) -> None:
        super().__init__(hub.context, subentry)
        self.hub = hub
        self.poller = Poller(self)
        self.controls = Controls(self)
        self.errors = ErrorFlags(self)
        self.tracker = AddressTracker(self)
        self.module_id: str | None = None
        self._heard_primary: int | None = None
        self._key = key_of(subentry)
        self.describe(
            ButtonDescription(
                key="read_now",
                translation_key="read_now",
                press=self.read_now,
                # Pressing it is how a person learns why a meter is unavailable.
                is_available=lambda: True,
            )
        )

    @property
    def is_available(self) -> bool:
        """Whether its values can be trusted to be recent."""
        return super().is_available and not self.poller.is_silent

    @property
    def target(self) -> Target:
        """How to reach it. Until it has answered once, it gets the patience of a scan."""
        delay = self.product.retry_delay if self.last_seen else RETRY_DELAY
        return target_of(self.subentry.data, delay)

    @property
    def offers(self) -> Product:
        """The product whose controls and commands it surely has."""
        return STANDARD if self.product.is_module and not self.module_id else self.product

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

    def reconfigure(self) -> None:
        """Follow the subentry."""
        super().reconfigure()
        if self._key != (key := key_of(self.subentry)):
            self._key, self.poller.asked_at = key, None  # Show at once whether it fits.
        if found := take_handed_over(self.hass, self.subentry.unique_id):
            with suppress(DecodeError):  # A missing key is reported as a repair.
                self.take_readout([found.frame], found.time)
            self.poller.asked_at = None if found.telegram.more_follows else found.time
        self.errors.report()
        self.poller.schedule()

    def stop(self) -> None:
        """End."""
        super().stop()
        self.poller.cancel()

    async def read_now(self) -> None:
        """Read it because somebody asks. Raises what went wrong."""
        await self.poller.read(urgent=True)
        if self.stranger:
            raise LinkError("other_meter")

    async def read(self, *, urgent: bool, first_only: bool = False) -> None:
        """Read it and show the result."""
        while True:
            moves = await self.tracker.settled()
            target = self.target
            try:
                frames = await self.context.link.read(target, urgent=urgent, first_only=first_only)
            except LinkError:
                if moves == self.tracker.count:
                    raise
            if moves == self.tracker.count:  # Otherwise it was asked the old way.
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

    async def send(self, command: Command, check: Check = lambda _: None) -> None:
        """Send a command now or never, and only if this very meter is the one that listens.

        It is read first. `check` is called when that shows, just before the command leaves.
        """
        refuse_replacement = self.pin()
        await self.tracker.settled()
        await self.transmit(command, check, refuse_replacement)

    async def transmit(
        self, command: Command, check: Check, refuse_replacement: Callable[[], None]
    ) -> None:
        """The part of `send` that does not wait for a move to end."""
        moves = self.tracker.count
        first_only = not self.module_id  # A module names its meter in a later telegram.

        def verify(frames: list[bytes]) -> None:
            if not self.is_running:
                raise LinkError("not_connected", name=self.context.link.name)
            if moves != self.tracker.count:
                raise LinkError("meter_busy")
            refuse_replacement()
            self.take_readout(frames, first_only=first_only)
            if self.stranger:
                raise LinkError("other_meter")
            check(self.decode(frames))

        await self.context.link.send(self.target, *command, verify=verify, first_only=first_only)

    def unique_id_of(self, telegram: Telegram) -> str:
        """On a wire, a meter that has a name always gives it."""
        return telegram.identity or nameless_id(self.target.primary)

    def hides_meter(self, telegram: Telegram) -> bool:
        """Whether it is from this module, but stops short of naming the meter that it is in."""
        return (
            bool(self.module_id and self.meter_id and not telegram.meter_id)
            and self.is_own(telegram)
            and not self.product.is_complete(telegram)
        )

    def decode(self, frames: Sequence[bytes]) -> Telegram:
        """With its key, if it has one."""
        return Decoder().decode_readout(frames, self._key)

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        return super().as_stored() | {
            "module_id": self.module_id,
            "asked_at": self.poller.asked_at and self.poller.asked_at.isoformat(),
            "choices": dict(self.controls.choices),
            "primary": self._heard_primary,
            "expected": self.tracker.as_stored(),
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        super().restore(stored)
        self.module_id = stored["module_id"]
        self.poller.asked_at = stored_time(stored["asked_at"])
        self.controls.choices = dict(stored["choices"])
        self._heard_primary = stored.get("primary")
        self.tracker.restore(stored.get("expected"))

    def diagnostics(self) -> dict[str, Any]:
        """What a developer needs to see."""
        return super().diagnostics() | {"fault": self.poller.fault and str(self.poller.fault)}

    def take_readout(
        self, frames: Sequence[bytes], at: datetime | None = None, *, first_only: bool = True
    ) -> None:
        """Show what it has answered. Raises `DecodeError` or `LinkError`."""
        if not self.is_running:
            return
        try:
            telegram = self.decode(frames)
        except DecodeError as error:
            self.raw_telegrams.extend(frames)
            if isinstance(error, MissingKeyError | WrongKeyError):
                self.issues.report(_KEY_NEEDED)
            raise
        self.issues.clear(_KEY_NEEDED)
        self.tracker.note_answer(telegram)
        hides_meter = self.hides_meter(telegram)
        if hides_meter and telegram.more_follows and not first_only:
            raise LinkError("bad_frame")
        self.poller.note_answer()
        if hides_meter:
            # It may be in another meter by now, so only the module's own records count.
            if self.stranger and self.stranger.identity == telegram.identity:
                return
            telegram.records = [record for record in telegram.records if not record.meaning.obis]
        if self.take(telegram, frames, at):
            if (primary := parse_long_frame(frames[0]).address) <= MAX_PRIMARY:
                self._heard_primary = primary
            self.controls.note_telegram()
            self.errors.report()

    def _learn(self, telegram: Telegram) -> None:
        super()._learn(telegram)
        self.module_id = telegram.module_id or self.module_id

    def _start_new_meter(self) -> None:
        super()._start_new_meter()
        self.module_id = self.poller.asked_at = self._heard_primary = self.tracker.expected = None
        self.controls.choices = {}

    def _describe_all(self) -> None:
        super()._describe_all()
        self.controls.describe()

    async def _async_update_data(self) -> None:
        """For the action `homeassistant.update_entity`. The poller reports failures."""
        with suppress(LinkError, DecodeError):
            await self.poller.read(urgent=True)
