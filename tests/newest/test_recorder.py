"""What `history/recorder.py` uses of the recorder although no integration is promised it."""

import threading
from datetime import UTC, datetime

from homeassistant.components.recorder.db_schema import Statistics, StatisticsShortTerm
from homeassistant.components.recorder.models import StatisticMeanType
from homeassistant.components.recorder.tasks import RecorderTask
from homeassistant.helpers.recorder import get_instance

from custom_components.mbus.history import recorder

SENSOR, NOON = "sensor.heat", datetime(2026, 1, 1, 12, tzinfo=UTC)
METADATA = {
    "source": "recorder",
    "statistic_id": SENSOR,
    "name": None,
    "mean_type": StatisticMeanType.NONE,
    "has_sum": True,
    "unit_class": "energy",
    "unit_of_measurement": "kWh",
}


async def write_both_tables(hass):
    for table, total in ((Statistics, 1), (StatisticsShortTerm, 2)):
        row = {"start": NOON, "state": 10, "sum": total}
        get_instance(hass).async_import_statistics(METADATA, [row], table)
    return await recorder.async_metadata(hass, SENSOR)


async def sums(hass, metadata):
    periods = [await recorder.async_rows(hass, metadata, each) for each in ("hour", "5minute")]
    return [[row["sum"] for row in rows] for rows in periods]


async def test_a_synchronize_task_waits_for_the_task_that_is_running(hass):
    began, done = threading.Event(), threading.Event()

    class Slow(RecorderTask):
        def run(self, instance):
            began.set()
            done.wait(0.3)
            done.set()

    get_instance(hass).queue_task(Slow())
    await hass.async_add_executor_job(began.wait)
    await recorder.async_written(hass)
    assert done.is_set()


async def test_rows_can_be_written_to_the_table_of_five_minutes(hass):
    assert await sums(hass, await write_both_tables(hass)) == [[1], [2]]
    assert (await recorder.async_last_row(hass, SENSOR))["sum"] == 1


async def test_an_import_replaces_rows_and_the_unit_whose_class_is_looked_up(hass):
    await write_both_tables(hass)
    await recorder.async_mend_unit(hass, SENSOR, "kWh", "m³", 10, None)
    metadata = await recorder.async_metadata(hass, SENSOR)
    assert (metadata["unit_of_measurement"], metadata["unit_class"]) == ("m³", "volume")
    assert await sums(hass, metadata) == [[10], [20]]
