import json

from custom_components.mbus.decoder import Decoder
from custom_components.mbus.diagnostics import async_get_device_diagnostics
from tests.simulator.wired import HeatMeter, WaterMeter


async def test_a_meter_s_last_telegrams_can_be_downloaded(home, install):
    entry, _ = await install(WaterMeter(), HeatMeter())
    device = home.device("Heat meter 30000001")
    report = json.loads(json.dumps(await async_get_device_diagnostics(home.hass, entry, device)))

    [meter] = report["meters"]
    assert Decoder().decode(bytes.fromhex(meter["telegrams"][-1])).value("energy") == 8765
    assert len((await home.diagnostics(entry))["meters"]) == 2


async def test_a_bus_that_is_down_gives_its_settings_without_secrets(home, install):
    entry, _ = await install(WaterMeter())
    await home.unload(entry)
    data = entry.data | {"device": "esphome://proxy.invalid/0?key=c2VjcmV0"}
    home.hass.config_entries.async_update_entry(entry, data=data)

    report = await home.diagnostics(entry)
    assert report["meters"][0]["settings"]["poll_interval"] == 1800
    assert "c2VjcmV0" not in json.dumps(report)
