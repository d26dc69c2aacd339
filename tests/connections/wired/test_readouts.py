"""What a product or the owner has sent for a readout, and how often."""

import pytest
from homeassistant.exceptions import HomeAssistantError

from tests.simulator.wired import HeatMeter, Meter, bcd

TITLE = "Heat meter 30000001"
READ_NOW = "button.heat_meter_30000001_read_now"


def eastron():
    meter = Meter("21346578", "PAD", 1, 2, records=[bcd("0C 04", 123_456)])
    meter.replies[0xB1] = [bcd("0B FD 47", 23_012), bcd("0B 2A", 15_000)]
    return meter


async def test_an_eastron_is_asked_for_its_live_values(home, install):
    meter = eastron()
    _, bus = await install(meter)
    await home.until("sensor.electricity_meter_21346578_voltage", "230.12")
    assert float(home.state("sensor.electricity_meter_21346578_power")) == 1500
    assert {frame.hex() for frame in bus.commands} == {"6803036853fdb10116"}

    meter.replies, meter.records = {}, [bcd("0C 04", 123_457)]
    await home.until("sensor.electricity_meter_21346578_energy", "1234.57")


@pytest.mark.parametrize(("option", "data"), [("plain", b""), ("live_values", b"\x50")])
async def test_an_application_reset_goes_before_each_read(home, install, option, data):
    entry, _ = await install(meter := HeatMeter())
    answers = {"poll_interval": {"minutes": 5}, "application_reset": option}
    await home.reconfigure_meter(entry, TITLE, "settings", answers)
    meter.energy += 1
    await home.clock.run(630)
    assert meter.commands == 2 * [(0x50, data)]
    assert home.state("sensor.heat_meter_30000001_energy") == "8766"

    meter.obey = lambda *_: False
    with pytest.raises(HomeAssistantError, match="application reset"):
        await home.call("button.press", entity_id=READ_NOW)
    await home.reconfigure_meter(entry, TITLE, "settings", answers | {"application_reset": "none"})
    await home.call("button.press", entity_id=READ_NOW)


async def test_the_interval_is_a_duration_and_is_stored_in_seconds(home, install):
    entry, _ = await install(HeatMeter())
    dialog = await home.reconfigure_meter(entry, TITLE, "settings")
    shown = next(iter(dialog.step["data_schema"].schema)).description["suggested_value"]
    assert shown == {"days": 0, "hours": 0, "minutes": 30, "seconds": 0}
    for wrong in ({"seconds": 4}, {"days": 7, "seconds": 1}):
        assert (await dialog.answer({"poll_interval": wrong})).error == "interval_range"
    await dialog.answer({"poll_interval": {"hours": 1, "minutes": 30}})
    assert home.subentry(entry, TITLE).data["poll_interval"] == 5400
