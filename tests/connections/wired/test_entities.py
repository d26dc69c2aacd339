"""What a person sees of a meter."""

import pytest
from homeassistant.components.energy import data as energy_data
from homeassistant.components.energy import validate as energy_validation
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from tests.simulator.wired import (
    Z6,
    CMi1020,
    HeatCostAllocator,
    HeatMeter,
    Meter,
    RoomSensor,
    WaterMeter,
    bcd,
    date,
    integer,
    text,
)
from tests.simulator.wired.cmi1020_table import ROWS

E350 = "sensor.electricity_meter_28034063"


def shown(home, entity_id):
    """State, unit, device class, state class and decimals."""
    attributes = home.attributes(entity_id)
    options = er.async_get(home.hass).async_get(entity_id).options
    return (
        home.state(entity_id),
        *(attributes.get(name) for name in ("unit_of_measurement", "device_class", "state_class")),
        options.get("sensor", {}).get("suggested_display_precision"),
    )


async def read(home):
    [button] = (each for each in home.hass.states.async_entity_ids("button") if "read_now" in each)
    await home.call("button.press", entity_id=button)
    await home.settle()


@pytest.mark.parametrize(
    ("medium", "record", "name", "expected"),
    [
        (2, integer("04 03", 1234567), "energy", ("1234.567", "kWh", "energy", "total", 3)),
        (2, integer("04 83 3C", 0), "energy_export", ("0.0", "kWh", "energy", "total", 3)),
        (2, bcd("0B 2B", -250), "power", ("-250", "W", "power", "measurement", 0)),
        (2, integer("03 2B", -250), "power", ("-250", "W", "power", "measurement", 0)),
        (3, bcd("0C 14", 765432), "volume", ("7654.32", "m³", "gas", "total", 2)),
        (6, bcd("0C 13", 7654321), "volume", ("7654.321", "m³", "water", "total", 3)),
        (7, bcd("0C 93 3C", 12), "volume_reverse", ("0.012", "m³", "water", "total", 3)),
        (
            7,
            bcd("0A 3B", -3),
            "flow_rate",
            ("-0.003", "m³/h", "volume_flow_rate", "measurement", 3),
        ),
        (4, integer("04 0E", 45678), "energy", ("45.678", "GJ", "energy", "total", 3)),
        (4, integer("04 FB 08", 456), "energy", ("45.6", "GJ", "energy", "total", 1)),
        (4, integer("04 14", 100), "volume", ("1.0", "m³", "volume", "total", 2)),
        (4, integer("8440 14", 100), "volume_channel_1", ("1.0", "m³", "water", "total", 2)),
        (10, integer("04 06", 7), "cooling_energy", ("7", "kWh", "energy", "total", 0)),
        (13, integer("04 86 3B", 7), "heat_energy", ("7", "kWh", "energy", "total", 0)),
        (13, integer("04 86 3C", 7), "cooling_energy", ("7", "kWh", "energy", "total", 0)),
        (8, bcd("0B 6E", 321), "consumption_units", ("321", None, None, "total", 0)),
        (
            27,
            integer("02 65", 2150),
            "temperature",
            ("21.5", "°C", "temperature", "measurement", 2),
        ),
        (27, integer("02 FB 1A", 455), "humidity", ("45.5", "%", "humidity", "measurement", 1)),
        (7, integer("04 13", -1), "volume", ("unknown", "m³", "water", "total", 3)),
    ],
)
async def test_sensor(home, install, medium, record, name, expected):
    await install(Meter(medium=medium, records=[record]))
    [entity_id] = (
        each for each in home.hass.states.async_entity_ids("sensor") if "last_seen" not in each
    )
    assert entity_id.endswith(f"_12345678_{name}")
    assert shown(home, entity_id) == expected


async def test_every_row_of_the_cmi1020_has_a_name_of_its_own_and_its_obis_code(home, install):
    entry, _ = await install(CMi1020())
    await home.enable(entry, *(each.entity_id for each in home.entities(entry)))
    states = home.hass.states.async_all()
    by_obis = {state.attributes.get("obis"): state for state in states}

    assert len({state.name for state in states}) == len(states)
    for obis, header, _, value in ROWS:
        if header:
            state = by_obis[obis].state
            assert state == value or float(state) == pytest.approx(value), obis
    names = {obis: by_obis[obis].name for obis in ("1.8.0", "2.8.2", "32.7.0", "16.8.0", "C.7.3")}
    assert [name.removeprefix("Electricity meter 28034063 ") for name in names.values()] == [
        "Energy import",
        "Energy export rate 2",
        "Voltage L1",
        "Energy net",
        "Power failures L3",
    ]


async def test_rates_that_have_never_counted_start_disabled(home, install):
    rates = [integer("8410 06", 0), integer("8420 06", 5), integer("8430 06", 0)]
    await install(Meter(medium=4, records=rates))
    enabled = [each for each in home.hass.states.async_entity_ids("sensor") if "rate" in each]
    assert [each.partition("_12345678_")[2] for each in enabled] == [
        "energy_rate_1",
        "energy_rate_2",
    ]


async def test_import_plus_export_is_enabled_only_where_it_is_the_only_total(home, install):
    await install(CMi1020(), Meter(medium=2, records=[integer("04 83 FC10", 5)]))
    enabled = [each for each in home.hass.states.async_entity_ids() if each.endswith("absolute")]
    assert enabled == ["sensor.electricity_meter_12345678_energy_absolute"]


async def test_devices(home, install):
    await install(CMi1020(), Z6(maker="GWF", medium=6), HeatCostAllocator(), RoomSensor())
    facts = [
        (device.manufacturer, device.model, device.serial_number)
        for device in map(
            home.device,
            ("Electricity meter 28034063", "Hot water meter 12345678", "Room sensor 50000001"),
        )
    ]
    assert facts == [
        ("Elvaco", "CMi1020", "28034063"),
        ("GWF", "Z6", "12345678"),
        ("ABC", None, "50000001"),
    ]


async def test_unique_ids_outlive_a_new_order_of_records(home, install):
    records = [
        integer("04 06", 8765),
        integer("8410 06", 4000),
        integer("44 06", 6543),
        integer("14 2B", 9000),
        bcd("0C 14", 43210),
        date("42 6C", 2025, 12, 31),
    ]
    meter = Meter(medium=4, records=records)
    entry, _ = await install(meter)
    await home.enable(entry, *(each.entity_id for each in home.entities(entry)))

    def sensors():
        return {
            each.unique_id: home.state(each.entity_id)
            for each in home.entities(entry)
            if each.domain == "sensor" and "last_seen" not in each.unique_id
        }

    pinned = {
        "ABC-12345678-04_energy": "8765",
        "ABC-12345678-04_energy_tariff_1": "4000",
        "ABC-12345678-04_energy_storage_1": "6543",
        "ABC-12345678-04_power_maximum": "9000",
        "ABC-12345678-04_volume": "432.1",
        "ABC-12345678-04_date_storage_1": "2025-12-31",
    }
    assert sensors() == pinned
    meter.records = [integer("02 5A", 685), *reversed(records)]
    meter.version += 1
    await home.reconfigure_meter(entry, "Heat meter 12345678", "new_address", "search", {})
    await read(home)
    assert sensors() == pinned | {"ABC-12345678-04_flow_temperature": "68.5"}


async def test_unique_ids_of_the_cmi1020_s_controls(home, install):
    entry, _ = await install(CMi1020())
    assert {(each.domain, each.unique_id) for each in home.entities(entry)} >= {
        ("switch", "ELV-00696853_disconnector"),
        ("switch", "ELV-00696853_button_turn_on"),
        ("switch", "ELV-00696853_button_turn_off"),
        ("select", "ELV-00696853_tariff_rate"),
        ("button", "ELV-00696853_read_now"),
        ("binary_sensor", "ELV-00696853_rate_input_a"),
        ("sensor", "ELV-00696853_energy_export_tariff_2"),
        ("sensor", "ELV-00696853_voltage_l1"),
        ("sensor", "ELV-00696853_last_seen"),
    }


async def test_an_unknown_maker_passes_the_energy_dashboard_s_validation(history, home, install):
    await install(
        Meter(
            "1".zfill(8), "XYZ", medium=2, records=[integer("04 833B", 5), integer("04 833C", 4)]
        ),
        Meter("2".zfill(8), "XYZ", medium=3, records=[bcd("0C 13", 5)]),
        WaterMeter(maker="XYZ"),
        HeatMeter(maker="XYZ"),
    )
    assert await async_setup_component(home.hass, "energy", {})
    await history.booked("sensor.gas_meter_00000002_volume")
    grid = {
        "type": "grid",
        "stat_energy_from": "sensor.electricity_meter_00000001_energy_import",
        "stat_energy_to": "sensor.electricity_meter_00000001_energy_export",
        "cost_adjustment_day": 0,
    }
    others = [
        {"type": "gas", "stat_energy_from": "sensor.gas_meter_00000002_volume"},
        {"type": "gas", "stat_energy_from": "sensor.heat_meter_30000001_energy"},
        {"type": "water", "stat_energy_from": "sensor.water_meter_20000001_volume"},
    ]
    manager = await energy_data.async_get_manager(home.hass)
    await manager.async_update(
        {"energy_sources": energy_data.ENERGY_SOURCE_SCHEMA([grid, *others])}
    )

    result = await energy_validation.async_validate(home.hass)
    assert result.as_dict()["energy_sources"] == [[], [], [], []]


async def test_of_sixteen_stored_months_one_energy_sensor_is_enabled(home, install):
    months = [
        integer(f"{0xC4 if month & 1 else 0x84:02X}{month >> 1:02X} 06", 100 - month)
        for month in range(1, 17)
    ]
    entry, _ = await install(Meter(medium=4, records=[integer("04 06", 100), *months]))

    energies = [each for each in home.entities(entry) if "energy" in each.unique_id]
    assert len(energies) == 17
    assert [each.unique_id for each in energies if not each.disabled] == ["ABC-12345678-04_energy"]
    assert [each.unique_id for each in energies if each.capabilities] == ["ABC-12345678-04_energy"]


async def test_one_id_from_two_makers_is_two_meters(home, install):
    first, second = WaterMeter(maker="ABC", volume=1), WaterMeter(maker="XYZ", volume=2)
    await install(first, second)
    second.volume = 3
    await home.until("sensor.water_meter_20000001_volume_2", "3.0", limit=2000)
    assert home.state("sensor.water_meter_20000001_volume") == "1.0"


async def test_status_bits_are_problem_sensors(home, install):
    meter = WaterMeter()
    await install(meter)
    problem, low = (
        f"binary_sensor.water_meter_20000001_{name}"
        for name in ("problem", "battery_or_supply_low")
    )
    for meter.status, expected in [(4, ["off", "on"]), (8, ["on", "off"]), (0, ["off", "off"])]:
        await read(home)
        assert [home.state(problem), home.state(low)] == expected
    assert home.attributes(problem)["device_class"] == "problem"


async def test_a_value_in_error_state_is_never_a_state(home, install):
    meter = Meter(records=[bcd("0C 13", 1000), integer("02 3B", 250), integer("02 5A", 100)])
    await install(meter)
    meter.records = [
        bcd("3C 13", 1500),
        integer("32 3B", 999),
        integer("32 5A", 999),
        integer("32 2B", 999),
    ]
    await read(home)

    prefix = "sensor.water_meter_12345678"
    assert home.state(f"{prefix}_volume") == "1.0"
    assert home.state(f"{prefix}_flow_rate") == "unknown"
    assert home.hass.states.get(f"{prefix}_power") is None


async def test_a_unit_that_changes_is_converted(home, install):
    meter = Meter(medium=4, records=[integer("02 5A", 500)])
    await install(meter)
    meter.records = [integer("02 FB 5A", 2120)]
    await read(home)
    assert shown(home, "sensor.heat_meter_12345678_flow_temperature")[:2] == ("100.0", "°C")


async def test_text_stays_text_and_secrets_make_no_entity(home, install):
    label = bytes.fromhex("01 7C 05") + b"{x}*!"[::-1] + b"\x07"
    meter = Meter(records=[text("0D 78", "<b>0042"), label, text("0D FD16", "hunter22")])
    entry, _ = await install(meter)
    await home.enable(entry, *(each.entity_id for each in home.entities(entry)))

    states = {state.name: state.state for state in home.hass.states.async_all("sensor")}
    assert states["Water meter 12345678 Serial number"] == "<b>0042"
    assert states["Water meter 12345678 Value “{x}*!”"] == "7"
    assert len(states) == 3
    assert (await home.diagnostics(entry))["meters"][0]["telegrams"] == []


async def test_a_meter_has_at_most_256_readings(home, install):
    meter = Meter(records=[bcd("0C 13", 1)])
    entry, _ = await install(meter)
    for group in range(12):
        meter.records = [integer(f"01 FF{0x80 + group:02X}{n:02X}", 1) for n in range(40)]
        await read(home)
    assert sum(each.domain == "sensor" for each in home.entities(entry)) == 256 + 1


async def test_a_module_that_cannot_reach_its_meter_shows_no_old_power(home, install):
    meter = CMi1020()
    await install(meter)
    meter.meter_reachable = False

    await home.until("binary_sensor.electricity_meter_28034063_meter_unreachable", "on")
    assert home.state(f"{E350}_power") == "unknown"
    assert home.state(f"{E350}_energy_import") == "21002.331"

    meter.meter_reachable = True
    await home.until(f"{E350}_power", "1500")


async def test_names_follow_the_installation_s_language(home, install):
    home.hass.config.language = "de"
    entry, _ = await install(CMi1020())
    await home.enable(entry, *(each.entity_id for each in home.entities(entry)))
    names = {state.name for state in home.hass.states.async_all("sensor")}
    assert "Stromzähler 28034063 Energie Einspeisung Tarif 2" in names
