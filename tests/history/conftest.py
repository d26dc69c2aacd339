"""One radio meter in a home with the real recorder, whose hours pass quickly."""

from copy import deepcopy
from datetime import timedelta

import pytest
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
    do_adhoc_statistics,
)

from tests.simulator.radio import Transmitter

TITLE = "Water meter 20000001"
VOLUME = "sensor.water_meter_20000001_volume"
COST = f"{VOLUME}_cost"
HOUR, DAY = 3600, 86_400


class Life:
    """The clock stands just after the start of an hour between its methods."""

    def __init__(self, home, energy):
        self.home, self.energy, self.meter = home, energy, Transmitter()
        self.entry = None

    async def connect(self):
        self.entry = MockConfigEntry(domain="mbus", data={"link": "wireless", "kind": "none"})
        self.entry.add_to_hass(self.home.hass)
        await self.home.load(self.entry)

    async def add(self, volume=None):
        """From the list if it is heard with a volume, else by its number."""
        if volume is not None:
            await self.hear(volume)
        dialog = await self.home.add_meter(self.entry, {"meter": self.meter.id})
        while dialog.step["type"] == "form":
            is_offer = dialog.step["step_id"] == "dashboard"
            await dialog.answer(
                dict.fromkeys(map(str, dialog.step["data_schema"].schema), False)
                if is_offer
                else {}
            )
        assert dialog.step["type"] == "create_entry", dialog.step

    async def replace(self, meter):
        self.meter = meter
        answers = "replace", {"meter": meter.id}, {}
        dialog = await self.home.reconfigure_meter(self.entry, TITLE, *answers)
        assert dialog.step["reason"] == "replaced"

    async def price(self, price):
        """The cost sensor starts anew, as after a restart."""
        await self.energy.manager.async_update({"energy_sources": []})
        await self.home.settle()
        source = {"type": "water", "stat_energy_from": VOLUME, "stat_cost": None}
        prices = {"entity_energy_price": None, "number_energy_price": price}
        await self.energy.manager.async_update({"energy_sources": [source | prices]})
        await self.home.settle()

    async def cut_power(self, disk):
        """Restart with the store as it is now. `disk` is the harness's."""
        before = deepcopy(disk)
        await self.home.unload(self.entry)
        disk.update(before)
        await self.home.load(self.entry)

    async def hear(self, volume, meter=None):
        meter = meter or self.meter
        meter.volume = volume
        await self.home.clock.run(1)
        telegram = meter.telegram().hex()
        await self.home.call("mbus.receive", telegram=telegram, config_entry_id=self.entry.entry_id)
        await self.home.settle()

    async def hours(self, *volumes):
        """Hear one reading in each hour."""
        for volume in volumes:
            await self.hear(volume)
            await self.end_hour()

    async def compile_five_minutes(self):
        """The first of this hour."""
        start = dt_util.utcnow().replace(minute=0, second=0, microsecond=0)
        await async_wait_recording_done(self.home.hass)
        self.home.clock.jump(300)
        do_adhoc_statistics(self.home.hass, start=start)
        await async_wait_recording_done(self.home.hass)

    async def end_hour(self):
        hass, now = self.home.hass, dt_util.utcnow()
        start = now.replace(minute=0, second=0, microsecond=0)
        await async_wait_recording_done(hass)
        self.home.clock.jump((start - now).total_seconds() + HOUR + 15)
        do_adhoc_statistics(hass, start=start + timedelta(minutes=55))
        await self.home.settle()
        await async_wait_recording_done(hass)

    async def pass_days(self, days):
        """With the nightly purge, which comes once at their end."""
        self.home.clock.jump(days * DAY)
        await self.home.clock.run(1)
        await self.home.call("recorder.purge")
        for _ in range(4):  # It queues itself again until all is gone.
            await async_wait_recording_done(self.home.hass)

    async def use(self, entity_id=VOLUME):
        """In each hour that the dashboard shows."""
        return await self.energy.use(entity_id, "hour")

    async def changes(self, entity_id=VOLUME):
        """Without the hours that have none."""
        return [each for each in await self.use(entity_id) if each]


@pytest.fixture
async def life(energy, home):
    life = Life(home, energy)
    await life.connect()
    return life
