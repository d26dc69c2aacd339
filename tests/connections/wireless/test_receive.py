"""The action `mbus.receive`."""

import json

import pytest
from homeassistant.exceptions import ServiceValidationError

from tests.simulator.radio import Transmitter
from tests.simulator.sticks.air import format_a

from .conftest import VOLUME

HEX = Transmitter().telegram().hex()


@pytest.fixture
async def entry(home):
    entry = (await home.add_integration("wireless", {}, "wireless_none")).step["result"]
    await home.add_meter(entry, {"meter": "20000001"}, {})
    return entry


async def refusal(home, **data):
    with pytest.raises(ServiceValidationError) as caught:
        await home.call("mbus.receive", **data)
    return caught.value


@pytest.mark.parametrize(
    "telegram",
    [
        HEX,
        format_a(bytes.fromhex(HEX)).hex(" ").upper(),
        f"telegram=|{HEX[:20]}_{HEX[20:]}|+12",
        f"C1;1;1;2026-12-01 12:00:00.000;90;120;20000001;0x{HEX}",
        json.dumps({"model": "Wireless-MBus", "data": HEX}),
        {"frame": HEX, "rssi": -60},
    ],
)
async def test_every_text_form_is_taken(home, entry, telegram):
    await home.call("mbus.receive", telegram=telegram)
    await home.settle()
    assert home.state(VOLUME) == "123.456"


async def test_bad_text_is_refused_with_its_cause(home, entry):
    await home.enable(entry, "sensor.wireless_m_bus_damaged_telegrams")
    await home.clock.run(35)  # Home Assistant reloads it once more.
    assert (await refusal(home, telegram="hello")).translation_key == "not_a_telegram"
    assert "21 bytes, but it has 20" in str(await refusal(home, telegram=HEX[:-2]))
    await home.until("sensor.wireless_m_bus_damaged_telegrams", "1")


async def test_the_connection_must_be_clear(home, radio, entry):
    assert (await refusal(home, telegram=HEX)).translation_key == "several_receivers"
    await home.call("mbus.receive", telegram=HEX, config_entry_id=radio.entry.entry_id)
    assert len(await radio.listed()) == 1
    assert not home.hass.states.get(VOLUME)
    await home.unload(entry)
    await home.unload(radio.entry)
    assert (await refusal(home, telegram=HEX)).translation_key == "no_receiver"
