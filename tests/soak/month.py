"""Hour after hour of readings, outages and restarts."""

import copy
import random
from datetime import timedelta

from homeassistant.util import dt as dt_util

from tests.clock import START

from .registers import HOURS
from .sites import Lorawan, Wired, Wireless

DAY = 24
CENSUSES = (5 * DAY, HOURS)
# A restart would hide what a running connection hoards, so there is none for days before a census.
RESTARTS = {*range(2, 2 * DAY), *range(CENSUSES[0] + 1, 20 * DAY)}
OUTAGES = (0, 0, 1, 1, 3, 8, 2 * DAY)  # Hours.
# After this many hours without a fault, every sensor must show the truth.
CALM = 16
RESTING = 3  # The last of them have no use, since an unusual step waits for two more readings.


def _before(hours, count):
    return {hour - before for hour in hours for before in range(count)}


class Month:
    """`storage` is the harness's disk."""

    def __init__(self, home, storage, seed):
        self._home, self._storage, self._chance = home, storage, random.Random(seed)
        kinds = Wired, Wireless, Lorawan
        self.sites = [kind(home, random.Random(f"{seed} {kind.__name__}")) for kind in kinds]
        hours = self._chance.sample(range(6 * DAY, 20 * DAY, CALM + 1), len(self.sites))
        self._replacements = dict(zip(hours, self.sites, strict=True))
        self._checks = {0, *CENSUSES, *(hour - 1 for hour in hours)}
        self._calm = {*range(RESTING), *hours, *_before(self._checks, CALM)}
        self._resting = _before(self._checks, RESTING) - {0}
        self._plugged_at = {}
        self._started_at = None  # While Home Assistant is off.

    @property
    def registers(self):
        return [register for site in self.sites for register in site.registers]

    async def live(self, hour):
        clock, is_calm = self._home.clock, hour in self._calm
        for site in self.sites:
            site.is_calm = is_calm
        for register in self.registers:
            if hour in self._resting:
                register.rest(hour)
            register.go_to(hour, may_fail=not is_calm)
        if replaced := self._replacements.get(hour):
            replaced.replaced.replace()
            replaced.swap()
        wired, *others = self.sites
        await wired.send()
        due = START + timedelta(hours=hour, minutes=15)
        clock.jump(max((due - dt_util.utcnow()).total_seconds(), 0))
        await self._break_and_mend(hour, is_calm)
        for site in others:
            await site.send()
        await clock.run(2)
        if hour in self._checks:
            await self._wait_for_the_truth()
        if replaced:
            await replaced.replace()
            await clock.run(90)
        is_due = self._chance.random() < 0.05 and hour in RESTARTS
        if is_due and self._started_at is None:
            await self._stop(is_power_cut=self._chance.random() < 0.5)
            self._started_at = hour + self._chance.choice(OUTAGES)

    async def _break_and_mend(self, hour, is_calm):
        clock = self._home.clock
        for site in self.sites:
            if self._chance.random() < 0.015 and site.is_plugged and not is_calm:
                await site.unplug()
                self._plugged_at[site] = hour + self._chance.choice(OUTAGES)
            if not site.is_plugged and (is_calm or hour >= self._plugged_at[site]):
                await site.plug()
                await clock.run(1)
        if self._started_at is not None and (is_calm or hour >= self._started_at):
            self._started_at = None
            for site in self.sites:
                await self._home.load(site.entry)
        await clock.run(0.1)
        for site in self.sites:
            if site.is_plugged and self._started_at is None:
                await clock.until(site.is_connected, limit=900, step=1)

    async def _stop(self, is_power_cut):
        on_disk = copy.deepcopy(self._storage)
        for site in self.sites:
            await self._home.unload(site.entry)
        if is_power_cut:
            self._storage.update(on_disk)

    async def _wait_for_the_truth(self):
        def wrong():
            states = {each: self._home.state(each.entity_id) for each in self.registers}
            return {
                register.entity_id: (state, register.state)
                for register, state in states.items()
                if state.isalpha() or float(state) != register.state
            }

        try:
            # Long enough for another poll, should a busy machine have spoilt one.
            await self._home.clock.until(lambda: not wrong(), limit=1900, step=2)
        except AssertionError:
            raise AssertionError(f"at {dt_util.utcnow()}: {wrong()}") from None
