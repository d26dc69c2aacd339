"""Reading the recorder's statistics, and mending them."""

import asyncio
from datetime import UTC, datetime
from functools import partial
from typing import Literal, cast

from homeassistant.components.recorder.db_schema import Statistics, StatisticsShortTerm
from homeassistant.components.recorder.models import (
    StatisticData,
    StatisticMeanType,
    StatisticMetaData,
)
from homeassistant.components.recorder.statistics import (
    STATISTIC_UNIT_TO_UNIT_CONVERTER,
    StatisticsRow,
    get_last_statistics,
    get_metadata,
    statistics_during_period,
)
from homeassistant.components.recorder.tasks import SynchronizeTask
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance

from .units import convert

type Period = Literal["5minute", "hour"]

TABLES: dict[Period, type[Statistics | StatisticsShortTerm]] = {
    "hour": Statistics,
    "5minute": StatisticsShortTerm,
}
_COLUMNS: tuple[Literal["state", "sum", "mean", "min", "max"], ...] = (
    "state",
    "sum",
    "mean",
    "min",
    "max",
)
_EPOCH = datetime.fromtimestamp(0, UTC)


def is_recording(hass: HomeAssistant) -> bool:
    """The integration also runs without a recorder."""
    return "recorder" in hass.config.components


def new_metadata(entity_id: str, unit: str | None) -> StatisticMetaData:
    """Of a total, as the recorder would make it."""
    converter = STATISTIC_UNIT_TO_UNIT_CONVERTER.get(unit)
    return StatisticMetaData(
        source="recorder",
        statistic_id=entity_id,
        name=None,
        mean_type=StatisticMeanType.NONE,
        has_sum=True,
        unit_class=converter.UNIT_CLASS if converter else None,
        unit_of_measurement=unit,
    )


async def async_written(hass: HomeAssistant) -> None:
    """Wait until the recorder has done all that it was given."""
    # Its `async_block_till_done` does not wait for a row that is just being written.
    written: asyncio.Future[None] = hass.loop.create_future()
    get_instance(hass).queue_task(SynchronizeTask(written))
    await written


async def async_last_row(hass: HomeAssistant, statistic_id: str) -> StatisticsRow | None:
    """The newest hour, with its state and sum."""
    await async_written(hass)
    rows = await get_instance(hass).async_add_executor_job(
        get_last_statistics, hass, 1, statistic_id, False, {"state", "sum"}
    )
    return rows[statistic_id][0] if rows else None


async def async_metadata(hass: HomeAssistant, statistic_id: str) -> StatisticMetaData | None:
    """None if there is no such statistic."""
    await async_written(hass)
    found = await get_instance(hass).async_add_executor_job(
        partial(get_metadata, hass, statistic_ids={statistic_id})
    )
    return found[statistic_id][1] if found else None


async def async_rows(
    hass: HomeAssistant, metadata: StatisticMetaData, period: Period
) -> list[StatisticsRow]:
    """All rows, the oldest first, in the statistic's own unit."""
    statistic_id = metadata["statistic_id"]
    unit_class, unit = metadata["unit_class"], metadata["unit_of_measurement"]
    units = {unit_class: unit} if unit_class and unit else None
    rows = await get_instance(hass).async_add_executor_job(
        statistics_during_period, hass, _EPOCH, None, {statistic_id}, period, units, {*_COLUMNS}
    )
    return rows.get(statistic_id, [])


async def async_mend_unit(
    hass: HomeAssistant,
    statistic_id: str,
    wrong_unit: str | None,
    right_unit: str | None,
    factor: float,
    wrong_state: float | None,
) -> None:
    """Mend a statistic in which one `wrong_unit` stands for `factor` of `right_unit`.

    `wrong_state` is the sensor's last state. By it and the unit, a second call changes nothing.
    """
    if not (is_recording(hass) and (metadata := await async_metadata(hass, statistic_id))):
        return
    # The owner may have chosen to see another unit, in which the statistic was then begun.
    if (size := convert(1, metadata["unit_of_measurement"], wrong_unit)) is None:
        return
    rows = {period: await async_rows(hass, metadata, period) for period in TABLES}
    if right_unit == wrong_unit:
        newest = (rows["5minute"] or rows["hour"] or [{}])[-1]
        state = (newest.get("state") or newest.get("mean") or 0) * size
        if wrong_state and abs(state - wrong_state * factor) < abs(state - wrong_state):
            return
    else:
        converter = STATISTIC_UNIT_TO_UNIT_CONVERTER.get(right_unit)
        metadata = metadata.copy()
        metadata["unit_of_measurement"] = right_unit
        metadata["unit_class"] = converter.UNIT_CLASS if converter else None
        factor *= size
    for period, table in TABLES.items():
        scaled = [_scaled(row, factor) for row in rows[period]] if factor != 1 else []
        get_instance(hass).async_import_statistics(metadata, scaled, table)
    await async_written(hass)


def _scaled(row: StatisticsRow, factor: float) -> StatisticData:
    numbers = {name: value * factor for name in _COLUMNS if (value := row.get(name)) is not None}
    return cast(StatisticData, {"start": datetime.fromtimestamp(row["start"], UTC), **numbers})
