"""One broker login cannot be added twice."""

import pytest
from homeassistant.components.energy import data as energy_data
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.connections.lorawan.site import LOGIN
from tests.simulator.broker import HOST, EmbeddedBroker
from tests.simulator.lorawan import CMi4110

OWN = "lorawan_own_broker"
NETWORK = "eu1.cloud.thethings.network"


async def outcome(home, *steps):
    step = (await home.add_integration("lorawan", *steps)).step
    return step.get("reason", step["type"])


@pytest.mark.parametrize(
    ("first", "second", "result"),
    [
        ("", "v3/heat@ttn/devices/+/up", "already_configured"),
        ("#", "", "already_configured"),
        ("eu/#", "+/application/5/device/+/rx", "already_configured"),
        ("eu/up/#", "eu/up", "already_configured"),
        ("", "eu/application/+/device/+/event/up", "create_entry"),
        ("eu/+", "eu/a/b", "create_entry"),
    ],
)
async def test_only_for_topics_that_it_does_not_hear_yet(home, install, first, second, result):
    site = await install(CMi4110(), login=LOGIN, topic=first)
    answers = {"host": HOST, "port": site.broker.port, "topic": second, **LOGIN}
    assert await outcome(home, OWN, answers) == result


async def test_not_by_the_preset_and_by_hand(home, stack, redirected):
    broker = await stack.enter_async_context(EmbeddedBroker(**LOGIN))
    redirected[NETWORK, 1883] = broker.port
    assert await outcome(home, OWN, {"host": NETWORK, **LOGIN}) == "create_entry"
    answers = {"application_id": "heat", "api_key": "NNSXS.OTHER"}
    assert await outcome(home, "lorawan_things_network", answers) == "already_configured"


async def test_not_by_hand_and_as_home_assistants_broker(home, install):
    site = await install(CMi4110(), login=LOGIN)
    data = {"broker": HOST, "port": site.broker.port, **LOGIN}
    MockConfigEntry(domain="mqtt", data=data).add_to_hass(home.hass)
    assert await outcome(home, "lorawan_home_assistant", {}) == "already_configured"


async def test_not_by_two_dialogs_at_once(history, home, stack):
    assert await async_setup_component(home.hass, "energy", {})
    await energy_data.async_get_manager(home.hass)
    answers = {"host": HOST, "port": (await stack.enter_async_context(EmbeddedBroker())).port}
    first, second = [await home.add_integration("lorawan", OWN, answers) for _ in range(2)]
    assert (await first.answer({})).step["type"] == "create_entry"
    assert (await second.answer({})).step.get("reason") == "already_configured"


async def test_twins_of_an_earlier_release_can_still_be_changed(home, install):
    site = await install(CMi4110(), login=LOGIN)
    MockConfigEntry(domain="mbus", data={**site.entry.data, "topic": "#"}).add_to_hass(home.hass)
    answers = {"host": HOST, "port": site.broker.port, "add_automatically": False, **LOGIN}
    dialog = await home.reconfigure(site.entry, OWN, answers)
    assert dialog.step["reason"] == "reconfigure_successful"
