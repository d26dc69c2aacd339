"""What is kept across restarts, and what happens when it is damaged."""

import copy
import json
from pathlib import Path

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.helpers.storage import Store
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.simulator.wired import CMi1020, WaterMeter, rising

WATER = "sensor.water_meter_20000001_volume"
FLOW = "sensor.water_meter_20000001_flow_rate"
LAST_SEEN = "sensor.water_meter_20000001_last_seen"


def file_of(entry):
    return f"mbus.{entry.entry_id}"


async def test_values_are_there_after_a_restart_with_no_telegram(home, install):
    meter = WaterMeter()
    entry, _ = await install(meter)
    before = [home.state(each) for each in (WATER, FLOW, LAST_SEEN)]
    meter.dead = True

    await home.restart(entry, after=600)
    assert [home.state(each) for each in (WATER, FLOW, LAST_SEEN)] == before


async def test_stopping_stores_the_last_reading_and_frees_the_port(home, install, hass_storage):
    entry, bus = await install(WaterMeter(), kind="tcp")
    home.hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await home.clock.run(1)

    assert hass_storage[file_of(entry)]["data"]["is_closed"]
    assert bus.line.client is None


async def test_after_a_power_cut_a_total_never_steps_back(home, install, hass_storage):
    meter = WaterMeter()
    entry, _ = await install(meter)
    await home.clock.run(20)
    on_disk = copy.deepcopy(hass_storage[file_of(entry)])
    meter.volume = 124
    await home.call("button.press", entity_id="button.water_meter_20000001_read_now")

    await home.unload(entry)
    hass_storage[file_of(entry)] = on_disk
    await home.load(entry)
    assert (home.state(WATER), home.state(FLOW)) == ("unknown", "0.25")
    await home.restart(entry)
    assert home.state(WATER) == "unknown"
    meter.volume = 0
    await home.call("button.press", entity_id="button.water_meter_20000001_read_now")
    assert home.state(WATER) == "unknown"
    meter.volume = 124
    await home.until(WATER, "124.0", limit=2000)


async def test_the_file_is_written_four_times_an_hour(home, install):
    await install(CMi1020(values={"1.8.0": rising(100, 5)}))
    await home.clock.run(100)
    writes = Store._async_write_data
    writes.reset_mock()

    await home.clock.run(3600)
    ours = [call for call in writes.call_args_list if call.args[0].key.startswith("mbus.")]
    assert len(ours) in (3, 4)


def first_meter(stored):
    return next(iter(stored["data"]["meters"].values()))


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: stored.update(data=[1, 2]),
        lambda stored: stored["data"].update(meters="x"),
        lambda stored: first_meter(stored).clear(),
        lambda stored: first_meter(stored).update(last_seen="yesterday"),
        lambda stored: first_meter(stored)["readings"][0]["total"].update(points=[["a", 1]]),
        lambda stored: first_meter(stored)["readings"][0]["total"].update(points=[]),
        lambda stored: first_meter(stored)["readings"][1].update(value="fast"),
        lambda stored: first_meter(stored)["readings"][1]["meaning"].update(colour="red"),
    ],
)
async def test_a_damaged_file_does_not_stop_set_up(home, install, hass_storage, damage):
    entry, _ = await install(WaterMeter())
    await home.unload(entry)
    damage(hass_storage[file_of(entry)])
    await home.load(entry)

    assert entry.state is ConfigEntryState.LOADED
    await home.until(WATER, "123.456", limit=5)


async def test_a_newer_file_does_not_stop_set_up_and_stays_whole(home, install, hass_storage):
    entry, _ = await install(WaterMeter())
    await home.unload(entry)
    hass_storage[file_of(entry)] = {"version": 99, "key": file_of(entry), "data": {"new": "shape"}}
    await home.load(entry)

    await home.until(WATER, "123.456", limit=5)
    await home.unload(entry)
    assert hass_storage[file_of(entry)]["data"] == {"new": "shape"}


async def test_removing_the_connection_removes_its_file(home, install, hass_storage):
    entry, _ = await install(WaterMeter())
    await home.clock.finish(home.hass.config_entries.async_remove(entry.entry_id))
    assert file_of(entry) not in hass_storage


async def test_version_1_opens_whole(home, plug, hass_storage):
    """The file stays as it is in later releases, and this test with it."""
    released = json.loads(Path(__file__).with_name("version_1.json").read_text())
    bus = await plug()
    released["entry"]["data"]["device"] = bus.line.url
    entry = MockConfigEntry(domain="mbus", **released["entry"])
    entry.add_to_hass(home.hass)
    hass_storage[file_of(entry)] = released["store"]
    await home.load(entry)

    # The relay may have moved meanwhile, so a stored state is not shown.
    doubted = {each: "unknown" for each in released["states"] if each.startswith("switch.")}
    assert {each: home.state(each) for each in released["states"]} == released["states"] | doubted
