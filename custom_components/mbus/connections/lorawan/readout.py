"""The energy totals in an uplink, each with the moment at which it was read."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from homeassistant.const import UnitOfEnergy

from ...history.steps import Rule
from ...meters.cmi41xx import meter_clock as clock_of
from ...protocol.telegram import Telegram
from ...readings import rules
from ...readings.units import in_unit
from . import meter_clock

UNIT = UnitOfEnergy.KILO_WATT_HOUR  # Whatever the meter counts in, so that the next may differ.
_CURRENT, _MIDNIGHT = "energy", "energy_storage_1"


class Energy(NamedTuple):
    """A register's reading in `UNIT`."""

    value: float
    rule: Rule


class Readout(NamedTuple):
    """What one uplink adds to the history."""

    energy: Energy
    time: datetime
    is_scheduled: bool
    midnight: Energy | None = None  # Comes along in case that midnight's own uplink was lost.
    midnight_times: tuple[datetime, ...] = ()  # Two where the meter's own zone is in doubt.
    stamp: datetime | None = None  # What the meter's clock showed, right or not.

    def repeats(self, other: Readout) -> bool:
        """Whether both are one reading, sent twice."""
        return self.stamp is not None and (self.stamp, self.energy) == (other.stamp, other.energy)


def scheduled_readout(
    telegram: Telegram, sent: datetime, subtracted: timedelta | None
) -> Readout | None:
    """Of a format that is read by the meter's clock.

    `subtracted` is what the module takes off the clock in its stamps, or None if unknown.
    """
    current, midnight = _energy(telegram, _CURRENT), _energy(telegram, _MIDNIGHT)
    clock, standard = clock_of(telegram), meter_clock.standard_offset(sent)
    zone = (
        meter_clock.zone_of_reading(clock, sent, meter_clock.zones(sent, subtracted))
        if clock
        else None
    )
    if clock is None or zone is None:
        if current:
            return Readout(current, sent, True, stamp=clock)
        # One moment for all of a day's repeats, so that they count as one reading.
        return midnight and Readout(midnight, meter_clock.last_midnight(sent, standard), True)
    read_at = meter_clock.moment(clock, zone)
    own_zones = [zone + (subtracted or timedelta())]
    if subtracted is None and not zone:  # A meter on local time, whose module stamps in UTC?
        own_zones.insert(0, standard)
    times = tuple(meter_clock.last_midnight(read_at, own) for own in own_zones)
    if current:
        return Readout(current, read_at, True, midnight, times, clock)
    return midnight and Readout(midnight, times[0], True)


def plain_readout(telegram: Telegram, sent: datetime) -> Readout | None:
    """Of a format that is read just before it is sent."""
    current = _energy(telegram, _CURRENT)
    return current and Readout(current, sent, False)


def _energy(telegram: Telegram, key: str) -> Energy | None:
    for record in telegram.records:
        meaning = record.meaning
        size = record.key == key and in_unit(1, meaning.unit, UNIT)
        if size and isinstance(record.value, int | float):
            rule = rules.rule(replace(meaning, unit=UNIT), "heat", size * meaning.scale)
            return Energy(round(size * record.value, 6), rule)
    return None
