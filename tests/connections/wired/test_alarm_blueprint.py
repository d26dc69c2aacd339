"""The alarm blueprint always has something to watch."""

import shutil

import pytest
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.simulator.wired import WaterMeter
from tests.test_packaging import ROOT

LAST_SEEN = "sensor.water_meter_20000001_last_seen"
NOTIFY = [{"event": "told", "event_data": {"message": "{{ message }}"}}]


async def automate(home, folder, **inputs):
    shutil.copytree(ROOT / "blueprints", folder / "blueprints")
    home.hass.config.config_dir = str(folder)
    use = {"path": "mbus/notify_on_alarm_or_silence.yaml", "input": inputs | {"notify": NOTIFY}}
    config = {"automation": {"use_blueprint": use}}
    assert await async_setup_component(home.hass, "automation", config)
    return [state.state for state in home.hass.states.async_all("automation")]


async def test_without_chosen_alarms_it_watches_all(home, install, tmp_path):
    meter = WaterMeter()
    await install(meter)
    assert await automate(home, tmp_path, last_seen=LAST_SEEN, hours=1) == ["on"]
    told = async_capture_events(home.hass, "told")

    meter.status = 0x10
    await home.clock.run(2 * 3600)
    assert [each.data["message"] for each in told] == ["Water meter 20000001 Problem"]


@pytest.mark.parametrize("inputs", [{}, {"last_seen": ""}, {"last_seen": []}, {"last_seen": None}])
async def test_it_is_refused_without_a_meter(home, install, tmp_path, inputs):
    await install(WaterMeter())

    assert "on" not in await automate(home, tmp_path, **inputs)
