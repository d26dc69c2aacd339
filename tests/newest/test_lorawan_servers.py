"""Through Home Assistant's own ChirpStack and The Things Network integrations."""

import asyncio
from types import MappingProxyType

import pytest
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr

from tests.clock import eventually
from tests.simulator.lorawan import CMi4110, CMi4130, HeatMeter
from tests.simulator.lorawan.grpc_servers import ChirpStackApi, ThingsStackApi

METER = "heat_meter_12345678"
ENERGY, FATE = f"sensor.{METER}_energy", f"sensor.{METER}_last_command"
INTERVAL = f"number.{METER}_transmit_interval_last_sent"


class Site:
    def __init__(self, hass, server, provider):
        self.hass, self.server, self.provider = hass, server, provider
        self.module = server.modules[0]

    async def connect(self):
        flows = self.hass.config_entries.flow
        step = await lorawan_menu(self.hass)
        first = {"next_step_id": step["menu_options"][0]}
        step = await flows.async_configure(step["flow_id"], first)
        step = await flows.async_configure(step["flow_id"], {})
        await self.hass.async_block_till_done()
        return step.get("result") or step["reason"]

    async def transmit(self, count=1):
        """Each uplink has 1 kWh more, by which it is seen to have come."""
        for _ in range(count):
            self.module.meter.energy += 1
            await self.server.transmit(self.module)
            await self.until(ENERGY, str(self.module.meter.energy))
            await asyncio.sleep(0.2)  # The reports that follow it, and what we answer.

    async def until(self, entity_id, state):
        await eventually(lambda: self.hass.states.is_state(entity_id, state), limit=30)

    async def call(self, action, **data):
        await self.hass.services.async_call(*action.split("."), data, blocking=True)


async def lorawan_menu(hass):
    step = await hass.config_entries.flow.async_init("mbus", context={"source": "user"})
    return await hass.config_entries.flow.async_configure(
        step["flow_id"], {"next_step_id": "lorawan"}
    )


@pytest.fixture(params=[ChirpStackApi, ThingsStackApi])
async def site(hass, request):
    modules = CMi4130(meter=HeatMeter(power=0)), CMi4110(), CMi4110("70B3D57ED0000001", "tracker")
    async with request.param(*modules) as server:
        provider = ConfigEntry(
            domain=server.DOMAIN,
            title="Town",
            data=server.settings,
            version=1,
            minor_version=1,
            source="user",
            unique_id=None,
            options={},
            discovery_keys=MappingProxyType({}),
            subentries_data=(),
        )
        await hass.config_entries.async_add(provider)
        await eventually(lambda: server.is_listened_to)
        yield Site(hass, server, provider)
        for entry in hass.config_entries.async_loaded_entries(server.DOMAIN):
            await hass.config_entries.async_unload(entry.entry_id)


async def test_it_is_not_offered_without_a_server(hass):
    assert "lorawan_integration" not in (await lorawan_menu(hass))["menu_options"]


async def test_a_meter_is_read_with_no_broker_and_no_key(hass, site):
    await site.server.transmit(site.module)  # Before we are there.
    await asyncio.sleep(0.2)
    entry = await site.connect()
    assert (entry.title, hass.states.get(ENERGY).state) == ("LoRaWAN (Town)", "12345")
    assert await site.connect() == "already_configured"
    await site.transmit()

    step = await hass.config_entries.subentries.async_init(
        (entry.entry_id, "lorawan_meter"), context={"source": "user"}
    )
    offered = step["data_schema"].schema["dev_eui"].config["options"]
    assert [option["label"] for option in offered] == ["cellar · 94193A0102000001"]


async def test_the_meter_outlasts_its_servers_reload_outage_and_removal(hass, site):
    entry = await site.connect()
    await site.transmit()
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    await hass.config_entries.async_reload(site.provider.entry_id)
    await eventually(lambda: site.server.is_listened_to)
    await site.transmit()

    await hass.config_entries.async_unload(site.provider.entry_id)
    await site.until(ENERGY, "unavailable")
    await hass.config_entries.async_setup(site.provider.entry_id)
    await eventually(lambda: site.server.is_listened_to)
    await site.transmit()

    await hass.config_entries.async_remove(site.provider.entry_id)
    await hass.config_entries.async_reload(entry.entry_id)
    assert entry.state is ConfigEntryState.SETUP_RETRY
    assert entry.error_reason_translation_key == "server_removed"
    assert dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id) == devices != []


async def test_commands(hass, site):
    await site.connect()
    await site.transmit()
    for minutes in (5, 120):
        await site.call("number.set_value", entity_id=INTERVAL, value=minutes)
    assert hass.states.get(FATE).state == "queued"
    site.server.lose_downlinks = True
    await site.transmit()
    site.server.lose_downlinks = False
    await site.transmit(5)
    assert (site.module.interval, hass.states.get(FATE).state) == (120, "acknowledged")

    await site.call("button.press", entity_id=f"button.{METER}_restart_module")
    await site.transmit(4)
    assert (site.module.reboots, hass.states.get(FATE).state) == (1, "sent")

    site.server.drop_commands = True
    with pytest.raises(HomeAssistantError, match="did not take the command"):
        await site.call("number.set_value", entity_id=INTERVAL, value=60)
    assert hass.states.get(INTERVAL).state == "120"
