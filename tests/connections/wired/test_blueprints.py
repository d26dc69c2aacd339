"""The blueprints, imported and run against simulated meters."""

import shutil

import pytest
from homeassistant.components.persistent_notification import _async_get_or_create_notifications
from homeassistant.setup import async_setup_component

from tests.simulator.wired import CMi1020, WaterMeter
from tests.test_packaging import ROOT

NAME = "electricity_meter_28034063"
TARIFF, MAINS, POWER = (
    f"select.{NAME}_tariff_rate",
    f"switch.{NAME}_disconnector",
    f"sensor.{NAME}_power",
)
FAILING = {"action": "mbus.decode", "data": {"data": "00"}, "response_variable": "none"}
OVERLOAD = {"power": POWER, "limit": 11_000, "minutes": 5, "disconnector": MAINS}


@pytest.fixture
def automate(home, tmp_path):
    async def automate(name, **inputs):
        shutil.copytree(ROOT / "blueprints", tmp_path / "blueprints")
        home.hass.config.config_dir = str(tmp_path)
        automation = {"use_blueprint": {"path": f"mbus/{name}.yaml", "input": inputs}}
        assert await async_setup_component(home.hass, "automation", {"automation": automation})
        assert [state.state for state in home.hass.states.async_all("automation")] == ["on"]

    return automate


@pytest.mark.parametrize("expected_lingering_timers", [True])  # The schedule's next change.
async def test_tariff_by_schedule(home, install, automate):
    meter = CMi1020()
    _, bus = await install(meter)
    afternoon = {"name": "Peak", "tuesday": [{"from": "04:10", "to": "04:20"}]}  # From 12:10 UTC.
    assert await async_setup_component(home.hass, "schedule", {"schedule": {"peak": afternoon}})
    await automate("tariff_by_schedule", tariff=TARIFF, schedule="schedule.peak", rate_on="rate_3")

    await home.until(TARIFF, "rate_3", limit=700)
    await bus.line.unplug()
    await home.until("schedule.peak", "off", limit=700)
    await bus.line.plug()
    await home.until(TARIFF, "rate_2")
    assert [data for _, data in meter.commands] == [b"\x0f\x03\x03", b"\x0f\x03\x02"]


async def test_only_a_sustained_overload_disconnects(home, install, automate):
    meter = CMi1020()
    await install(meter)
    await automate("disconnect_on_overload", **OVERLOAD, before=[{"event": "warned"}, FAILING])
    warnings = []
    home.hass.bus.async_listen("warned", warnings.append)

    for meter.values["16.7.0"], seconds in [(12_000, 200), (1000, 60), (12_000, 200)]:
        await home.clock.run(seconds)
    assert meter.commands == []

    await home.until(MAINS, "off", limit=200)
    assert (meter.relay_on, len(warnings)) == (False, 1)


async def test_one_old_reading_does_not_disconnect(home, install, automate):
    meter = CMi1020()
    entry, _ = await install(meter)
    title = "Electricity meter 28034063"
    await home.reconfigure_meter(entry, title, "settings", {"poll_interval": 600})
    await automate("disconnect_on_overload", **OVERLOAD)

    meter.values["16.7.0"] = 12_000
    await home.until(POWER, "12000", limit=700)
    meter.values["16.7.0"] = 1000
    await home.clock.run(250)
    # A command reads the module, but not as far as the power.
    await home.call("select.select_option", entity_id=TARIFF, option="rate_1")
    await home.clock.run(250)
    assert (meter.relay_on, home.state(POWER)) == (True, "12000")


@pytest.mark.parametrize("obstacle", ["button", "old values"])
async def test_no_disconnection_without_a_way_back_or_a_live_value(
    home, install, automate, obstacle
):
    meter = CMi1020()
    await install(meter)
    await automate("disconnect_on_overload", **OVERLOAD)
    meter.values["16.7.0"] = 12_000
    await home.until(POWER, "12000")

    if obstacle == "button":
        meter.button_may_turn_on = False
    else:
        meter.meter_reachable, meter.keeps_old_values = False, True
    await home.clock.run(400)
    assert meter.commands == []


async def test_notify_on_alarm_or_silence(home, install, automate):
    meter = WaterMeter()
    await install(meter)
    assert await async_setup_component(home.hass, "persistent_notification", {})
    await automate(
        "notify_on_alarm_or_silence",
        alarms=["binary_sensor.water_meter_20000001_problem"],
        last_seen="sensor.water_meter_20000001_last_seen",
        hours=2,
    )

    def messages():
        return [each["message"] for each in _async_get_or_create_notifications(home.hass).values()]

    await home.clock.run(3 * 3600)
    assert messages() == []
    meter.status = 0x10
    await home.clock.run(3600)
    meter.dead = True
    await home.clock.run(3 * 3600)
    assert messages() == [
        "Water meter 20000001 Problem",
        "Water meter 20000001 has been silent for 2 h",
    ]
