"""Our triggers, in real automations."""

import pytest
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.trigger import async_get_all_descriptions
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.simulator.wired import WaterMeter

TITLE = "Water meter 20000001"
PROBLEM = "binary_sensor.water_meter_20000001_problem"
LAST_SEEN = "sensor.water_meter_20000001_last_seen"
TEMPORARY_ERROR, POWER_LOW = 0x10, 0x04
POLL = 3600


@pytest.fixture
def watch(home):
    async def watch(*triggers):
        """Gives a function that tells what has fired since it was last called."""
        said = "{{ trigger.platform }}: {{ trigger.meter }} {{ trigger.alarm | default('') }}"
        action = {"event": "fired", "event_data": {"said": said}}
        automation = {"triggers": list(triggers), "actions": action, "mode": "queued"}
        assert await async_setup_component(home.hass, "automation", {"automation": automation})
        events = async_capture_events(home.hass, "fired")

        def fired():
            texts = [event.data["said"] for event in events]
            events.clear()
            return texts

        return fired

    return watch


def all_three(**target):
    return [
        {"trigger": f"mbus.{name}", "target": target}
        for name in ("alarm", "fell_silent", "returned")
    ]


async def test_an_alarm_fires_once_and_only_for_the_chosen_meter(home, install, watch):
    meter, other = WaterMeter(), WaterMeter("20000002")
    entry, _ = await install(meter, other)
    fired = await watch(*all_three(device_id=home.device(TITLE).id))

    meter.status = other.status = TEMPORARY_ERROR
    await home.clock.run(2 * POLL)
    assert fired() == [f"mbus.alarm: {TITLE} Problem"]

    await home.restart(entry)
    await home.clock.run(POLL)
    assert fired() == []

    for meter.status in (0, TEMPORARY_ERROR):
        await home.clock.run(POLL)
    assert fired() == [f"mbus.alarm: {TITLE} Problem"]


async def test_an_alarm_that_began_during_a_silence_is_not_lost(home, install, watch):
    meter = WaterMeter()
    await install(meter)
    cellar = ar.async_get(home.hass).async_create("Cellar")
    dr.async_get(home.hass).async_update_device(home.device(TITLE).id, area_id=cellar.id)
    er.async_get(home.hass).async_update_entity(
        LAST_SEEN, disabled_by=er.RegistryEntryDisabler.USER
    )
    fired = await watch(*all_three(area_id=cellar.id))

    meter.dead = True
    await home.clock.run(5 * POLL)
    assert fired() == [f"mbus.fell_silent: {TITLE}"]

    meter.dead, meter.status = False, TEMPORARY_ERROR
    await home.clock.run(2 * POLL)
    assert fired() == [f"mbus.returned: {TITLE}", f"mbus.alarm: {TITLE} Problem"]


async def test_an_alarm_s_sensor_stands_only_for_that_alarm(home, install, watch):
    meter = WaterMeter()
    await install(meter)
    fired = await watch({"trigger": "mbus.alarm", "target": {"entity_id": PROBLEM}})

    meter.status = POWER_LOW
    await home.clock.run(POLL)
    assert any(state.state == "on" for state in home.hass.states.async_all("binary_sensor"))
    assert fired() == []

    meter.status |= TEMPORARY_ERROR
    await home.clock.run(POLL)
    assert fired() == [f"mbus.alarm: {TITLE} Problem"]


async def test_a_lost_connection_counts_once_it_has_lasted(home, install, watch):
    _, bus = await install(WaterMeter())
    target = {"entity_id": LAST_SEEN}
    fired = await watch(
        {"trigger": "mbus.fell_silent", "target": target, "options": {"for": {"hours": 2}}}
    )

    await bus.line.unplug()
    await home.until(PROBLEM, "unavailable")
    await bus.line.plug()
    await home.clock.run(3 * 3600)
    assert fired() == []

    await bus.line.unplug()
    await home.clock.run(2 * 3600 + 300)
    assert fired() == [f"mbus.fell_silent: {TITLE}"]


@pytest.mark.parametrize("target", [{}, {"device_id": []}])
async def test_a_trigger_needs_something_to_watch(home, install, watch, target, caplog):
    await install(WaterMeter())
    await watch({"trigger": "mbus.alarm", "target": target})

    assert [state.state for state in home.hass.states.async_all("automation")] == ["unavailable"]
    assert "Choose at least one meter" in caplog.text


async def test_the_editor_is_told_of_them(home, install):
    await install(WaterMeter())

    described = await async_get_all_descriptions(home.hass)
    ours = {name: each for name, each in described.items() if name.startswith("mbus.")}
    assert ours.keys() == {"mbus.alarm", "mbus.fell_silent", "mbus.returned"}
    assert not any(each["target"]["primary_entities_only"] for each in ours.values())
