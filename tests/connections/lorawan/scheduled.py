"""A meter with a scheduled format, and its statistics as the real recorder keeps them."""

from datetime import UTC, datetime, timedelta

from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.statistics import statistics_during_period
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from tests.clock import START

EUI = "94193A0102000001"
STATISTIC = "mbus:94193a0102000001_energy"
WINTER = timedelta(hours=1)  # In Stockholm.


def at(text):
    """A time in UTC: "14:10" on the first day, or "12-02 14:10"."""
    day, _, time = text.rpartition(" ")
    day = day or "12-01"
    return datetime.fromisoformat(f"{2026 + (day < '12')}-{day}T{time}Z")


def daily(midnight_energy, clock):
    """The CMi4110's format 4A, which has no current total."""
    energy = bytes.fromhex(f"{midnight_energy:08d}")[::-1].hex()
    return bytes.fromhex(f"4A 4C06{energy} 0A5A0007 0A5E0004 0C7878563412 {clock} 02FD170000")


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

    async def rows(self, statistic=STATISTIC):
        """What each hour adds in the energy dashboard, by the hour's start."""
        hass = self.home.hass
        await self.recorded()
        rows = await get_instance(hass).async_add_executor_job(
            statistics_during_period,
            *(hass, START - timedelta(days=2), None, {statistic}, "hour", None, {"change"}),
        )
        return {
            f"{datetime.fromtimestamp(row['start'], UTC):%m-%d %H}".removeprefix("12-01 "): round(
                row["change"], 3
            )
            for row in rows.get(statistic, ())
        }

    async def recorded(self):
        for task in list(self.site.entry._background_tasks):
            if task.get_name().startswith("mbus:"):
                await task
        await async_wait_recording_done(self.home.hass)
