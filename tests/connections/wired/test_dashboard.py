"""The step "Show in the energy dashboard"."""

import pytest
from homeassistant.components.energy.data import ENERGY_SOURCE_SCHEMA, EnergyManager
from homeassistant.helpers import entity_registry as er

from tests.simulator.wired import Z6, CMi1020, HeatCostAllocator, HeatMeter, WaterMeter
from tests.texts import check_message

GRID, WATER = "sensor.electricity_meter_28034063", "sensor.water_meter_20000001"
WATER_TITLE, WATER_KEY = "Water meter 20000001", "ABC-20000001-07"
NO_PAST = {"import_history": False}
WATER_SOURCE = {
    "type": "water",
    "stat_energy_from": f"{WATER}_volume",
    "stat_rate": f"{WATER}_flow_rate",
}
THEIRS = {"type": "water", "stat_energy_from": "sensor.theirs", "number_energy_price": 2.5}


@pytest.fixture
def find(home, plug):
    async def find(*meters, name="ttyUSB0"):
        """A new bus, up to the step."""
        bus = await plug(*meters, name=name)
        return await home.add_integration("wired", {"device": bus.line.url}, {})

    return find


async def finish(home, dialog, **answers):
    await dialog.answer(NO_PAST | answers)
    await home.clock.run(5)
    return dialog.step


def ticked(dialog):
    return dialog.step["data_schema"]({})["show"]


async def set_by_hand(energy, *sources):
    await energy.manager.async_update({"energy_sources": ENERGY_SOURCE_SCHEMA(list(sources))})


async def test_the_defaults_fill_an_empty_dashboard(energy, home, find):
    dialog = await find(CMi1020(), Z6(), WaterMeter(), HeatMeter(), HeatCostAllocator())
    assert len(dialog.labels("show")) == 4
    step = await finish(home, dialog)

    by_type = {source["type"]: source for source in energy.shown()}
    assert len(energy.shown()) == 3
    assert by_type["grid"] == {
        "type": "grid",
        "stat_energy_from": f"{GRID}_energy_import",
        "stat_energy_to": f"{GRID}_energy_export",
        "power_config": {"stat_rate": f"{GRID}_power"},
        "stat_rate": f"{GRID}_power",
    }
    assert by_type["gas"]["stat_energy_from"] == "sensor.gas_meter_12345678_volume"
    assert by_type["water"] == WATER_SOURCE
    assert await energy.faults() == set()

    check_message(("config", "create_entry", step["description"]), step["description_placeholders"])
    link = f"[{WATER_TITLE}](/config/devices/device/{home.device(WATER_TITLE).id})"
    assert f"- {link}: **123.456 m³**" in step["description_placeholders"]["meters"]
    assert not any("dashboard" in each.data for each in step["result"].subentries.values())


async def test_heat_goes_with_gas_where_that_is_not_in_cubic_metres(energy, home, find):
    await finish(home, await find(HeatMeter()))
    heat = [{"type": "gas", "stat_energy_from": "sensor.heat_meter_30000001_energy"}]
    assert energy.shown() == heat
    assert await energy.faults() == set()

    dialog = await find(Z6(), WaterMeter(), name="ttyUSB1")
    assert dialog.labels("show") == [WATER_TITLE]
    assert "both gas" in dialog.step["description_placeholders"]["remark"]


async def test_gas_and_heat_together_are_refused(energy, home, find):
    dialog = await find(Z6(), HeatMeter())
    both = [each["value"] for each in dialog.step["data_schema"].schema["show"].config["options"]]

    assert (await dialog.answer({"show": both})).error == "gas_and_heat"


async def test_of_two_that_fit_the_person_chooses(energy, home, find):
    dialog = await find(WaterMeter(), WaterMeter("20000002"))
    assert ticked(dialog) == []
    other = "ABC-20000002-07"
    await finish(home, dialog, show=[WATER_KEY, other], one_device=[other])

    assert energy.shown() == [WATER_SOURCE]
    assert energy.shown("device_consumption_water") == [
        {
            "stat_consumption": "sensor.water_meter_20000002_volume",
            "stat_rate": "sensor.water_meter_20000002_flow_rate",
        }
    ]


async def test_the_person_s_sources_stay_and_the_offer_comes_again(energy, home, find):
    await set_by_hand(energy, THEIRS)
    entry = (await finish(home, await find(WaterMeter())))["result"]
    assert energy.shown() == [THEIRS]

    dialog = await home.reconfigure_meter(entry, WATER_TITLE, "dashboard")
    assert (await finish(home, dialog, show=[WATER_KEY]))["reason"] == "meters_shown"
    assert energy.shown() == [THEIRS, WATER_SOURCE]

    dialog = await home.reconfigure_meter(entry, WATER_TITLE, "dashboard")
    assert list(dialog.step["data_schema"].schema) == ["import_history"]


async def test_what_the_person_takes_out_stays_out(energy, home, find):
    entry = (await finish(home, await find(WaterMeter())))["result"]
    await set_by_hand(energy)

    await home.restart(entry)
    await home.clock.run(3700)
    assert energy.shown() == []


async def test_a_meter_on_two_connections_counts_once(energy, home, find):
    await finish(home, await find(WaterMeter()))
    await finish(home, await find(WaterMeter(), name="ttyUSB1"), show=[f"{WATER_KEY}+2"])

    assert energy.shown() == [WATER_SOURCE]


async def test_a_meter_whose_rate_is_shown_is_not_offered_again(energy, home, find):
    entry = (await finish(home, await find(CMi1020()), show=[]))["result"]
    rate = {"stat_energy_from": f"{GRID}_energy_import_rate_1", "cost_adjustment_day": 0}
    await set_by_hand(energy, {"type": "grid", **rate})

    dialog = await home.reconfigure_meter(entry, "Electricity meter 28034063", "dashboard")
    assert dialog.step["reason"] == "meters_ready"


async def test_more_meters_on_a_running_bus_end_the_same_way(energy, home, plug):
    bus = await plug()
    entry = (await home.add_integration("wired", {"device": bus.line.url}, "no_meters")).step[
        "result"
    ]
    bus.meters = [WaterMeter()]

    step = await finish(home, await home.add_meter(entry, "search", {}))
    assert energy.shown() == [WATER_SOURCE]
    assert home.device(WATER_TITLE).id in step["description_placeholders"]["meters"]


async def test_settings_that_cannot_be_read_leave_a_hint(energy, home, find, monkeypatch):
    monkeypatch.delattr(EnergyManager, "default_preferences")
    step = (await find(WaterMeter())).step

    assert step["description"] == "pick_by_hand"
    assert (
        f"{WATER_TITLE} Volume, {WATER_TITLE} Flow rate"
        in step["description_placeholders"]["meters"]
    )


async def test_settings_that_cannot_be_changed_raise_a_repair(energy, home, find, monkeypatch):
    monkeypatch.delattr(EnergyManager, "async_update")
    await finish(home, await find(WaterMeter()))

    assert home.state(f"{WATER}_volume") == "123.456"
    told = home.issues()["not_in_dashboard"].translation_placeholders
    assert told["sensors"] == f"{WATER_TITLE} Volume, {WATER_TITLE} Flow rate"


async def test_it_follows_the_naming_on_the_last_page_and_no_later_one(energy, home, find):
    await set_by_hand(energy, THEIRS)
    await finish(home, await find(WaterMeter()), show=[WATER_KEY])
    rename = er.async_get(home.hass).async_update_entity

    for sensor in ("volume", "flow_rate"):
        rename(f"{WATER}_{sensor}", new_entity_id=f"sensor.cellar_{sensor}")
    await home.settle()
    named = {"stat_energy_from": "sensor.cellar_volume", "stat_rate": "sensor.cellar_flow_rate"}
    assert energy.shown() == [THEIRS, WATER_SOURCE | named]

    rename("sensor.cellar_volume", new_entity_id="sensor.retired")
    await home.settle()
    assert energy.shown() == [THEIRS, WATER_SOURCE | named]


async def test_a_sensor_that_takes_a_shown_entity_id_counts_once(energy, home, find):
    await set_by_hand(energy, THEIRS)
    await finish(home, await find(WaterMeter()), show=[WATER_KEY])

    er.async_get(home.hass).async_update_entity(f"{WATER}_volume", new_entity_id="sensor.theirs")
    await home.settle()
    assert [each["stat_energy_from"] for each in energy.shown()].count("sensor.theirs") == 1


async def test_the_last_page_waits_for_a_long_answer(energy, home, plug):
    bus = await plug(CMi1020(), timed=True)
    dialog = await home.add_integration("wired", {"device": bus.line.url}, {})

    await dialog.begin({})
    assert [each["stat_rate"] for each in energy.shown()] == [f"{GRID}_power"]


async def test_the_last_page_comes_though_the_meter_has_gone(energy, home, plug):
    bus = await plug(CMi1020())
    dialog = await home.add_integration("wired", {"device": bus.line.url}, {})
    bus.meters = []

    await dialog.answer({})
    assert (dialog.step["description"], energy.shown()) == ("meters_shown", [])
