"""Taking over old sensors, from Home Assistant's real MQTT integration and through the recorder."""

import json
from datetime import timedelta

import pytest
from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.history import state_changes_during_period
from homeassistant.components.recorder.statistics import async_import_statistics
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_mqtt_message
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.mbus.history.recorder import new_metadata
from tests.clock import START
from tests.simulator.radio import Transmitter
from tests.simulator.wired.records import bcd

from .conftest import HOUR, TITLE, VOLUME
from .forms import shown
from .moving import file_meters

OLD = "sensor.cellar_total"
PICK = {"meter": "20000001"}
WATER = {"field": "total_m3", "unit": "m³", "device_class": "water"}


class AddOn:
    """Publishes what the wmbusmeters add-on does."""

    def __init__(self, home):
        self._home = home

    async def discover(self, field, unit, device_class=None, *, name="total", state_class="total"):
        config = {
            "name": name,
            "unique_id": f"wmbusmeters_20000001_{field}",
            "device": {"identifiers": ["wmbusmeters_20000001"], "name": "Cellar"},
            "state_topic": "wmbusmeters/Cellar",
            "value_template": f"{{{{ value_json.{field} }}}}",
            "unit_of_measurement": unit,
            "device_class": device_class,
            "state_class": state_class,
        }
        await self._publish(f"homeassistant/sensor/wmbusmeters/20000001_{field}/config", config)

    async def read(self, **fields):
        await self._publish("wmbusmeters/Cellar", fields)

    async def _publish(self, topic, payload):
        async_fire_mqtt_message(self._home.hass, topic, json.dumps(payload))
        await self._home.settle()


@pytest.fixture
async def add_on(mqtt_mock, home):
    return AddOn(home)


def owner(home, entity_id=OLD):
    return er.async_get(home.hass).async_get(entity_id).platform


def record_days(home, entity_id, readings, *, days_ago, unit="m³"):
    """One hourly row a day, and no five-minute rows, as after the purge."""
    end = dt_util.utcnow().replace(minute=0, second=0, microsecond=0) - timedelta(days=days_ago)
    rows = [
        {
            "start": end - timedelta(days=len(readings) - 1 - day),
            "state": each,
            "sum": each - readings[0],
        }
        for day, each in enumerate(readings)
    ]
    async_import_statistics(home.hass, new_metadata(entity_id, unit), rows)


@pytest.mark.parametrize("state_class", ["total", "total_increasing"])
async def test_an_imported_meter_takes_over_with_its_first_reading(
    history, own_folder, home, add_on, radio, state_class
):
    await add_on.discover(**WATER, state_class=state_class)
    await add_on.discover("flow_m3h", "m³/h", name="flow", state_class="measurement")
    for reading in (123.0, 123.4):
        await add_on.read(total_m3=reading, flow_m3h=0)
        await history.booked(OLD)
    er.async_get(home.hass).async_update_entity(OLD, name="Our water", icon="mdi:cup")
    file_meters(home, "name=Cellar\nid=20000001")
    dialog = await home.add_meter(radio.entry, "import_wmbusmeters", {})
    assert dialog.labels("take_over") == [f"{OLD} → Cellar"]
    await dialog.answer({})
    await home.restart(radio.entry)
    assert owner(home) == "mqtt"

    await radio.send(Transmitter())
    await add_on.read(total_m3=0, flow_m3h=0)
    assert (owner(home), home.state(OLD)) == ("mbus", "123.456")
    assert home.attributes(OLD)["icon"] == "mdi:cup"
    assert not home.hass.states.get("sensor.cellar_volume")
    assert await history.booked(OLD) == 0.456
    await home.restart(radio.entry)
    await radio.send(Transmitter(volume=123.5))
    assert await history.booked(OLD) == 0.5
    assert not home.issues()


async def test_a_sensor_that_is_not_ticked_stays(history, home, add_on, radio):
    await add_on.discover(**WATER)
    await radio.send(Transmitter())
    await home.add_meter(radio.entry, PICK, {"take_over": []})
    assert (owner(home), home.state(VOLUME)) == ("mqtt", "123.456")


@pytest.mark.parametrize("old", [0, 120, 125, 51_762])
async def test_readings_that_differ_are_refused(history, home, add_on, radio, old):
    await add_on.discover(**WATER)
    await add_on.read(total_m3=old)
    await history.booked(OLD)
    await radio.send(Transmitter())
    await home.add_meter(radio.entry, PICK, {})
    assert (owner(home), home.state(VOLUME)) == ("mqtt", "123.456")
    assert await history.booked(OLD) == 0
    repair = home.issues()["wireless_not_taken_over"]
    assert repair.translation_placeholders["sensors"].endswith(f"({old}.0 m³ ≠ 123.456 m³)")
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "take_over")
    assert (await dialog.answer(shown(dialog) | {"old_sensor": OLD})).error == "take_over_differs"


@pytest.mark.parametrize("has_restarted", [False, True])
async def test_an_allocator_keeps_its_statistic(history, home, add_on, radio, has_restarted):
    units = 900
    meter = Transmitter(medium=8, records=[lambda: bcd("0B 6E", units)])
    await radio.add(meter)
    for units in (900, 901, 0, 1, 2, 3, 4, 5, 6) if has_restarted else ():  # noqa: B007
        await radio.send(meter, after=6 * HOUR)
    [own] = (
        each.entity_id for each in home.entities(radio.entry) if each.unique_id.endswith("hca")
    )
    assert ("last_reset" in home.attributes(own)) == has_restarted
    await add_on.discover("current_consumption_hca", "hca")
    for reading in (units - 3, units):
        await add_on.read(current_consumption_hca=reading)
        await history.booked(OLD)
    [title] = (each.title for each in radio.entry.subentries.values())
    await home.reconfigure_meter(
        radio.entry, title, "take_over", {"old_sensor": OLD, "total": "hca"}, {}
    )
    assert await history.booked(OLD) == 3
    units += 2
    await radio.send(meter)
    assert await history.booked(OLD) == 5


@pytest.mark.parametrize(("old", "platform"), [(19, "mbus"), (900, "mqtt")])
async def test_without_a_recorder_the_states_are_compared(home, add_on, radio, old, platform):
    await add_on.discover("current_hca", "unit")
    await add_on.read(current_hca=old)
    await radio.send(Transmitter(medium=8, records=[bcd("0B 6E", 20)]))
    await home.add_meter(radio.entry, PICK, {})
    assert owner(home) == platform


async def test_heat_in_gigajoules_goes_on_in_the_old_unit(history, home, add_on, radio):
    await add_on.discover("total_energy_consumption_kwh", "kWh", "energy")
    await add_on.discover("total_volume_m3", "m³", name="volume")
    await add_on.discover("total_cooling_kwh", "kWh", "energy", name="cooling")
    await add_on.read(total_energy_consumption_kwh=9995, total_volume_m3=50, total_cooling_kwh=0)
    await history.booked(OLD)
    await radio.send(Transmitter(medium=4, records=[bcd("0C 0F", 3600), bcd("0C 13", 50_000)]))
    await home.add_meter(radio.entry, PICK, {})
    assert (round(float(home.state(OLD))), home.attributes(OLD)["unit_of_measurement"]) == (
        10_000,
        "kWh",
    )
    assert await history.booked(OLD) == 5
    assert owner(home, "sensor.cellar_volume") == "mbus"
    repair = home.issues()["wireless_not_taken_over"]
    assert repair.translation_placeholders["sensors"] == r"sensor.cellar\_cooling"


async def test_each_rate_and_direction_finds_its_own_total(history, home, add_on, radio):
    readings = {
        "consumption": 30,
        "production": 5,
        "consumption_tariff_1": 10,
        "consumption_tariff_2": 20,
    }
    for name in readings:
        await add_on.discover(f"total_energy_{name}_kwh", "kWh", "energy", name=name)
    headers = ("0C 06", "0C 863C", "8C10 06", "8C20 06")
    await radio.send(
        Transmitter(medium=2, records=list(map(bcd, headers, readings.values(), strict=True)))
    )
    await home.add_meter(radio.entry, PICK, {})
    await home.clock.run(35)  # Rates start disabled, and Home Assistant reloads to enable them.
    assert {name: float(home.state(f"sensor.cellar_{name}")) for name in readings} == readings


async def test_the_dashboard_and_its_cost_go_on(energy, history, home, add_on, radio):
    await add_on.discover(**WATER)
    await add_on.read(total_m3=123)
    source = {"type": "water", "stat_energy_from": OLD, "stat_cost": None}
    source |= {"entity_energy_price": None, "number_energy_price": 10}
    await energy.manager.async_update({"energy_sources": [source]})
    await home.settle()
    await history.booked(OLD)
    await radio.send(Transmitter())
    await home.add_meter(radio.entry, PICK, {}, {"show": ["ABC-20000001-07"]})
    assert energy.manager.data["energy_sources"] == [source]
    assert await history.booked(f"{OLD}_cost") == 4.56
    for sources in ([], [source]):  # As at a restart, the cost sensor is made anew.
        await energy.manager.async_update({"energy_sources": sources})
        await home.settle()
    await radio.send(Transmitter(volume=123.556))
    assert await history.booked(f"{OLD}_cost") == 5.56


async def test_the_cost_of_a_sensor_with_a_longer_name_is_left_alone(history, home, radio):
    record_days(home, OLD, [123, 123.4], days_ago=1)
    registry = er.async_get(home.hass)
    cost = registry.async_get_or_create("sensor", "energy", f"{OLD}_hot_water_cost")
    await radio.add(Transmitter())
    answers = {"old_sensor": OLD, "total": "volume"}
    await home.reconfigure_meter(radio.entry, TITLE, "take_over", answers, {})
    assert (owner(home), registry.async_get(cost.entity_id)) == ("mbus", cost)


async def test_a_total_in_the_dashboard_keeps_its_id(energy, home, radio):
    record_days(home, OLD, [123, 123.4], days_ago=1)
    await radio.send(Transmitter())
    await home.add_meter(radio.entry, PICK, {})
    answers = {"old_sensor": OLD, "total": "volume"}
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "take_over", answers)
    assert dialog.error == "take_over_in_dashboard"


@pytest.mark.parametrize(("volume", "error"), [(130, None), (160, "take_over_differs")])
async def test_a_sensor_that_was_removed_weeks_ago_is_judged_by_its_own_use(
    history, home, radio, volume, error
):
    record_days(home, OLD, [122_100, 122_400, 0, 123_000, 123_300, 123_600], days_ago=20, unit="L")
    await radio.add(Transmitter(volume=volume))
    answers = {"old_sensor": OLD, "total": "volume"}
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "take_over", answers)
    if error:
        assert dialog.error == error
        return
    assert dialog.step["description_placeholders"]["old_reading"] == "123.6 m³"
    await dialog.answer({})
    assert await history.booked(OLD) == 7900


async def test_the_days_since_the_old_sensor_stopped_come_from_the_new_one(
    energy, history, home, radio
):
    record_days(home, OLD, [120, 121, 122, 122, 122, 122, 122], days_ago=1)
    record_days(home, VOLUME, [121, 122, 122.25, 122.75, 123.25], days_ago=2)
    await radio.send(Transmitter())
    await home.add_meter(radio.entry, PICK, {"show": []})
    answers = {"old_sensor": OLD, "total": "volume"}
    await home.reconfigure_meter(radio.entry, TITLE, "take_over", answers, {})
    assert await energy.use(OLD, "day") == [0, 1, 1, 0.25, 0.5, 0.5, 0]
    assert await history.booked(OLD) == 3.456


async def test_sensors_that_cannot_be_taken_over(history, home, radio):
    await home.add_meter(radio.entry, PICK, {})
    dialog = await home.reconfigure_meter(radio.entry, "Meter 20000001", "take_over")
    assert dialog.step["reason"] == "take_over_no_reading"
    await radio.send(Transmitter())
    home.hass.states.async_set("sensor.from_yaml", "123.456")
    record_days(home, "sensor.power", [123.4], days_ago=1, unit="kWh")
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "take_over")
    for old, cause in {
        "sensor.from_yaml": "take_over_in_yaml",
        "sensor.power": "take_over_other_unit",
        "sensor.nothing": "take_over_unfit",
        "tibber:energy": "take_over_unfit",
        VOLUME: "take_over_unfit",
    }.items():
        assert (await dialog.answer({"old_sensor": old, "total": "volume"})).error == cause


@pytest.mark.parametrize("readings", [[0] * 90, [40, 41, 42, *[0] * 90]])
async def test_an_old_sensor_that_stood_at_a_false_reading_gains_nothing_by_the_days(
    history, home, radio, readings
):
    record_days(home, OLD, readings, days_ago=0)
    await async_wait_recording_done(home.hass)
    await radio.add(Transmitter())
    answers = {"old_sensor": OLD, "total": "volume"}
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "take_over", answers)
    assert dialog.step["errors"] == {"base": "take_over_differs"}


async def test_both_histories_stay_and_the_recorder_has_no_complaint(
    history, home, add_on, radio, caplog
):
    await add_on.discover(**WATER)
    meter = Transmitter(volume=123.2)
    await radio.send(meter)
    await home.add_meter(radio.entry, PICK, {"take_over": []})
    for reading in (123.0, 123.4):
        await add_on.read(total_m3=reading)
        await history.booked(OLD)
    meter.volume = 123.456
    await radio.send(meter)
    own = await history.booked(VOLUME)
    answers = {"old_sensor": OLD, "total": "volume"}
    await home.reconfigure_meter(radio.entry, TITLE, "take_over", answers, {})
    assert (await history.booked(OLD), await history.booked(VOLUME)) == (0.456, own)
    states = await get_instance(home.hass).async_add_executor_job(
        state_changes_during_period, home.hass, START, None, OLD
    )
    assert {"123.0", "123.4", "123.456"} <= {each.state for each in states[OLD]}
    assert "already in use" not in caplog.text
