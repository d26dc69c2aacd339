"""Raw data that a meter answers with data."""

import pytest

from tests.connections.wired.test_secrets import labelled
from tests.simulator.wired import WaterMeter, integer

from .helpers import WATER, act

NOTHING = {"frame": None, "telegram": None, "withheld": False}


@pytest.fixture
async def ask(home, install):
    meter = WaterMeter()
    await install(meter)

    async def ask(*records):
        meter.replies = {0xB1: records} if records else {}
        return await act(home, WATER, "send_user_data", ci=0xB1, confirm=True, response=True)

    return ask


async def test_the_reply_is_returned_and_changes_no_entity(home, ask):
    before = home.hass.states.async_entity_ids()
    answer = await ask(integer("02 2B", 0x1234))
    assert answer["frame"][38:-4] == "022B3412"
    assert [(each["key"], each["value"]) for each in answer["telegram"]["records"]] == [
        ("power", 0x1234)
    ]
    assert home.hass.states.async_entity_ids() == before
    assert await ask() == NOTHING


async def test_a_reply_with_a_key_is_withheld(ask):
    assert await ask(labelled("key")) == NOTHING | {"withheld": True}
