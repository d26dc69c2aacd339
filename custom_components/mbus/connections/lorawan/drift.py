"""How far a meter's clock is off, and whether that still holds after a command."""

from datetime import timedelta

from homeassistant.util import dt as dt_util

from ...links.lorawan import Fate
from ...meters.cmi41xx import is_clock_message
from ...meters.cmi41xx import meter_clock as clock_of
from ..errors import refusal
from . import meter_clock
from .arrival import Arrival
from .module import Drift, ModuleState
from .zone import LARGEST_DRIFT

_CLOCK_COMMANDS = ("shift_clock", "utc_offset", "set_time", "set_date")
# The clock message comes once a day, at a random hour.
_IS_FRESH = timedelta(hours=48)
_CLOCKS_AGREE = timedelta(minutes=1)  # The server's and ours, or the drift may be theirs.
# A command is taken to be heard after so many uplinks, where the server never says so.
_UPLINKS_UNTIL_HEARD = 24


def note_uplink(state: ModuleState, arrival: Arrival, subtracted: timedelta | None) -> None:
    """Follow the clock. `subtracted` is what the module takes off it, or None if unknown."""
    fates = [sent.downlink.fate for name, sent in state.sent.items() if name in _CLOCK_COMMANDS]
    # The uplink that lets a command through was read before it, whichever we hear of first.
    if Fate.QUEUED not in fates:
        state.doubtful_uplinks = min(state.doubtful_uplinks, 1)
    is_doubtful = state.doubtful_uplinks > 0
    state.doubtful_uplinks -= is_doubtful
    if is_doubtful:
        state.zone.forget()
    if not (arrival.telegram and is_clock_message(arrival.uplink.payload)):
        return
    clock, sent = clock_of(arrival.telegram), arrival.sent
    if not clock:
        state.drift = None
    elif sent and abs(arrival.received - (arrival.uplink.time or sent)) < _CLOCKS_AGREE:
        before = timedelta(minutes=state.drift.minutes if state.drift else 0)
        minutes = state.zone.drift(clock, sent, meter_clock.zones(sent, subtracted), before)
        state.drift = Drift(minutes, sent, is_doubtful, state.zone.is_sure)


def note_command(state: ModuleState, name: str) -> None:
    """A command that may change the clock uses up what was measured."""
    if name in _CLOCK_COMMANDS:
        state.drift = state.drift and state.drift._replace(is_spent=True)
        state.doubtful_uplinks = _UPLINKS_UNTIL_HEARD


def correctable_minutes(state: ModuleState) -> int:
    """How far the clock is ahead. Raises a refusal unless it is safe to take that back."""
    drift = state.drift
    if not drift or dt_util.utcnow() - drift.time > _IS_FRESH:
        raise refusal("clock_drift_unknown")
    if drift.is_spent:
        raise refusal("clock_drift_spent")
    if not drift.minutes:
        raise refusal("clock_is_right")
    if timedelta(minutes=abs(drift.minutes)) > LARGEST_DRIFT:
        raise refusal("clock_far_off", minutes=abs(drift.minutes))
    if not drift.is_sure:
        raise refusal("clock_zone_in_doubt", seconds=-60 * drift.minutes)
    return drift.minutes
