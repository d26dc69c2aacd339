"""From a new meter's bytes to the entities that it starts with."""

import pytest
from homeassistant.helpers import entity_registry as er

from tests.simulator.radio import Transmitter
from tests.simulator.wired.records import date, integer

HOUR = 3600
ELECTRICITY = "sensor.electricity_meter_20000001"
WATER = "sensor.water_meter_20000001"


def shown(home, prefix):
    """The enabled readings, by the rest of their entity ids."""
    states = (each for each in home.hass.states.async_all() if each.entity_id.startswith(prefix))
    found = {each.entity_id.removeprefix(f"{prefix}_"): each.state for each in states}
    return {name: state for name, state in found.items() if name != "last_seen"}


def records(counts):
    return [integer(header, count) for header, count in counts.items()]


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        (
            {"8410 06": 30, "8420 06": 12, "8410 863C": 4, "8420 863C": 0},
            {"energy_total": "42", "energy_export_total": "4"},
        ),
        ({"04 06": 42, "8410 06": 30, "04 86FC01": 9, "04 86FC0C": 38}, {"energy": "42"}),
        ({"8410 06": 30}, {"energy": "30"}),
        # A rate that has no value must not leave the owner without any.
        ({"8410 06": 30, "8420 06": -1}, {"energy_rate_1": "30", "energy_rate_2": "unknown"}),
        ({"04 06": 42, "8440 06": 7, "8440 2B": 5}, {"energy": "42"}),
        ({"04 86FC10": 42}, {"energy_absolute": "42"}),
        (
            {"04 ABFC01": 100, "04 ABFC02": -30, "04 ABFC03": 5},
            {"power_total": "75", "power_l1": "100", "power_l2": "-30", "power_l3": "5"},
        ),
        ({"04 ABFC01": 100, "04 ABFC02": 5}, {"power_l1": "100", "power_l2": "5"}),
    ],
)
async def test_an_electricity_meter_offers_one_total_each_way(home, radio, counts, expected):
    await radio.add(Transmitter(medium=2, records=records(counts)))
    assert shown(home, ELECTRICITY) == expected


async def test_a_sum_is_taken_from_one_whole_readout(history, home, radio):
    total = f"{ELECTRICITY}_energy_total"
    meter = await radio.add(Transmitter(medium=2, records=records({"8410 06": 30, "8420 06": 12})))
    await history.booked(total)

    for counts in ({"8410 06": 31}, {"8410 06": 31, "B420 06": 0}, {"8410 06": 31, "8420 06": -1}):
        meter.records = records(counts)
        await radio.send(meter, after=HOUR)
        assert home.state(total) == "42"

    await home.restart(radio.entry)
    meter.records = records({"8410 06": 31, "8420 06": 14})
    await radio.send(meter, after=60)
    assert await history.booked(total) == 3
    assert shown(home, ELECTRICITY) == {"energy_total": "45"}


async def test_rates_that_may_be_import_and_export_are_not_added(home, radio):
    rates = [bytes.fromhex("8C10 04 00100000 8C11 04 00000000 8C20 04 00020000 01 FF14 00")]
    await radio.add(Transmitter(maker="SBC", medium=2, records=rates))
    assert shown(home, ELECTRICITY) == {"energy_rate_1": "10.0", "energy_rate_2": "2.0"}


def stored(billed, month, litres):
    return [
        *(integer("44 13", billed), date("42 6C", 2025, 12, 31)),
        *(integer("8401 13", litres), date("8201 6C", 2026, month, 1)),
        *(integer("C401 13", 0), date("C201 6C", 2027, 12, 31)),
    ]


async def test_stored_totals_alone_show_the_newest_and_keep_statistics(history, home, radio):
    total = f"{WATER}_volume_last_stored"
    meter = await radio.add(Transmitter(records=stored(50_000, 11, 90_000)))
    assert shown(home, WATER) == {"volume_last_stored": "90.0", "date_last_stored": "2026-11-01"}
    await radio.keep_sending(meter)
    await history.booked(total)

    meter.records = stored(50_000, 12, 94_500)
    await radio.keep_sending(meter)
    meter.records = meter.records[:2]  # Another layout has only the billing date.
    await radio.keep_sending(meter)

    assert shown(home, WATER) == {"volume_last_stored": "94.5", "date_last_stored": "2026-12-01"}
    assert await history.booked(total) == 4.5


async def test_a_meter_with_a_running_total_needs_no_stored_one(home, radio):
    meter = await radio.add(Transmitter(volume=91))
    meter.records = stored(50_000, 11, 90_000)
    await radio.send(meter, after=60)
    assert shown(home, WATER) == {"volume": "91.0"}


async def test_a_stored_total_that_was_heard_first_gives_way_to_the_running_one(
    energy, home, radio
):
    meter = Transmitter(records=stored(50_000, 11, 90_000))
    await radio.send(meter)
    await home.add_meter(radio.entry, {"meter": meter.id}, {})
    assert energy.shown() == [{"type": "water", "stat_energy_from": f"{WATER}_volume_last_stored"}]

    await radio.send(Transmitter(volume=91), after=60)
    for _ in range(2):
        assert shown(home, WATER) == {"volume": "91.0", "date_last_stored": "2026-11-01"}
        assert energy.shown() == [{"type": "water", "stat_energy_from": f"{WATER}_volume"}]
        await home.restart(radio.entry)
        await radio.send(meter, after=60)


@pytest.mark.parametrize(
    ("after", "count", "expected"),
    [
        (HOUR, 42, {"energy": "42"}),
        (HOUR, -1, {"energy": "unknown", "energy_total": "42"}),
        (25 * HOUR, 42, {"energy": "42", "energy_total": "42"}),
    ],
)
async def test_a_sum_gives_way_to_a_total_on_its_first_day(home, radio, after, count, expected):
    meter = await radio.add(Transmitter(medium=2, records=records({"8410 06": 30, "8420 06": 12})))
    meter.records = records({"04 06": count})
    await radio.send(meter, after=after)
    assert shown(home, ELECTRICITY) == expected


@pytest.mark.parametrize(
    ("medium", "entity_id"),
    [
        (7, "water_meter_20000001_water_temperature"),
        (3, "gas_meter_20000001_gas_temperature"),
        (4, "heat_meter_20000001_flow_temperature"),
    ],
)
async def test_a_flow_temperature_is_named_by_what_flows(home, radio, medium, entity_id):
    await radio.add(Transmitter(medium=medium, records=records({"04 13": 1, "01 5B": 12})))
    assert home.state(f"sensor.{entity_id}") == "12"


async def test_an_engelmann_faws_first_month_is_newer_than_its_billing_date(home, radio):
    months = [integer("44 13", 500), date("42 6C", 2025, 12, 31), integer("8401 13", 900)]
    await radio.add(Transmitter(maker="EFE", version=0, records=months))
    assert shown(home, WATER) == {"volume_last_stored": "0.9"}


@pytest.mark.parametrize(
    ("options", "header", "entity_id", "expected"),
    [
        ({"medium": 4}, "04 FB0D", "heat_meter_20000001_energy", ("energy", "total", "Gcal")),
        (
            {"maker": "TEC", "medium": 1},
            "04 13",
            "oil_meter_20000001_tank_content",
            ("volume_storage", "measurement", "m³"),
        ),
    ],
)
async def test_calories_and_a_tanks_level(home, radio, options, header, entity_id, expected):
    await radio.add(Transmitter(records=[integer(header, 5000)], **options))
    state = home.hass.states.get(f"sensor.{entity_id}")
    names = ("device_class", "state_class", "unit_of_measurement")
    assert (state.state, *map(state.attributes.get, names)) == ("5.0", *expected)


@pytest.mark.parametrize(
    ("maker", "version", "medium", "record", "key", "device_class", "category"),
    [
        ("IMT", 1, 7, integer("02 FD17", 0x008), "leak", "moisture", None),
        ("IMT", 1, 7, integer("02 FD17", 0x004), "burst", "moisture", None),
        ("IMT", 1, 7, integer("02 FD17", 0x100), "power_low", "battery", "diagnostic"),
        ("IMT", 1, 7, integer("02 FD17", 0x001), "tamper", "tamper", "diagnostic"),
        ("ABC", 1, 7, integer("02 FD17", 0x001), "problem", "problem", "diagnostic"),
        ("LAS", 3, 0x1A, integer("02 FD971D", 4), "smoke", "smoke", None),
        ("LAS", 7, 0x1D, integer("02 FD1B", 0x55), "door", "opening", None),
    ],
)
async def test_alarms(home, radio, maker, version, medium, record, key, device_class, category):
    await radio.add(Transmitter(maker=maker, version=version, medium=medium, records=[record]))
    registry, unique_id = er.async_get(home.hass), f"{maker}-20000001-{medium:02X}_{key}"
    entity = registry.async_get(registry.async_get_entity_id("binary_sensor", "mbus", unique_id))
    assert (entity.original_device_class, entity.entity_category) == (device_class, category)
    assert home.state(entity.entity_id) == "on"


async def test_only_the_error_record_ends_the_problem_that_it_reported(home, radio):
    problem = f"binary_{WATER}_problem"
    meter = await radio.add(Transmitter(records=records({"04 13": 1, "02 FD17": 8})))
    for counts, state in (({"04 13": 2}, "on"), ({"04 13": 3, "02 FD17": 0}, "off")):
        meter.records = records(counts)
        await radio.send(meter, after=60)
        assert home.state(problem) == state


@pytest.mark.parametrize(
    ("rest", "expected"), [({"04 06": 42}, {"energy": "42"}), ({}, {"energy_total": "42"})]
)
async def test_the_first_part_of_a_readout_decides_no_total(home, radio, rest, expected):
    rates, more_follows = records({"8410 06": 30, "8420 06": 12}), b"\x1f"
    meter = await radio.add(Transmitter(medium=2, records=[*rates, more_follows]))
    assert shown(home, ELECTRICITY) == {}

    meter.records = [*rates, *records(rest), more_follows]
    await radio.send(meter, after=60)
    assert shown(home, ELECTRICITY) == expected
