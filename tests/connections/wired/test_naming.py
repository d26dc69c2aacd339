"""The disconnector and its push-button's permissions move only when an action names them."""

import pytest
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import label_registry as lr
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.simulator.wired import CMi1020

from .commands.helpers import MAINS, PERMISSIONS

OFF = (0x51, bytes.fromhex("01 FD 1A 80"))
ALL_OFF = {"action": "switch.turn_off", "target": {"entity_id": "all"}}
MAINS_OFF = {"action": "switch.turn_off", "target": {"entity_id": MAINS}}


@pytest.fixture
async def meter(home, install):
    assert await async_setup_component(home.hass, "homeassistant", {})
    meter = CMi1020()
    entry, _ = await install(meter)
    await home.enable(entry, *PERMISSIONS)
    await home.until(MAINS, "on")
    return meter


async def run_script(home, *steps):
    assert await async_setup_component(
        home.hass, "script", {"script": {"night": {"sequence": list(steps)}}}
    )
    await home.call("script.night")


async def add_helper(home, domain, **options):
    entry = MockConfigEntry(domain=domain, title="Helper", options=options)
    entry.add_to_hass(home.hass)
    await home.load(entry)
    [entity] = home.entities(entry)
    return entity.entity_id


def add_group(home):
    options = {"group_type": "switch", "entities": [MAINS], "hide_members": False, "all": False}
    return add_helper(home, "group", name="Helper", **options)


def add_light(home):
    return add_helper(home, "switch_as_x", entity_id=MAINS, target_domain="light", invert=False)


async def add_template(home):
    switch = {"name": "Helper", "unique_id": "helper", "state": "{{ true }}"}
    switch |= {"turn_on": [MAINS_OFF | {"action": "switch.turn_on"}], "turn_off": [MAINS_OFF]}
    assert await async_setup_component(home.hass, "template", {"template": {"switch": switch}})
    await home.until("switch.helper", "on")
    return "switch.helper"


@pytest.mark.parametrize("action", ["turn_on", "turn_off", "toggle"])
async def test_an_action_on_all_switches_moves_none(home, meter, action):
    for spelling in ("all", "ALL"):
        await home.call(f"switch.{action}", entity_id=spelling)
    assert meter.commands == []


@pytest.mark.parametrize(
    "steps",
    [
        [ALL_OFF, MAINS_OFF],
        [MAINS_OFF, ALL_OFF, ALL_OFF | {"action": "switch.toggle"}],
        [{"parallel": [MAINS_OFF, ALL_OFF]}],
        [{"parallel": [ALL_OFF, MAINS_OFF]}],
    ],
)
async def test_in_a_script_only_the_step_that_names_it_counts(home, meter, steps):
    await run_script(home, *steps)
    assert meter.commands == [OFF]


@pytest.mark.parametrize("add", [add_group, add_light, add_template])
async def test_a_helper_passes_on_only_what_names_the_helper(home, meter, add):
    helper = await add(home)
    domain = helper.partition(".")[0]
    area = ar.async_get(home.hass).async_create("Cellar")
    er.async_get(home.hass).async_update_entity(helper, area_id=area.id)

    for action in ("turn_off", "toggle"):
        await home.call(f"{domain}.{action}", entity_id="all")
        await home.call(f"homeassistant.{action}", area_id=area.id)
    assert meter.commands == []
    await home.call(f"{domain}.turn_off", entity_id=helper)
    assert meter.commands == [OFF]


async def test_an_action_for_other_things_in_a_helper_s_area_holds_nothing_up(home, meter):
    area = ar.async_get(home.hass).async_create("Cellar")
    er.async_get(home.hass).async_update_entity(await add_group(home), area_id=area.id)
    assert await async_setup_component(home.hass, "light", {})
    await run_script(home, {"action": "light.turn_off", "target": {"area_id": area.id}}, MAINS_OFF)
    assert meter.commands == [OFF]


@pytest.mark.parametrize("way", ["list", "general", "label", "scene"])
async def test_the_ways_to_name_it(home, meter, way):
    label = lr.async_get(home.hass).async_create("Load shedding").label_id
    er.async_get(home.hass).async_update_entity(MAINS, labels={label})
    assert await async_setup_component(home.hass, "scene", {})
    action, data = {
        "list": ("switch.turn_off", {"entity_id": f"switch.lamp, {MAINS.upper()}"}),
        "general": ("homeassistant.toggle", {"entity_id": MAINS}),
        "label": ("homeassistant.turn_off", {"label_id": label}),
        "scene": ("scene.apply", {"entities": {MAINS: "off"}}),
    }[way]
    await home.call(action, **data)
    assert meter.commands == [OFF]


async def test_an_action_that_begins_while_an_event_is_handled(home, meter):
    async def turn_off(event):
        await home.hass.services.async_call("switch", "turn_off", {"entity_id": MAINS})

    home.hass.bus.async_listen("overload", turn_off)
    home.hass.bus.async_fire("overload")
    await home.until(MAINS, "off")
