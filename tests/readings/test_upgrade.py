"""Meters that release 0.1.0 stored, with its statistics, are heard by today's tables."""

import asyncio
import json
from datetime import UTC, datetime
from pathlib import Path

import pytest
from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.db_schema import StatisticsShortTerm
from homeassistant.helpers import entity_registry as er

from custom_components.mbus.history.recorder import async_written
from tests.released import open_released

from .released_meters import telegrams

PATH = Path(__file__).with_name("version_1_meters.json")
RELEASED = json.loads(PATH.read_text())
# What each shows after one more count: its name, state and unit, and the sum of its statistic.
AFTERWARDS = {
    "1_energy": ("Energy", 1001, "kWh", 3),
    "1_energy_rate_1": ("Energy rate 1", 601, "kWh", 3),
    "1_energy_channel_1": ("Energy export", 251, "kWh", 3),
    "1_energy_channel_2": ("Reactive energy", 71, "kvarh", 3),
    "1_power_maker_s_code_ff8100": ("Power L1", 120, "W", None),
    "2_energy_rate_1": ("Energy rate 1", 31, "kWh", 3),
    "2_energy_total": ("Energy total", 44, "kWh", None),
    "3_energy": ("Energy", 5816.163, "kWh", 3.489),  # It counts calories.
    "5_energy_stored_1": ("Energy last stored", 6201, "kWh", None),
    "6_volume_stored_1": ("Volume last stored", 17, "m³", None),
    "7_volume": ("Tank content", 44, "m³", None),
    "8_energy": ("Energy", 37.8036, "GJ", 0.0108),  # Its kWh were taken for MJ.
}


@pytest.fixture
async def entry(history, home, hass_storage):
    for statistic in RELEASED["statistics"].values():
        rows = [
            row | {"start": datetime.fromtimestamp(row["start"], UTC)} for row in statistic["rows"]
        ]
        recorder = get_instance(home.hass)
        recorder.async_import_statistics(statistic["metadata"], rows, StatisticsShortTerm)
    await async_written(home.hass)
    home.clock.jump(901)
    entry = await open_released(home, hass_storage, PATH)
    assert {each.entity_id for each in home.entities(entry) if each.disabled} >= {
        *RELEASED["disabled"]
    }
    for telegram in telegrams(use=1).values():
        await home.call("mbus.receive", telegram=telegram.hex())
    mending = (task for task in asyncio.all_tasks() if "corrections" in task.get_name())
    await asyncio.gather(*mending)
    await home.settle()
    return entry


async def test_sensors_keep_their_ids_and_statistics(history, home, entry):
    for _ in range(2):
        for name, (title, state, unit, booked) in AFTERWARDS.items():
            entity_id = f"sensor.meter_{name}"
            shown = home.hass.states.get(entity_id)
            assert (shown.name, float(shown.state)) == (f"Meter {name[0]} {title}", state)
            assert shown.attributes["unit_of_measurement"] == unit
            assert booked is None or await history.booked(entity_id) == booked
        await home.restart(entry)


async def test_no_sensor_gets_a_twin(history, home, entry):
    await home.restart(entry)
    ours = {each.entity_id: each for each in home.entities(entry) if each.config_subentry_id}

    assert RELEASED["unique_ids"].keys() <= ours.keys()
    new = ours.keys() - RELEASED["unique_ids"].keys()
    assert {entity_id: ours[entity_id].disabled for entity_id in new} == {
        "sensor.meter_2_energy_total": False,
        "sensor.meter_5_date_last_stored": False,
        "sensor.meter_5_energy_stored_1_2": True,  # Last year's.
        "sensor.meter_6_date_last_stored": False,
    }


async def test_alarms_keep_their_ids_and_states_and_get_their_classes(history, home, entry):
    for name, device_class in (("leak", "moisture"), ("battery_or_supply_low", "battery")):
        entity_id = f"binary_sensor.meter_4_{name}"
        registered = er.async_get(home.hass).async_get(entity_id)
        assert registered.unique_id == RELEASED["unique_ids"][entity_id]
        assert (home.state(entity_id), registered.original_device_class) == ("on", device_class)
