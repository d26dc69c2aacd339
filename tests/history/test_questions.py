"""Held readings, the repair that asks about them, and a host whose clock is wrong."""

from copy import deepcopy
from datetime import timedelta

import pytest
from homeassistant.util import dt as dt_util

from .conftest import COST, DAY, VOLUME

ASKS = "unexplained_step"


@pytest.fixture
async def known(life):
    """A meter whose habit is known. The first hour has no use, since its statistic begins late."""
    await life.add(4997.6)
    for tenths in range(49_977, 50_001):
        await life.hear(tenths / 10)
    await life.hours(5000.1)
    assert await life.use() == [0]
    return life


async def test_a_reset_is_asked_and_the_use_since_goes_into_its_hours(known, home):
    await known.hours(3, 3.1, 3.22, 3.36)
    assert home.state(VOLUME) == "5000.1"
    await home.restart(known.entry)
    dialog = await home.repair(ASKS)
    shown = dialog.step["description_placeholders"]["totals"]
    assert shown == "- Volume: 5000.1 m³ → 3.0 m³ (2026-12-01 05:00)"

    await dialog.answer("reset")
    assert home.state(VOLUME) == "5000.46"
    await known.hours(3.41)
    assert await known.use() == [0, 0, 0.1, 0.12, 0.14, 0.05]
    assert not home.issues()


async def test_a_rise_that_was_use_is_booked_in_its_hour(known, home):
    await known.price(2)
    await known.hours(5900.1, 5900.2, 5900.3, 5900.4)
    assert await known.changes() == []
    await home.repair(ASKS, "use")
    await known.hours(5900.45)
    assert await known.use() == [0, 900, 0.1, 0.1, 0.1, 0.05]
    assert sum(await known.use(COST)) == pytest.approx(1800.7)
    assert home.state(VOLUME) == "5900.45"


async def test_a_fall_that_returns_ends_the_question_and_leaves_no_trace(known, home):
    await known.hours(4000.1, 4000.11, 4000.12, 4000.13)
    dialog = await home.repair(ASKS)
    await known.hours(5000.14)
    assert not home.issues()
    assert (await dialog.answer("reset")).step["reason"] == "outdated"
    assert await known.changes() == [0.04]


async def test_a_fall_that_returns_after_the_answer_leaves_no_trace(known, home):
    await known.hours(4000.1, 4000.11, 4000.12, 4000.13)
    await home.repair(ASKS, "reset")
    await known.hours(5000.14, 5000.15, 5000.16)
    assert await known.changes() == [0.01] * 6
    assert home.state(VOLUME) == "5000.16"
    assert not home.issues()


async def test_an_unusual_rise_is_booked_in_its_own_hours(known):
    await known.hours(5003.1, 5006.1, 5009.1, 5012.1)
    assert await known.use() == [0, 3, 3, 3, 3]


async def test_a_digit_that_stuck_high_is_taken_out_of_its_hour(known, home):
    await known.hours(5060.1, 5060.11, 5060.12, 5060.13)
    assert max(await known.use()) == 60
    await known.hours(5000.14, 5000.15, 5000.16, 5000.17)
    assert await known.changes() == [0.01] * 7
    assert home.state(VOLUME) == "5000.17"


async def test_it_is_taken_out_of_its_hour_after_a_power_cut_too(known, home, hass_storage):
    await known.hours(5060.1, 5060.11, 5060.12, 5060.13, 5000.14)
    await known.cut_power(hass_storage)
    await known.hours(5000.15, 5000.16, 5000.17)
    assert min(use := await known.use()) == 0
    assert sum(use) == pytest.approx(0.07)


async def test_a_rise_that_waits_after_a_power_cut_is_booked_once(known, home, hass_storage):
    behind = deepcopy(hass_storage)
    await known.hear(5000.2)
    await known.compile_five_minutes()
    hass_storage.update(behind)
    await known.cut_power(hass_storage)
    await known.hours(5003.2, 5003.21, 5003.22)
    assert await known.changes() == [3.1, 0.02]


async def test_a_week_off_and_a_clock_that_is_set_after_the_first_readings(known, home):
    await home.restart(known.entry, after=10)
    await known.hear(5040)
    await known.hear(5040.01)
    home.clock.move_to(dt_util.utcnow() + timedelta(days=7))
    await known.hours(5040.02)
    assert await known.changes() == [39.92]
    assert not home.issues()


async def test_a_clock_that_jumps_ahead_lets_no_wrong_reading_in(life, home):
    await life.add(100)
    await life.hear(100.01)
    home.clock.move_to(dt_util.utcnow() + timedelta(seconds=400 * DAY))
    await life.hear(900.01)
    assert home.state(VOLUME) == "100.01"
