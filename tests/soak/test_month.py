"""A month of faults on all three links. `SOAK_SEEDS="1 2 3"` runs other months."""

import asyncio
import logging
import os
from contextlib import AsyncExitStack
from datetime import timedelta

import pytest
from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.statistics import statistics_during_period
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_recorder_block_till_done,
    do_adhoc_statistics,
)

from tests.clock import START, eventually

from .census import Census
from .month import CENSUSES, DAY, Month
from .registers import HOURS
from .truth import untrue

# Readings that wait, and the replaced meters. Anything kept for each telegram would add more.
SPARE_REFERENCES = 150
# For the whole process, whose dialogs and queries fill caches when first used. It has a million.
SPARE_BLOCKS = 7000


@pytest.fixture
def persistent_database():
    """One in memory has a lock for all threads, which times out."""
    return True


@pytest.fixture
def recorder_config():
    """The nightly purge leaves one day, so that the longer outages outlast it."""
    totals = ["*_energy", "*_energy_import", "*water*_volume", "*gas*_volume"]
    return {"commit_interval": 30, "purge_keep_days": 1, "include": {"entity_globs": totals}}


async def sums_by_hour(hass, statistic_id, period="hour"):
    rows = await get_instance(hass).async_add_executor_job(
        statistics_during_period, hass, START, None, {statistic_id}, period, None, {"sum"}
    )
    return {
        round((row["start"] - START.timestamp()) / 3600): round(row["sum"], 6)
        for row in rows[statistic_id]
    }


async def everything_is_booked(hass, month):
    """A statistic of ours waits for the recorder, and then gives it more to do."""
    ids = {statistic_id for site in month.sites for statistic_id, _ in site.statistics}
    await eventually(lambda: not ids & {task.get_name() for task in asyncio.all_tasks()}, 60)
    await async_recorder_block_till_done(hass)


@pytest.mark.timeout(600)
@pytest.mark.parametrize("seed", os.environ.get("SOAK_SEEDS", "0").split())
async def test_a_month(history, home, hass_storage, tmp_path, caplog, seed):
    hass, month, censuses = home.hass, Month(home, hass_storage, seed), []
    hass.loop.set_debug(False)
    caplog.set_level(logging.ERROR)
    assert await async_setup_component(hass, "repairs", {})
    async with AsyncExitStack() as stack:
        for site in month.sites:
            await site.install(stack, tmp_path)
            stack.push_async_callback(home.unload, site.entry)
        for hour in range(HOURS + 1):
            await month.live(hour)
            assert not [command for site in month.sites for command in site.commands()]
            # The recorder's own timer was set by the real date, and may never fall in this month.
            if hour % DAY == DAY // 2:
                await home.call("recorder.purge")
            if hour in CENSUSES:
                await everything_is_booked(hass, month)
                censuses.append(Census(hass))
            # The last five minutes close the hour.
            end = START + timedelta(hours=hour + 1, seconds=15)
            home.clock.jump(max((end - dt_util.utcnow()).total_seconds(), 0))
            do_adhoc_statistics(hass, start=START + timedelta(hours=hour, minutes=55))
            await async_recorder_block_till_done(hass)
            await home.clock.run(0.1)  # Or the next jump would time out a port that is opening.

    statistics = [(register.entity_id, register) for register in month.registers]
    statistics += [each for site in month.sites for each in site.statistics]
    for statistic_id, register in statistics:
        sums = await sums_by_hour(hass, statistic_id)
        # In a statistic of ours, a reading on the hour closes the hour before it.
        assert not untrue(sums, register, ahead=statistic_id != register.entity_id), statistic_id
        assert sums[max(sums)] == register.used(HOURS), statistic_id
        assert len(sums) > HOURS / 4, statistic_id
    assert min(await sums_by_hour(hass, statistics[0][0], "5minute")) >= HOURS - 2 * DAY  # Purged.
    assert not [line for line in caplog.records if line.levelno >= logging.ERROR]

    first, last = censuses
    assert last.held == first.held
    grown = last.references - first.references
    assert last.references.total() - first.references.total() < SPARE_REFERENCES, grown
    assert last.blocks - first.blocks < SPARE_BLOCKS, (last.objects - first.objects).most_common(9)
