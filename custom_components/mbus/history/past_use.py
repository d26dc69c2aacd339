"""Writing a meter's stored readings into its sensor's statistic, before the first recorded hour.

The first row's change is its whole sum. So the past begins at a sum of 0, and the sums of all
recorded rows rise by what it holds: that leaves the use in each of them as it was.
"""

import asyncio
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from homeassistant.components.recorder.db_schema import StatisticsShortTerm
from homeassistant.components.recorder.models import (
    StatisticData,
    StatisticMetaData,
)
from homeassistant.components.recorder.statistics import (
    StatisticsRow,
    async_import_statistics,
)
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from .bridge import start_of_hour
from .recorder import async_metadata, async_rows, async_written, new_metadata
from .units import convert

# Each hour is a row, and the recorder does nothing else while it writes them.
LONGEST_PAST = timedelta(days=3 * 366)
_HOUR = timedelta(hours=1)
_FIVE_MINUTES = timedelta(minutes=5)
# Were an hour written here that the recorder has yet to compile, it would drop every sensor's.
_NOT_YET_COMPILED = timedelta(minutes=10)
_DECIMALS = 9
_ONE_AT_A_TIME: HassKey[asyncio.Lock] = HassKey(f"{DOMAIN}_past_use")


class Stand(NamedTuple):
    """Where a total stood at a moment."""

    time: datetime
    value: float


class Imported(NamedTuple):
    """The use that was written."""

    entity_id: str
    start: datetime
    end: datetime
    use: float
    unit: str | None


class _Recorded(NamedTuple):
    metadata: StatisticMetaData
    first_row: StatisticsRow | None
    has_hours: bool


async def async_import(
    hass: HomeAssistant,
    sensor: er.RegistryEntry,
    stored: Iterable[Stand],
    present: float,
    unit: str | None,
) -> Imported | None:
    """None if nothing in `stored` is both sound and older than the statistic."""
    async with hass.data.setdefault(_ONE_AT_A_TIME, asyncio.Lock()):
        if not (recorded := await _async_recorded(hass, sensor, unit)):
            return None
        metadata = recorded.metadata
        if (size := convert(1, unit, metadata["unit_of_measurement"])) is None:
            return None
        now = Stand(dt_util.utcnow() - _NOT_YET_COMPILED, present * size)
        first = _before(recorded.first_row) if recorded.first_row else now
        end = Stand(start_of_hour(first.time), first.value)
        sized = (Stand(_next_full_hour(time), value * size) for time, value in stored)
        usable = (each for each in sized if now.time - LONGEST_PAST <= each.time <= end.time)
        stands = _rising_to(end.value, usable)
        if not stands or stands[0].time == end.time or end.value > now.value + 10**-_DECIMALS:
            return None
        _write(hass, metadata, stands, end, is_recorded=recorded.has_hours)
        await async_written(hass)
        use = round(end.value - stands[0].value, _DECIMALS)
        entity_id, unit = metadata["statistic_id"], metadata["unit_of_measurement"]
        return Imported(entity_id, stands[0].time, end.time, use, unit)


async def _async_recorded(
    hass: HomeAssistant, sensor: er.RegistryEntry, unit: str | None
) -> _Recorded | None:
    """Under the entity id that the sensor has on return: naming a new meter changes that."""
    present_id = partial(er.async_resolve_entity_id, er.async_get(hass), sensor.id)
    while entity_id := present_id():
        new = new_metadata(entity_id, _shown_unit(hass, entity_id, unit))
        metadata = await async_metadata(hass, entity_id) or new
        hours = await async_rows(hass, metadata, "hour")
        rows = hours or await async_rows(hass, metadata, "5minute")
        if entity_id == present_id():
            return _Recorded(metadata, rows[0] if rows else None, bool(hours))
    return None


def _rising_to(end: float, stands: Iterable[Stand]) -> list[Stand]:
    """The newest run that rises towards `end`, oldest first. An unused slot holds 0."""
    kept: list[Stand] = []
    ceilings = [end]
    for stand in sorted(stands, reverse=True):
        if stand.value <= 0:
            continue
        if stand.value > ceilings[-1] + 10**-_DECIMALS:
            # If it fits once the one after it is left out, either of the two may be the wrong one.
            if kept and stand.value <= ceilings[-2]:
                kept.pop()
            break
        kept.append(stand)
        ceilings.append(stand.value)
    return kept[::-1]


def _write(
    hass: HomeAssistant,
    metadata: StatisticMetaData,
    stands: list[Stand],
    end: Stand,
    *,
    is_recorded: bool,
) -> None:
    """Queue it all at once, so that the recorder compiles nothing in between."""
    recorder, base = get_instance(hass), stands[0].value
    use = round(end.value - base, _DECIMALS)
    unit = metadata["unit_of_measurement"] or ""
    recorder.async_adjust_statistics(metadata["statistic_id"], stands[0].time, use, unit)
    rows = [_row(start, value, base) for start, value in _spread([*stands, end])]
    async_import_statistics(hass, metadata, rows)
    if not is_recorded:
        # A sensor's sum goes on from its last five-minute row. This one lies before any that the
        # recorder may have yet to compile, and so in no hour that it would then write twice.
        seed = _row(end.time - _HOUR - _FIVE_MINUTES, end.value, base)
        recorder.async_import_statistics(metadata, [seed], StatisticsShortTerm)


def _spread(stands: list[Stand]) -> Iterator[tuple[datetime, float]]:
    """The start of each hour, and the reading at its end."""
    for before, after in pairwise(stands):
        count = (after.time - before.time) // _HOUR
        for hour in range(count):
            share = (hour + 1) / count
            yield before.time + hour * _HOUR, before.value + (after.value - before.value) * share


def _row(start: datetime, value: float, base: float) -> StatisticData:
    return StatisticData(
        start=start, state=round(value, _DECIMALS), sum=round(value - base, _DECIMALS)
    )


def _before(row: StatisticsRow) -> Stand:
    """Where the total stood when a statistic's first row began."""
    value = (row.get("state") or 0) - (row.get("sum") or 0)
    return Stand(dt_util.utc_from_timestamp(row["start"]), value)


def _next_full_hour(time: datetime) -> datetime:
    """Where a day begins within an hour, the dashboard counts that hour to the day before."""
    return dt_util.utc_from_timestamp(ceil(time.timestamp() / 3600) * 3600)


def _shown_unit(hass: HomeAssistant, entity_id: str, unit: str | None) -> str | None:
    """The recorder begins a statistic in the unit that the sensor shows."""
    state = hass.states.get(entity_id)
    return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) if state else unit
