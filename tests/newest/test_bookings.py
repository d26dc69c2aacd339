"""What the rest of `history/` uses of the recorder and the energy dashboard, unpromised too."""

from datetime import timedelta

import pytest
from homeassistant.components.energy.data import async_get_manager
from homeassistant.components.recorder.statistics import (
    async_add_external_statistics,
    async_import_statistics,
)
from homeassistant.components.recorder.tasks import StatisticsTask
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.recorder import get_instance
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from custom_components.mbus.history import dashboard, inheritance, past_use, recorder
from custom_components.mbus.history.booking import Booking, book
from custom_components.mbus.history.bridge import start_of_hour
from custom_components.mbus.history.cost import CostStatistic, Span
from custom_components.mbus.history.steps import Use
from tests.clock import eventually

SENSOR, COST, HOUR = "sensor.heat", "sensor.heat_cost", timedelta(hours=1)
ATTRIBUTES = {"unit_of_measurement": "kWh", "device_class": "energy", "state_class": "total"}


@pytest.fixture
async def sensor(hass):
    for domain in ("sensor", "energy"):
        assert await async_setup_component(hass, domain, {})
    await hass.async_block_till_done()
    return er.async_get(hass).async_get_or_create("sensor", "mbus", "1", suggested_object_id="heat")


def hours_ago(count):
    return start_of_hour(dt_util.utcnow()) - count * HOUR


def stood_at_90(hass, *hours):
    """With a sum of 5, and no five-minute row, as after a purge."""
    rows = [{"start": hour, "state": 90, "sum": 5} for hour in hours]
    async_import_statistics(hass, recorder.new_metadata(SENSOR, "kWh"), rows)


async def show(hass, value):
    """And have the recorder compile these five minutes, as it would when they are over."""
    hass.states.async_set(SENSOR, value, ATTRIBUTES)
    now = dt_util.utcnow()
    await hass.async_block_till_done()
    await recorder.async_written(hass)
    start = now.replace(minute=now.minute - now.minute % 5, second=0, microsecond=0)
    get_instance(hass).queue_task(StatisticsTask(start, False))


async def sums(hass, name, period="hour"):
    metadata = await recorder.async_metadata(hass, name)
    return [row["sum"] for row in await recorder.async_rows(hass, metadata, period)]


async def test_a_sum_goes_on_from_a_bridge(hass, sensor):
    stood_at_90(hass, hours_ago(500))
    book(hass, sensor, Booking(100, "kWh"))
    await show(hass, 100)
    assert (await sums(hass, SENSOR, "5minute"))[-1] == 15


async def test_use_goes_into_an_earlier_hour(hass, sensor):
    stood_at_90(hass, hours_ago(4), then := hours_ago(3))
    book(hass, sensor, Booking(100, "kWh", earlier=[Use(then.timestamp(), 7)]))
    await show(hass, 100)
    assert (await sums(hass, SENSOR))[:2] == [5, 12]
    assert (await sums(hass, SENSOR, "5minute"))[-1] == 15


async def test_a_skipped_step_is_neither_use_nor_cost(hass, sensor):
    stood_at_90(hass, hours_ago(3))
    hass.states.async_set(SENSOR, 90, ATTRIBUTES)
    book(hass, sensor, Booking(90, "kWh"))
    source = {"type": "gas", "stat_energy_from": SENSOR, "number_energy_price": 2}
    await (await async_get_manager(hass)).async_update({"energy_sources": [source]})
    await eventually(lambda: hass.states.is_state(COST, "0.0"))
    assert hass.data["energy"]["cost_sensors"] == {SENSOR: COST}
    assert er.async_get(hass).async_get(COST).unique_id == f"{sensor.id}_gas_cost"

    book(hass, sensor, Booking(1000, "kWh", skipped=910))
    await show(hass, 1000)
    assert float(hass.states.get(COST).state) == 1820
    assert [(await sums(hass, name, "5minute"))[-1] for name in (SENSOR, COST)] == [5, 0]


async def test_a_sum_goes_on_from_an_imported_past(hass, sensor):
    await past_use.async_import(hass, sensor, [past_use.Stand(hours_ago(9), 60)], 100, "kWh")
    await show(hass, 103)
    assert (await sums(hass, SENSOR, "5minute"))[-1] == 43


async def test_a_sum_goes_on_from_another_programs_cycle(hass, sensor):
    row = {"start": hours_ago(3), "state": 90, "sum": 5, "last_reset": hours_ago(50)}
    metadata = recorder.new_metadata(SENSOR, "kWh")
    for table in recorder.TABLES.values():
        get_instance(hass).async_import_statistics(metadata, [row], table)
    old = await inheritance.Statistic.async_read(hass, SENSOR, "kWh")
    await old.async_hand_over(hass, None, "kWh", None)
    await show(hass, 100)
    assert (await sums(hass, SENSOR, "5minute"))[-1] == 15


async def test_a_cost_follows_a_recorded_price_and_can_be_taken_back(hass):
    cost, heat, hour = CostStatistic(hass, "mbus:cost"), "mbus:heat", hours_ago(0)
    hass.states.async_set("sensor.price", 2)
    hass.states.async_set("sensor.price", "unavailable")
    await hass.async_block_till_done()
    metadata = recorder.new_metadata(heat, "kWh") | {"source": "mbus"}
    async_add_external_statistics(hass, metadata, [{"start": hour, "sum": 10}])
    await cost.async_add("Cost", "sensor.price", [Span(10, hour - HOUR, hour + HOUR, hour)])
    assert await sums(hass, cost.id) == [20]
    await cost.async_take_back(hour, 4, heat)
    assert await sums(hass, cost.id) == [12]


async def test_the_dashboard_takes_a_source_and_its_cost(hass, sensor):
    hass.states.async_set(SENSOR, 90, ATTRIBUTES)
    await dashboard.async_add(hass, dashboard.Source(dashboard.Kind.HEAT, SENSOR), is_device=False)
    await dashboard.async_add_cost(hass, SENSOR, "mbus:cost")
    shown = await dashboard.async_read(hass)
    assert shown.kinds == {dashboard.Kind.HEAT}
    assert shown.statistics >= {SENSOR, "mbus:cost"}
