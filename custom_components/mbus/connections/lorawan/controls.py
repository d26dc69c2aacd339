"""Telling a module things. Nothing is sent but what a person or an automation just asked for."""

from datetime import timedelta
from typing import Any

from ...links.lorawan import Fate
from ...meters.cmi41xx import DownlinkCommand
from ..errors import refusal
from . import drift
from .base import LorawanBase
from .delivery import Delivery

FORMAT, SHIFT_CLOCK, UTC_OFFSET = "message_format", "shift_clock", "utc_offset"
_INTERVAL_COMMANDS = (FORMAT, "transmit_interval", "daily_maximum", "eco_mode")
_SECONDS = {"s": 1, "min": 60}


class Controls:
    """One meter's commands."""

    def __init__(self, meter: LorawanBase, delivery: Delivery) -> None:
        self.meter = meter
        self._delivery = delivery

    @property
    def requested_format(self) -> str | None:
        """A format that is on its way to the module."""
        state = self.meter.state
        sent = state.sent.get(FORMAT)
        if sent and sent.value != state.format and sent.downlink.fate in (Fate.QUEUED, Fate.SENT):
            return str(sent.value)
        return None

    @property
    def subtracted_offset(self) -> timedelta | None:
        """What the module takes off the meter's clock in its stamps. None if that is unknown."""
        meter = self.meter
        if meter.module.commands and UTC_OFFSET not in meter.module.commands:
            return timedelta()
        sent = meter.state.sent.get(UTC_OFFSET)
        if sent and sent.downlink.fate in (Fate.SENT, Fate.ACKNOWLEDGED):
            return timedelta(minutes=int(sent.value or 0))
        return None

    async def send(self, name: str, value: Any = None, *, confirm: bool = False) -> None:
        """Queue a command. Raises `LinkError`, `CommandError`, or a refusal."""
        meter, state, command = self.meter, self.meter.state, self._command(name)
        scheduled = meter.module.is_scheduled(self.requested_format or state.format)
        payload = command.encode(value, scheduled=scheduled, confirm=confirm)
        meter.context.link.usable(meter.route)
        self._note_command(name)  # Before the first await, or two presses would both pass.
        await self._delivery.send(name, _storable(value), payload)
        self._note_command(name)  # Again, since an uplink may have come meanwhile.
        if name in _INTERVAL_COMMANDS:
            state.interval.forget()
            meter.watch_silence()

    async def shift_clock(self, seconds: int, *, confirm: bool = False) -> None:
        """Move the meter's clock on, or back."""
        steps, rest = divmod(seconds, _SECONDS[self._command(SHIFT_CLOCK).unit or "s"])
        if rest:
            raise refusal("clock_whole_minutes")
        await self.send(SHIFT_CLOCK, steps, confirm=confirm)

    async def correct_clock(self) -> None:
        """Undo the drift that the last clock message showed."""
        minutes = -drift.correctable_minutes(self.meter.state)
        if self._command(SHIFT_CLOCK).is_unconfirmed(minutes):
            raise refusal("clock_back_unconfirmed", seconds=60 * minutes)
        await self.shift_clock(60 * minutes)

    def _note_command(self, name: str) -> None:
        drift.note_command(self.meter.state, name)
        self.meter.context.store.save_soon()

    def _command(self, name: str) -> DownlinkCommand:
        if command := self.meter.module.commands.get(name):
            return command
        raise refusal("not_supported", name=self.meter.subentry.title)


def _storable(value: Any) -> bool | int | str | None:
    if isinstance(value, float):
        return int(value)
    return value if isinstance(value, int | None) else str(value)
