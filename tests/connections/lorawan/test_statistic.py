"""The statistic that is dated by the meter, as the real recorder keeps it."""

from datetime import UTC, datetime, timedelta

import pytest
from homeassistant.components.energy import data as energy_data
from homeassistant.components.energy import validate
from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.statistics import statistics_during_period
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.mbus.connections.lorawan.meter_clock import standard_offset
from tests.clock import START
from tests.connections.lorawan.site import CELLAR, CELLAR_TITLE, ENERGY, our_lines
from tests.simulator.lorawan import ChirpStack3, CMi4110, CMi4130, HeatMeter

EUI = "94193A0102000001"
STATISTIC = "mbus:94193a0102000001_energy"
WINTER = timedelta(hours=1)  # In Stockholm.


def at(text):
    """A time in UTC: "14:10" on the first day, or "12-02 14:10"."""
    day, _, time = text.rpartition(" ")
    day = day or "12-01"
    return datetime.fromisoformat(f"{2026 + (day < '12')}-{day}T{time}Z")


class Scheduled:
    """A meter that uses 10 kWh an hour, in a home in Stockholm."""

    def __init__(self, site, module):
        self.site, self.module, self.home = site, module, site.home

    async def send(self, *times, energy=None, payload=None):
        """A readout at each of these times. `energy` makes the meter stand still there."""
        if energy is not None:
            self.module.meter.energy, self.module.meter.power = energy, 0
        for time in times:
            self.home.clock.move_to(at(time))
            if payload:
                await self.site.uplink(self.module, payload)
            else:
                await self.site.transmit()
            await self.rows()

    async def show(self, first_hour, *readings):
        for hour, energy in enumerate(readings, first_hour):
            await self.send(f"{hour}:10", energy=energy)

    async def rows(self):
        """What each hour adds in the energy dashboard, by the hour's start."""
        hass = self.home.hass
        await self.recorded()
        rows = await get_instance(hass).async_add_executor_job(
            statistics_during_period,
            *(hass, START - timedelta(days=2), None, {STATISTIC}, "hour", None, {"change"}),
        )
        return {
            f"{datetime.fromtimestamp(row['start'], UTC):%m-%d %H}".removeprefix("12-01 "): round(
                row["change"], 3
            )
            for row in rows.get(STATISTIC, ())
        }

    async def recorded(self):
        for task in list(self.site.entry._background_tasks):
            if task.get_name() == STATISTIC:
                await task
        await async_wait_recording_done(self.home.hass)


@pytest.fixture
async def scheduled(history, home, install):
    await home.hass.config.async_set_time_zone("Europe/Stockholm")

    async def scheduled(kind=CMi4110, first_byte=0x04, clock=WINTER, **options):
        meter = HeatMeter(energy=5000, power=10, since=START, clock_offset=clock)
        module = kind(EUI, message_format=first_byte, meter=meter)
        return Scheduled(await install(module, **options), module)

    return scheduled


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
    assert await meter.rows() == {"19": 0, "23": 40, "12-02 02": 30}


async def test_an_offset_that_we_sent_is_allowed_for(scheduled):
    meter = await scheduled(CMi4130, 0x12)
    await meter.send("19:10")
    number = f"number.{CELLAR}_utc_offset_last_sent"
    await meter.site.command("number.set_value", entity_id=number, value=-180)
    await meter.site.uplink(meter.module, meter.module.clock_message())
    await meter.send("20:10", "12-02 03:10")
    assert await meter.rows() == {"18": 0, "19": 10, "22": 30, "12-02 02": 40}


def daily(midnight_energy, clock):
    """The CMi4110's format 4A, which has no current total."""
    energy = bytes.fromhex(f"{midnight_energy:08d}")[::-1].hex()
    return bytes.fromhex(f"4A 4C06{energy} 0A5A0007 0A5E0004 0C7878563412 {clock} 02FD170000")


@pytest.mark.parametrize("is_valid", [True, False])
async def test_a_format_with_only_the_midnight_total(scheduled, is_valid):
    meter = await scheduled()
    for day, energy in enumerate((5000, 5240, 9000, 5720), 2):
        for hour in (6, 12, 18):  # Repeats must not bear out the wrong 9000.
            clock = f"{'04' if is_valid else '34'}6D 00 {0x20 | hour + 1:02X} {0x40 | day:02X} 3C"
            await meter.send(f"12-0{day} {hour:02}:10", payload=daily(energy, clock))
    assert await meter.rows() == {"22": 0, "12-02 22": 240, "12-04 22": 480}
    # It is shown, but as a total it would book each day's use on the next.
    assert meter.home.state(f"{ENERGY}_stored_1") == "5720"
    assert "state_class" not in meter.home.attributes(f"{ENERGY}_stored_1")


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
    await home.reconfigure_meter(meter.site.entry, CELLAR_TITLE, {"dev_eui": EUI})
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
    await home.reconfigure_meter(meter.site.entry, CELLAR_TITLE, {"dev_eui": EUI})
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


async def test_without_a_recorder_there_are_only_the_sensors(home, install, caplog):
    site = await install(CMi4110(message_format=0x04))
    await site.transmit()
    assert (home.state(ENERGY), our_lines(caplog)) == ("12345", [])
    assert not site.entry._background_tasks - {site.entry.runtime_data._task}
