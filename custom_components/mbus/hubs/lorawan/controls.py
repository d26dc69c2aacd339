"""Telling a module things. Nothing is sent but what a person or an automation just asked for."""

from datetime import timedelta
from typing import TYPE_CHECKING, Any

from homeassistant.util import dt as dt_util

from ...errors import refusal
from ...links.lorawan import Fate
from ...meters.cmi41xx import DownlinkCommand, is_clock_message, meter_clock
from . import dating
from .arrival import Arrival
from .module import Drift, Sent

if TYPE_CHECKING:
    from .meter import LorawanMeter

FORMAT, SHIFT_CLOCK, UTC_OFFSET = "message_format", "shift_clock", "utc_offset"
_CLOCK_COMMANDS = (SHIFT_CLOCK, UTC_OFFSET, "set_time", "set_date")
_RHYTHM_COMMANDS = (FORMAT, "transmit_interval", "daily_maximum", "eco_mode")
_SECONDS = {"s": 1, "min": 60}

# The clock message comes once a day, at a random hour.
DRIFT_IS_FRESH = timedelta(hours=48)
_CLOCKS_AGREE = timedelta(minutes=1)  # The server's and ours, or the drift may be theirs.
# A command is taken to be heard after so many uplinks, where the server never says so.
_UPLINKS_UNTIL_HEARD = 24


class Controls:
    """One meter's commands."""

    def __init__(self, meter: LorawanMeter) -> None:
        self._meter = meter

    @property
    def requested_format(self) -> str | None:
        """A format that is on its way to the module."""
        state = self._meter.state
        sent = state.sent.get(FORMAT)
        if sent and sent.value != state.format and sent.downlink.fate in (Fate.QUEUED, Fate.SENT):
            return str(sent.value)
        return None

    @property
    def subtracted_offset(self) -> timedelta | None:
        """What the module takes off the meter's clock in its stamps. None if that is unknown."""
        meter = self._meter
        if meter.module.commands and UTC_OFFSET not in meter.module.commands:
            return timedelta()
        sent = meter.state.sent.get(UTC_OFFSET)
        if sent and sent.downlink.fate in (Fate.SENT, Fate.ACKNOWLEDGED):
            return timedelta(minutes=int(sent.value or 0))
        return None

    async def send(self, name: str, value: Any = None, *, confirm: bool = False) -> None:
        """Queue a command. Raises `LinkError`, `CommandError`, or a refusal."""
        meter, state, command = self._meter, self._meter.state, self._command(name)
        scheduled = meter.module.is_scheduled(self.requested_format or state.format)
        payload = command.encode(value, scheduled=scheduled, confirm=confirm)
        route = meter.hub.link.usable(state.route)
        self._note_command(name)  # Before the first await, or two presses would both pass.
        downlink = await meter.hub.link.send(route, payload, confirmed=command.is_repeatable)
        self._note_command(name)  # Again, since an uplink may have come meanwhile.
        state.sent.pop(name, None)
        state.sent[name] = Sent(_storable(value), downlink)
        if name in _RHYTHM_COMMANDS:
            state.rhythm.forget()
            meter.watch_silence()
        meter.publish()

    async def shift_clock(self, seconds: int, *, confirm: bool = False) -> None:
        """Move the meter's clock on, or back."""
        steps, rest = divmod(seconds, _SECONDS[self._command(SHIFT_CLOCK).unit or "s"])
        if rest:
            raise refusal("clock_whole_minutes")
        await self.send(SHIFT_CLOCK, steps, confirm=confirm)

    async def correct_clock(self) -> None:
        """Undo the drift that the last clock message showed."""
        drift = self._meter.state.drift
        if not drift or dt_util.utcnow() - drift.time > DRIFT_IS_FRESH:
            raise refusal("clock_drift_unknown")
        if drift.is_spent:
            raise refusal("clock_drift_spent")
        if not drift.minutes:
            raise refusal("clock_is_right")
        if timedelta(minutes=abs(drift.minutes)) > dating.LARGEST_DRIFT:
            raise refusal("clock_far_off", minutes=abs(drift.minutes))
        if self._command(SHIFT_CLOCK).is_unconfirmed(-drift.minutes):
            raise refusal("clock_back_unconfirmed", seconds=-60 * drift.minutes)
        await self.shift_clock(-60 * drift.minutes)

    def note(self, arrival: Arrival) -> None:
        """Follow the meter's clock through an uplink."""
        state, telegram = self._meter.state, arrival.telegram
        fates = [sent.downlink.fate for name, sent in state.sent.items() if name in _CLOCK_COMMANDS]
        # The uplink that lets a command through was read before it, whichever we hear of first.
        if Fate.QUEUED not in fates:
            state.doubtful_uplinks = min(state.doubtful_uplinks, 1)
        is_doubtful = state.doubtful_uplinks > 0
        state.doubtful_uplinks -= is_doubtful
        if not (telegram and is_clock_message(arrival.uplink.payload)):
            return
        clock, sent = meter_clock(telegram), arrival.sent
        if not clock:
            state.drift = None
        elif sent and arrival.received - sent < _CLOCKS_AGREE:
            zones = dating.zones(sent, self.subtracted_offset)
            state.drift = Drift(dating.drift_minutes(clock.time, sent, zones), sent, is_doubtful)

    def _note_command(self, name: str) -> None:
        state = self._meter.state
        if name in _CLOCK_COMMANDS:
            state.drift = state.drift and state.drift._replace(is_spent=True)
            state.doubtful_uplinks = _UPLINKS_UNTIL_HEARD
        self._meter.hub.store.save_soon()

    def _command(self, name: str) -> DownlinkCommand:
        if command := self._meter.module.commands.get(name):
            return command
        raise refusal("not_supported", name=self._meter.subentry.title)


def _storable(value: Any) -> bool | int | str | None:
    if isinstance(value, float):
        return int(value)
    return value if isinstance(value, int | None) else str(value)
