"""From a meter's clock, which has no zone and keeps no summer time, to real moments."""

from datetime import UTC, datetime, time, timedelta

from homeassistant.util import dt as dt_util

from ...history.bridge import start_of_hour

HOUR = timedelta(hours=1)


def standard_offset(when: datetime) -> timedelta:
    """The home's distance from UTC in winter, on which meters are meant to stay."""
    zone = dt_util.get_default_time_zone()
    # Not by `dst()`: Ireland's standard time is its summer time.
    return min(zone.utcoffset(datetime(when.year, month, 1)) or timedelta() for month in (1, 7))


def zones(when: datetime, subtracted: timedelta | None) -> list[timedelta]:
    """The distances from UTC that a time stamp may have, the likeliest first.

    A meter keeps the time of the season in which it was set, or UTC. Some modules subtract an
    offset from it: `subtracted`, if that is known.
    """
    standard = standard_offset(when)
    usual = [standard, standard + HOUR, timedelta()]
    return [zone - subtracted for zone in usual] + usual if subtracted else usual


def moment(stamp: datetime, zone: timedelta) -> datetime:
    """When a clock in that zone showed a time."""
    return stamp.replace(tzinfo=UTC) - zone


def last_midnight(when: datetime, zone: timedelta) -> datetime:
    """When a clock in that zone last showed 24:00."""
    return moment(datetime.combine(when.astimezone(UTC) + zone, time()), zone)


def end_of_date(midnight: datetime) -> datetime:
    """When the home's clock ended the date that a meter's midnight ends, if that was earlier.

    A meter on winter time ends its day at 01:00 all summer.
    """
    own = dt_util.start_of_local_day(dt_util.as_local(midnight)).astimezone(UTC)
    return own if midnight - own < 12 * HOUR else midnight


def hour_closed_by(when: datetime) -> datetime:
    """The start of the statistics row that a reading belongs to: 13:00 for one at 14:00."""
    return start_of_hour(when.astimezone(UTC) - timedelta(microseconds=1))
