"""A meter on a wire."""

import asyncio
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigSubentry

from ...coordinator import Context
from ...decoder import DecodeError, Decoder, Telegram
from ...links.link import LinkError
from ...links.wired.master import Master
from ...protocol.errors import MissingKeyError, WrongKeyError
from ...protocol.frames import MAX_PRIMARY, parse_long_frame
from ...readings.descriptions import ButtonDescription
from ..storage import stored_time
from ..subentries import key_of
from .address_tracker import AddressTracker
from .base import WiredBase
from .candidates import take_handed_over
from .controls import Controls
from .error_flags import ErrorFlags
from .host_meter import HostMeter
from .no_reading import NoReading
from .poller import Poller

_KEY_NEEDED = "wired_key_needed"


class Bus(NamedTuple):
    """What the meters on one wire share."""

    meters: Mapping[str, WiredBase]
    moving: asyncio.Lock  # Or two meters could find the same address free.


class WiredMeter(WiredBase):
    """Hands what the meter answers to its helpers."""

    def __init__(self, context: Context[Master], bus: Bus, subentry: ConfigSubentry) -> None:
        super().__init__(context, subentry)
        self.bus = bus
        self.tracker = AddressTracker(self, bus.moving, self.read_now)
        self.poller = Poller(self, self.tracker.relocate)
        self.errors = ErrorFlags(self)
        self._no_reading = NoReading(self)
        self.controls = Controls(self, self.errors, self.poller)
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

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        return super().as_stored() | {
            "module_id": self.module_id,
            "header_id": self.host.header_id,
            "asked_at": self.poller.asked_at and self.poller.asked_at.isoformat(),
            "choices": dict(self.controls.choices),
            "primary": self._heard_primary,
            "expected": self.tracker.as_stored(),
            "layouts": self.layouts,
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        super().restore(stored)
        self.module_id = stored["module_id"]
        self.host.header_id = stored.get("header_id")
        self.poller.asked_at = stored_time(stored["asked_at"])
        self.controls.choices = dict(stored["choices"])
        self._heard_primary = stored.get("primary")
        self.tracker.restore(stored.get("expected"))
        self._decoder = Decoder(stored.get("layouts"))
        self.controls.doubt_switches()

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
            self.refuse(error, frames, at)
            self._no_reading.note_error(error)
            if isinstance(error, MissingKeyError | WrongKeyError):
                self.issues.report(_KEY_NEEDED)
            raise
        if telegram.is_locked:
            self.issues.report(_KEY_NEEDED)
        else:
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
            if not (first_only and telegram.more_follows):
                self._no_reading.note(telegram)
            self.controls.note_telegram()
            self.errors.report()

    def _learn(self, telegram: Telegram) -> None:
        if telegram.module_id and self.host.is_named(telegram, self.meter_id):
            self.host.learn(telegram, self.hass.loop.time())
        super()._learn(telegram)
        self.module_id = telegram.module_id or self.module_id

    def _start_new_meter(self) -> None:
        super()._start_new_meter()
        self.module_id = self.poller.asked_at = self._heard_primary = self.tracker.expected = None
        self.controls.choices = {}
        self.host = HostMeter()

    def _describe_all(self) -> None:
        super()._describe_all()
        self.controls.describe()

    async def _async_update_data(self) -> None:
        """For the action `homeassistant.update_entity`. The poller reports failures."""
        with suppress(LinkError, DecodeError):
            await self.poller.read(urgent=True)
