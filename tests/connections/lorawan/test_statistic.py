"""The statistic that is dated by the meter, as the real recorder keeps it."""

from copy import deepcopy
from datetime import timedelta

import pytest
from homeassistant.components.energy import data as energy_data
from homeassistant.components.energy import validate
from homeassistant.components.recorder import get_instance
from homeassistant.setup import async_setup_component

from custom_components.mbus.connections.lorawan.meter_clock import standard_offset
from tests.clock import START
from tests.connections.lorawan.scheduled import EUI, STATISTIC, WINTER, at, daily
from tests.connections.lorawan.site import CELLAR, ENERGY, our_lines
from tests.simulator.lorawan import ChirpStack3, ChirpStack4, CMi4110, CMi4130


@pytest.mark.parametrize(
    ("kind", "first_byte", "zone"),
    [
        (CMi4110, 0x03, WINTER),
        (CMi4110, 0x04, 2 * WINTER),  # Set in summer.
        (CMi4110, 0x3F, WINTER),
        (CMi4130, 0x12, WINTER),
        (CMi4130, 0x13, timedelta()),
    ],
)
async def test_a_reading_closes_the_hour_before_it(scheduled, kind, first_byte, zone):
    meter = await scheduled(kind, first_byte, zone)
    await meter.send("13:01", "14:29", "15:05", "17:20")
    assert await meter.rows() == {"12": 0, "13": 10, "14": 10, "16": 20}


async def test_the_energy_dashboard_accepts_it(scheduled, home):
    meter = await scheduled()
    await meter.send("13:10")
    assert await async_setup_component(home.hass, "energy", {})
    manager = await energy_data.async_get_manager(home.hass)
    source = {"type": "gas", "stat_energy_from": STATISTIC}
    await manager.async_update({"energy_sources": [source]})
    assert (await validate.async_validate(home.hass)).as_dict()["energy_sources"] == [[]]


async def test_repeats_and_restarts_add_nothing(scheduled, home):
    meter = await scheduled()
    await meter.send("13:10", "14:10", "14:12")
    await home.restart(meter.site.entry)
    await meter.send("14:14", "15:10")
    assert await meter.rows() == {"12": 0, "13": 10, "14": 10}


async def test_a_late_repeat_does_not_shut_out_the_next_reading(scheduled):
    meter = await scheduled(clock=WINTER - timedelta(minutes=4))
    await meter.send("13:10", "13:50", "14:03", "14:10", "14:50", "15:03", "15:10")
    assert await meter.rows() == {"12": 0, "13": 10, "14": 10}


@pytest.mark.parametrize("is_store_behind", [False, True])
async def test_nor_does_one_after_a_restart(scheduled, home, hass_storage, is_store_behind):
    meter = await scheduled()
    await meter.send("13:10")
    await home.restart(meter.site.entry)
    behind = deepcopy(hass_storage[key := f"mbus.{meter.site.entry.entry_id}"])
    await meter.send("14:10")
    [repeat] = meter.module.payloads()
    await home.unload(meter.site.entry)
    if is_store_behind:
        hass_storage[key] = behind
    await home.load(meter.site.entry)
    await meter.send("15:05", payload=repeat)
    await meter.send("15:10", "16:10")
    assert await meter.rows() == {"12": 0, "13": 10, "14": 10, "15": 10}


@pytest.mark.parametrize("fast_by", [20, 35, -20, -35])
@pytest.mark.parametrize("delays", [(29, 1, 29, 2, 15), (1, 29, 2, 28, 15)])
async def test_a_wrong_clock_keeps_one_zone(scheduled, home, fast_by, delays):
    meter = await scheduled(clock=WINTER + timedelta(minutes=fast_by))
    for hour, delay in enumerate(delays, 14):
        await meter.send(f"{at(f'{hour}:00') + timedelta(minutes=delay - fast_by):%H:%M}")
        if hour == 14:
            await home.restart(meter.site.entry)
    rows = await meter.rows()
    first = int(min(rows))
    assert rows == {str(first + hour): 10 * bool(hour) for hour in range(5)}
    assert first == 13 or abs(fast_by) > 30


@pytest.mark.parametrize("change", [WINTER, -WINTER])
async def test_a_clock_that_is_set_to_another_season_is_followed_at_once(scheduled, change):
    meter = await scheduled()
    await meter.send("13:05", "14:05")
    meter.module.meter.clock_offset += change
    await meter.send("15:28", "16:02")
    assert await meter.rows() == {"12": 0, "13": 10, "14": 10, "15": 10}


async def test_an_uplink_that_was_held_up_is_booked_by_its_stamp(scheduled):
    meter = await scheduled(server=ChirpStack3)
    await meter.send("13:10")
    await meter.send("15:05", payload=meter.module.payloads(at("14:00"))[0])
    await meter.send("15:10")
    assert await meter.rows() == {"12": 0, "13": 10, "14": 10}


@pytest.mark.parametrize("slow_by", [50, 130])
async def test_a_slow_gateway_moves_no_hour(scheduled, slow_by):
    meter = await scheduled(server=ChirpStack4)
    for hour, is_slow in enumerate((False, True, True, True, False), 13):
        meter.site.server.gateway_clock = timedelta(minutes=-slow_by * is_slow)
        await meter.send(f"{hour}:10")
    assert await meter.rows() == {"12": 0, "13": 10, "14": 10, "15": 10, "16": 10}


async def test_a_reading_that_was_held_is_booked_at_its_own_hour(scheduled, home):
    meter = await scheduled()
    await meter.show(13, 5000, 5060, 5120, 5180, 5300)
    await home.restart(meter.site.entry)
    await meter.show(18, 5360, 5420)
    assert await meter.rows() == dict(
        zip(map(str, range(12, 19)), (0, 60, 60, 60, 120, 60, 60), strict=True)
    )


@pytest.mark.parametrize("day", ["03-28", "10-31"], ids=["spring", "autumn"])
async def test_across_a_change_of_summer_time(scheduled, day):
    meter = await scheduled()
    await meter.send(*(f"{day} 0{hour}:25" for hour in range(1, 5)))
    assert await meter.rows() == {f"{day} 0{hour}": 10 * bool(hour) for hour in range(4)}


async def test_standard_time_is_winter_time_everywhere(hass):
    for zone, hours in (("Europe/Dublin", 0), ("Australia/Sydney", 10), ("Asia/Kolkata", 5.5)):
        await hass.config.async_set_time_zone(zone)
        assert standard_offset(START) == timedelta(hours=hours)


@pytest.mark.parametrize(
    ("kind", "first_byte", "subtracted"),
    [(CMi4110, 0x03, 0), (CMi4130, 0x12, 0), (CMi4130, 0x12, 60)],
)
async def test_a_midnight_total_fills_a_missed_day_boundary(
    scheduled, kind, first_byte, subtracted
):
    meter = await scheduled(kind, first_byte)
    meter.module.utc_offset = subtracted
    await meter.send("20:10", "12-02 03:10", "12-02 04:10")
    # Midnight in Stockholm is 23:00 UTC.
    assert await meter.rows() == {"19": 0, "22": 30, "12-02 02": 40, "12-02 03": 10}


async def test_midnight_of_a_meter_on_utc(scheduled):
    meter = await scheduled(CMi4130, 0x12, clock=timedelta())
    await meter.send("20:10", "12-02 03:10")
    assert await meter.rows() == {
        "19": 0,
        "22": 40,
        "12-02 02": 30,
    }  # Its day ends an hour after ours.


async def test_an_offset_that_we_sent_is_allowed_for(scheduled):
    meter = await scheduled(CMi4130, 0x12)
    await meter.send("19:10")
    number = f"number.{CELLAR}_utc_offset_last_sent"
    await meter.site.command("number.set_value", entity_id=number, value=-180)
    await meter.site.uplink(meter.module, meter.module.clock_message())
    await meter.send("20:10", "12-02 03:10")
    assert await meter.rows() == {"18": 0, "19": 10, "22": 30, "12-02 02": 40}


@pytest.mark.parametrize("is_valid", [True, False])
async def test_a_format_with_only_the_midnight_total(scheduled, is_valid):
    meter = await scheduled()
    for day, energy in enumerate((5000, 5240, 9000, 5720), 2):
        for hour in (6, 12, 18):  # Repeats must not bear out the wrong 9000.
            clock = f"{'04' if is_valid else '34'}6D 00 {0x20 | hour + 1:02X} {0x40 | day:02X} 3C"
            await meter.send(f"12-0{day} {hour:02}:10", payload=daily(energy, clock))
        if day == 3:
            assert meter.home.state(f"{ENERGY}_last_stored") == "5240"
    assert await meter.rows() == {"22": 0, "12-02 22": 240, "12-04 22": 480}


@pytest.mark.parametrize("first_byte", [0x03, 0x04, 0x4A])
async def test_in_summer_a_meters_day_belongs_to_its_date(scheduled, first_byte):
    """Its midnight is at 01:00 in Stockholm, which is 23:00 UTC."""
    meter = await scheduled(first_byte=first_byte)
    for day, energy in (("05-29", 5000), ("05-30", 5100), ("05-31", 5300)):
        payload = daily(energy, "346D00000000") if first_byte == 0x4A else None
        await meter.send(f"{day} 23:10", energy=energy, payload=payload)
    assert await meter.rows() == {"05-29 22": 0, "05-30 21": 100, "05-31 21": 200}


async def test_hourly_readings_in_summer_keep_their_hours_around_midnight(scheduled):
    meter = await scheduled(first_byte=0x03)
    await meter.send("05-30 21:10", "05-30 22:10", "05-30 23:10", "05-31 00:10")
    assert await meter.rows() == {"05-30 20": 0, "05-30 21": 10, "05-30 22": 10, "05-30 23": 10}


async def test_days_that_were_held_keep_their_midnights(scheduled):
    meter = await scheduled(first_byte=0x03)
    meter.module.meter.power = 100
    await meter.send(*(f"12-0{day} 05:10" for day in range(2, 6)))
    rows = await meter.rows()
    assert [rows[f"12-0{day} 22"] for day in range(2, 5)] == [1800] * 3


@pytest.mark.parametrize("fault", ["invalid", "far off"])
async def test_a_bad_clock_falls_back_to_the_arrival(scheduled, fault):
    meter = await scheduled(first_byte=0x03)
    await meter.send("13:10")
    if fault == "invalid":
        meter.module.meter.clock_valid = False
    else:
        meter.module.meter.clock_offset = timedelta(days=-400, hours=9)
    await meter.send("15:10", "16:10")
    assert await meter.rows() == {"12": 0, "15": 20, "16": 10}


async def test_an_uplink_of_unknown_age_is_not_booked(scheduled, home):
    meter = await scheduled(server=ChirpStack3)
    await meter.send("13:10")
    await home.unload(meter.site.entry)
    home.clock.move_to(at("14:10"))
    await meter.site.server.uplink(meter.module, meter.module.payloads()[0], retain=True)
    home.clock.move_to(at("19:10"))
    await home.load(meter.site.entry)
    await meter.site.delivered()
    assert (home.state(ENERGY), await meter.rows()) == ("5020", {"12": 0})


@pytest.mark.parametrize(
    ("readings", "rows"),
    [
        ((5000, 0, 5010), {"12": 0, "14": 10}),
        ((5000, 98765432, 5010), {"12": 0, "14": 10}),
        ((0, 300, 310), {"13": 0, "14": 10}),
        ((5000, 3, 5, 9), {"12": 0, "13": 0, "14": 2, "15": 4}),
        ((99999995, 5), {"12": 0, "13": 10}),
    ],
    ids=["zero", "wild", "zero first", "wrong first", "roll-over"],
)
async def test_wrong_totals_book_no_step(scheduled, readings, rows):
    meter = await scheduled()
    await meter.show(13, *readings)
    assert await meter.rows() == rows


async def test_an_uplink_is_not_its_own_second_opinion(scheduled):
    meter = await scheduled(first_byte=0x03)
    await meter.send("22:10", energy=5000)
    await meter.send("12-02 00:10", energy=5600)  # Both of its totals are wrong.
    await meter.send("12-02 01:10", energy=5030)
    assert await meter.rows() == {"21": 0, "12-02 00": 30}


@pytest.mark.parametrize("start", [3, 5020, 9000])
async def test_a_replaced_meter_and_then_a_lost_store(scheduled, home, hass_storage, start):
    meter = await scheduled()
    await meter.show(13, 4990, 5000)
    meter.module.meter.id = 22222222
    await meter.site.replace(EUI)
    await home.restart(meter.site.entry)
    await meter.show(15, start, start + 2)
    await home.unload(meter.site.entry)
    del hass_storage[f"mbus.{meter.site.entry.entry_id}"]
    await home.load(meter.site.entry)
    await meter.show(17, 0, start + 7)
    assert await meter.rows() == {"12": 0, "13": 10, "14": 0, "15": 2, "17": 5}


@pytest.mark.parametrize(("readings", "used"), [((0, 7, 9), 9), ((0, 400, 402, 405), 5)])
async def test_a_new_meter_that_first_sends_zero(scheduled, home, readings, used):
    meter = await scheduled()
    await meter.show(13, 5000)
    meter.module.meter.id = 22222222
    await meter.site.replace(EUI)
    await meter.show(14, *readings)
    assert sum((await meter.rows()).values()) == used


async def test_adjusting_or_deleting_it_books_no_step(scheduled, home):
    meter, recorder = await scheduled(), get_instance(home.hass)
    await meter.send("13:10", "14:10")
    recorder.async_adjust_statistics(STATISTIC, at("13:00"), -4, "kWh")
    await meter.send("15:10")
    assert await meter.rows() == {"12": 0, "13": 6, "14": 10}
    recorder.async_clear_statistics([STATISTIC])
    await meter.send("16:10", "17:10")
    assert await meter.rows() == {"15": 0, "16": 10}


async def test_it_begins_with_a_scheduled_format_and_outlasts_it(scheduled):
    meter = await scheduled(first_byte=0x00)
    for meter.module.format, time in ((0x00, "13:30"), (0x04, "14:30"), (0x02, "15:30")):
        await meter.send(time)
    assert await meter.rows() == {"13": 0, "15": 15}


async def test_gigajoules_are_booked_as_kilowatt_hours(scheduled):
    meter = await scheduled()
    for time, megajoules in (("13:10", "00100000"), ("14:10", "36100000")):
        records = f"0C0E{megajoules} 0C7878563412 346D00000000"
        await meter.send(time, payload=bytes.fromhex("04" + records))
    assert await meter.rows() == {"13": 0, "14": 10}


async def test_a_wrong_total_in_tenths_of_a_kilowatt_hour(scheduled):
    meter = await scheduled()
    for time, tenths in (("13:10", "00000500"), ("14:10", "00009000"), ("15:10", "05010500")):
        await meter.send(time, payload=bytes.fromhex(f"04 0C05{tenths} 0C7878563412 346D00000000"))
    assert await meter.rows() == {"13": 0, "15": 10.5}


async def test_without_a_recorder_there_are_only_the_sensors(home, install, caplog):
    site = await install(CMi4110(message_format=0x04))
    await site.transmit()
    assert (home.state(ENERGY), our_lines(caplog)) == ("12345", [])
    assert not site.entry._background_tasks - {site.entry.runtime_data._task}


@pytest.mark.parametrize("host", ["06-01 09:00", "12-01 11:10"], ids=["ahead", "behind"])
async def test_the_meter_and_the_server_outvote_the_hosts_clock(scheduled, home, host):
    meter = await scheduled()
    await meter.send("13:10")
    home.clock.move_to(at("14:10"))
    message = meter.site.server.message(meter.module, meter.module.payloads()[0])
    await home.unload(meter.site.entry)
    home.clock.move_to(at(host))
    await home.load(meter.site.entry)
    await meter.site.publish(*message)
    assert await meter.rows() == {"12": 0, "13": 10}
