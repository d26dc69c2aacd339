"""Keys and passwords that a meter sends, or that an action is given."""

import json
import logging

import pytest
from homeassistant.components.recorder.history import get_last_state_changes
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_purge_done,
    async_wait_recording_done,
)

from tests.simulator.wired import Meter, WaterMeter, bcd

from .commands.helpers import VOLUME, WATER

KEY = b"Sixteen letters!"
SPELLINGS = [each for key in (KEY, KEY[::-1]) for each in (key.decode(), key.hex().upper())]


def labelled(label, value=KEY):
    return bytes([0x0D, 0x7C, len(label), *label.encode()[::-1], len(value)]) + value[::-1]


async def everything_kept(home, entry, hass_storage):
    report = await home.diagnostics(entry)
    await home.restart(entry)
    return json.dumps([report, hass_storage, home.hass.states.async_all()], default=str)


@pytest.mark.parametrize(
    "secret",
    [
        labelled("key"),
        labelled("AES Key"),
        labelled("Password"),
        bytes.fromhex("0D FD 16 10") + KEY,
        b"\x3f" + labelled("key"),  # After a record that ends the reading.
    ],
)
async def test_a_key_that_a_meter_sends_is_kept_nowhere(home, install, hass_storage, secret):
    records = [bcd("0C 13", 1000), labelled("keypad", b"locked"), secret]
    entry, _ = await install(Meter(maker="ELV", medium=0x31, records=records))

    kept = await everything_kept(home, entry, hass_storage)
    assert [spelling for spelling in SPELLINGS if spelling in kept] == []
    labels = [each.original_name for each in home.entities(entry) if "“" in each.original_name]
    assert len(labels) == 1
    assert "keypad" in labels[0]


async def test_a_key_that_an_earlier_release_stored_is_removed(
    history, home, install, hass_storage
):
    entry, _ = await install(WaterMeter())
    await home.unload(entry)
    [stored] = hass_storage[f"mbus.{entry.entry_id}"]["data"]["meters"].values()
    meaning = {"quantity": "labelled", "scale": "1", "label": "key", "header": "0D7C0379656B"}
    reading = {"value": KEY.decode(), "is_text": True, "is_present": True, "total": None}
    stored["readings"].append({"meaning": meaning | {"coding": 13}, **reading})
    unique_id = f"{home.subentry(entry, WATER).data['identity']}_labelled_6b6579"
    registry = er.async_get(home.hass)
    sensor = registry.async_get_or_create("sensor", "mbus", unique_id, config_entry=entry).entity_id
    home.hass.states.async_set(sensor, KEY.decode())
    await async_wait_recording_done(home.hass)
    home.hass.states.async_remove(sensor)
    await async_wait_recording_done(home.hass)
    await home.clock.run(1)

    await home.load(entry)
    await home.clock.run(70)
    await async_wait_purge_done(home.hass)

    assert KEY.decode() not in json.dumps([hass_storage, await home.diagnostics(entry)])
    assert (registry.async_get(sensor), home.state(VOLUME)) == (None, "123.456")
    states = await home.hass.async_add_executor_job(get_last_state_changes, home.hass, 5, sensor)
    assert KEY.decode() not in str(states)


async def test_the_log_filter_touches_nothing_else_and_goes_with_us(home, install, caplog):
    logger = logging.getLogger("homeassistant.core")
    before = list(logger.filters)
    entry, _ = await install(WaterMeter())

    logger.error("Error in %s: %s", "justnimbus", "'utf-8' codec can't decode byte")
    logger.error("Action %s failed", "mbus.decode")
    logger.error("Received %s", {"domain": "nimbus", "service": "decode", "service_data": {}})
    assert "Left out" not in caplog.text

    await home.unload(entry)
    assert logger.filters == before


async def test_a_key_is_not_logged_by_any_way_of_calling(home, install, caplog, hass_ws_client):
    await install(WaterMeter())
    caplog.set_level(logging.DEBUG, "homeassistant")
    socket, data = await hass_ws_client(home.hass), {"data": "68", "key": KEY.hex()}
    step = {"action": "mbus.decode", "data": data, "response_variable": "telegram"}
    call = {"domain": "mbus", "service": "decode", "return_response": True}
    for message in (
        {"type": "subscribe_events", "event_type": "call_service"},
        {"type": "call_service", **call, "service_data": data | {"link": "invalid"}},
        {"type": "execute_script", "sequence": [step]},
    ):
        await socket.send_json_auto_id(message)
        await home.clock.finish(socket.receive_json())
    await home.clock.run(1)

    assert "Left out a message that names decode" in caplog.text
    assert KEY.hex() not in caplog.text
