"""Past months, from a meter's stored readings to the real recorder."""

from datetime import timedelta

import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from pytest_homeassistant_custom_component.components.recorder.common import do_adhoc_statistics

from tests.simulator.wired import HeatCostAllocator, WaterMeter
from tests.simulator.wired.records import bcd, date

TITLE, VOLUME = "Water meter 20000001", "sensor.water_meter_20000001_volume"
# The tests begin on 1 December 2026.
MONTHS = {(2026, 10, 31): 107.44, (2026, 11, 30): 123}
DAYS = {(2026, 11, 28): 100, (2026, 11, 29): 107.44, (2026, 11, 30): 123}  # Fewer rows to write.
USE = [7.44, 15.56, 0.456]


def storing(months):
    meter = WaterMeter()
    del meter.records[2:]
    for number, (day, volume) in enumerate(months.items(), 1):
        stored = f"{number % 2 * 0x40 | 0x82:02X} {number // 2:02X}"
        total = f"{number % 2 * 0x40 | 0x8C:02X} {number // 2:02X}"
        meter.records += [date(f"{stored} 6C", *day), bcd(f"{total} 13", volume * 1000)]
    return meter


@pytest.fixture
def add(home, plug):
    async def add(meter, **answers):
        bus = await plug(meter)
        dialog = await home.add_integration("wired", {"device": bus.line.url}, {}, answers)
        await home.clock.run(3)
        return dialog.step["result"]

    return add


async def import_history(home, title=TITLE):
    device_id = home.device(title).id
    return (await home.call("mbus.import_history", device_id=device_id, response=True))["imported"]


async def close_the_hour(home, history):
    """Have the recorder compile the present five minutes, and the last of this hour."""
    await history.booked(VOLUME)
    now = dt_util.utcnow()
    last = now.replace(minute=55, second=0, microsecond=0)
    home.clock.jump((last + timedelta(minutes=5, seconds=10) - now).total_seconds())
    do_adhoc_statistics(home.hass, start=last)


async def use_some(home, history, meter, volume):
    meter.volume += volume
    await home.call("button.press", entity_id="button.water_meter_20000001_read_now")
    await close_the_hour(home, history)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Kolkata"])
async def test_adding_a_meter_imports_its_months(energy, history, home, add, zone):
    await home.hass.config.async_set_time_zone(zone)
    meter = storing(MONTHS)
    await add(meter)
    assert await energy.use(VOLUME) == USE[1:]

    await use_some(home, history, meter, 0.1)
    assert await energy.use(VOLUME) == [15.56, 0.556]
    hours = await energy.use(VOLUME, "hour")
    assert hours[-1] == 0.1
    assert len(set(hours[:720])) == 1


async def test_a_later_import_leaves_the_recorded_hours_and_runs_once(energy, history, home, add):
    meter = storing(DAYS)
    await add(meter, import_history=False)
    await use_some(home, history, meter, 0.2)
    await use_some(home, history, meter, 0.3)
    recorded = await energy.use(VOLUME, "hour")
    assert recorded == [0.2, 0.3]

    [imported] = await import_history(home)
    assert (imported["use"], imported["unit"]) == (23.456, "m³")
    await use_some(home, history, meter, 0.4)
    assert (await energy.use(VOLUME, "hour"))[-3:] == [*recorded, 0.4]
    assert await energy.use(VOLUME, "day") == [7.44, 15.56, 1.356]

    rows = await energy.rows(VOLUME, "hour")
    assert await import_history(home) == []
    assert await energy.rows(VOLUME, "hour") == rows


async def test_an_import_in_the_first_hour_leaves_no_step(energy, history, home, add):
    meter = storing({(2026, 11, 30): 123})
    await add(meter, import_history=False)
    await history.booked(VOLUME)

    await import_history(home)
    await use_some(home, history, meter, 0.1)
    assert await energy.use(VOLUME) == [0.556]
    assert (await energy.use(VOLUME, "hour"))[-1] == 0.1


@pytest.mark.parametrize(
    ("wrong", "use"),
    [
        ({(2026, 11, 27): 0}, USE),
        ({(2000, 1, 1): 5, (2026, 12, 31): 50}, USE),
        ({(2026, 11, 27): 99_999.99}, USE),
        ({(2026, 11, 29): 500}, USE[2:]),
        ({(2026, 11, 29): 0.001}, USE[2:]),
        ({(2026, 11, 30): 124}, []),
    ],
    ids=["unused", "odd dates", "filler", "too high", "too low", "above the present"],
)
async def test_only_values_that_rise_to_the_present_count(energy, home, add, wrong, use):
    await add(storing(DAYS | wrong))

    assert await energy.use(VOLUME, "day") == use


async def test_it_counts_in_the_unit_that_the_sensor_shows(energy, history, home, add):
    home.hass.config.units = US_CUSTOMARY_SYSTEM
    meter = storing({(2026, 11, 30): 122.456})
    await add(meter)
    await use_some(home, history, meter, 1)

    assert await energy.use(VOLUME) == [pytest.approx(2 * 35.314667)]


async def test_after_a_restart_the_meter_is_read_for_it(energy, home, add):
    entry = await add(storing({(2026, 11, 30): 123}), import_history=False)
    await home.restart(entry)

    assert len(await import_history(home)) == 1


async def test_a_meter_without_dated_values_says_so(history, home, install):
    await install(storing({}))

    with pytest.raises(ServiceValidationError, match="no earlier readings"):
        await import_history(home)


async def test_an_allocator_s_last_year_is_no_start_for_this_one(history, home, install):
    entry, _ = await install(HeatCostAllocator(units=1500))
    [subentry] = entry.subentries.values()

    with pytest.raises(ServiceValidationError, match="no earlier readings"):
        await import_history(home, subentry.title)


async def test_it_needs_the_recorder(home, install):
    await install(storing(MONTHS))

    with pytest.raises(ServiceValidationError, match="recorder"):
        await import_history(home)


async def test_the_past_goes_with_a_sensor_that_is_renamed_meanwhile(energy, home, add):
    await add(storing(DAYS), import_history=False)
    data = {"device_id": home.device(TITLE).id}
    call = home.hass.services.async_call("mbus", "import_history", data, blocking=True)
    running = home.hass.async_create_task(call)  # Up to its first question to the recorder.

    er.async_get(home.hass).async_update_entity(VOLUME, new_entity_id="sensor.cellar")
    await home.clock.finish(running)
    assert await energy.use("sensor.cellar", "day") == USE
    assert await energy.use(VOLUME, "day") == []
