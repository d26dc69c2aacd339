"""The energy totals in an uplink, each with the moment at which it was read."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple, Self

from homeassistant.const import UnitOfEnergy

from ...history.steps import Rule
from ...meters.cmi41xx import meter_clock as clock_of
from ...protocol.meaning import Meaning
from ...protocol.telegram import Telegram
from ...readings import rules
from ...readings.units import in_unit
from . import meter_clock
from .zone import Zone

UNIT = UnitOfEnergy.KILO_WATT_HOUR  # Whatever the meter counts in, so that the next may differ.
_CURRENT, _MIDNIGHT = "energy", "energy_storage_1"


class Energy(NamedTuple):
    """A register's reading in `UNIT`."""

    value: float
    rule: Rule


class Midnight(NamedTuple):
    """The total with which the meter ended a day."""

    value: float
    times: tuple[datetime, ...]  # Two where the meter's own zone is in doubt.


class Readout(NamedTuple):
    """What one uplink adds to the history."""

    energy: Energy
    time: datetime
    is_scheduled: bool
    midnight: Midnight | None = None

    def as_stored(self) -> list[Any]:
        """Plain JSON."""
        (value, rule), midnight = self.energy, self.midnight
        day = midnight and [midnight.value, *(time.isoformat() for time in midnight.times)]
        return [value, rule.step, self.time.isoformat(), self.is_scheduled, day]

    @classmethod
    def from_stored(cls, stored: Sequence[Any]) -> Self:
        """The inverse of `as_stored`. Raises anything if the data is damaged."""
        value, count, time, is_scheduled, day = stored
        return cls(
            Energy(float(value), rule_for(float(count))),
            datetime.fromisoformat(time),
            bool(is_scheduled),
            Midnight(float(day[0]), tuple(map(datetime.fromisoformat, day[1:]))) if day else None,
        )


def scheduled_readout(
    telegram: Telegram, sent: Sequence[datetime], zone: Zone, subtracted: timedelta | None
) -> Readout | None:
    """Of a format that is read by the meter's clock. None for one that has been sent before.

    `sent` are the times that its uplink may have had, the likeliest first. `subtracted` is what
    the module takes off the clock in its stamps, or None if unknown.
    """
    current, stored = _energy(telegram, _CURRENT), _energy(telegram, _MIDNIGHT)
    stamp, standard = clock_of(telegram), meter_clock.standard_offset(sent[0])
    if not (energy := current or stored) or (stamp and zone.is_repeat(stamp, energy.value)):
        return None
    possible = meter_clock.zones(sent[0], subtracted)
    offset = zone.of_reading(stamp, energy.value, sent, possible) if stamp else None
    if stamp is None or offset is None:
        if current:
            return Readout(current, sent[0], True)
        read_at, own_zones = sent[0], [standard]
    else:
        read_at = meter_clock.moment(stamp, offset)
        own_zones = [offset + (subtracted or timedelta())]
        if subtracted is None and not offset:  # A meter on local time, whose module stamps in UTC?
            own_zones.insert(0, standard)
    midnights = tuple(meter_clock.last_midnight(read_at, own) for own in own_zones)
    if not current:  # One moment for all of a day's repeats, so that they count as one reading.
        read_at = midnights[0]
    if read_at in midnights and not (current and stored):
        return Readout(energy, read_at, True, Midnight(energy.value, (read_at,)))
    return Readout(energy, read_at, True, stored and Midnight(stored.value, midnights))


def plain_readout(telegram: Telegram, sent: datetime) -> Readout | None:
    """Of a format that is read just before it is sent."""
    current = _energy(telegram, _CURRENT)
    return current and Readout(current, sent, False)


def rule_for(count: float) -> Rule:
    """Of a heat meter's register that counts in so many of `UNIT`."""
    return rules.rule(Meaning(_CURRENT, unit=UNIT), "heat", count)


def _energy(telegram: Telegram, key: str) -> Energy | None:
    for record in telegram.records:
        meaning = record.meaning
        size = record.key == key and in_unit(1, meaning.unit, UNIT)
        if size and isinstance(record.value, int | float):
            return Energy(round(size * record.value, 6), rule_for(float(size * meaning.scale)))
    return None
