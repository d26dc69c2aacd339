"""Who may run which action."""

import pytest
from homeassistant.auth.permissions import PermissionLookup
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockUser

from tests.simulator.radio import Transmitter
from tests.simulator.wired import CMi1020, WaterMeter

from .commands.helpers import E350, WATER, act, refusal

TEXT = {"index": 0, "timeout": 1, "text": "HELLO"}


def user_of(home, title):
    """One who may control a single meter, and see all."""
    user = MockUser().add_to_hass(home.hass)
    rights = {"device_ids": {home.device(title).id: True}, "all": {"read": True}}
    user.perm_lookup = PermissionLookup(er.async_get(home.hass), dr.async_get(home.hass))
    user.mock_policy({"entities": rights})
    return Context(user_id=user.id)


async def test_writing_to_a_meter_needs_the_right_to_control_it(home, install, hass_read_only_user):
    meter = CMi1020()
    await install(meter, WaterMeter())
    onlooker = Context(user_id=hass_read_only_user.id)

    for context in (onlooker, user_of(home, WATER)):
        with pytest.raises(Unauthorized):
            await act(home, E350, "display_text", context=context, **TEXT)
    assert meter.commands == []

    await act(home, E350, "display_text", context=user_of(home, E350), **TEXT)
    assert meter.display["text"].endswith(b"HELLO")
    assert not (await act(home, WATER, "request_alarm", context=onlooker, response=True))["alarm"]


async def test_only_an_administrator_may_feed_in_a_telegram(home, hass_admin_user):
    assert await async_setup_component(home.hass, "mbus", {})
    user = MockUser().add_to_hass(home.hass)
    user.mock_policy({"entities": True})
    telegram = Transmitter().telegram().hex()

    with pytest.raises(Unauthorized):
        await home.call("mbus.receive", telegram=telegram, context=Context(user_id=user.id))
    call = home.call("mbus.receive", telegram=telegram, context=Context(user_id=hass_admin_user.id))
    assert await refusal(call) == "no_receiver"
