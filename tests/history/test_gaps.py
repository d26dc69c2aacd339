"""A sum goes on after the recorder has purged its five-minute rows."""

import pytest
from homeassistant.helpers import entity_registry as er

from tests.simulator.radio import Transmitter

from .conftest import COST, DAY, TITLE, VOLUME


@pytest.fixture
async def used(life):
    """A meter that has booked 1 m³, for 2 in money."""
    await life.add(100)
    await life.price(2)
    await life.hours(100, 100.5, 101)
    return life


async def fall_silent(life):
    life.home.clock.jump(3 * DAY)
    await life.home.until(VOLUME, "unavailable", limit=700)
    await life.end_hour()


async def test_after_a_silent_meter(used, home):
    await fall_silent(used)
    await used.pass_days(13)
    assert home.state(VOLUME) == "unavailable"
    await used.hours(101.25, 101.5)
    assert await used.changes() == [0.5, 0.5, 0.25, 0.25]
    assert await used.changes(COST) == [1, 1, 0.5, 0.5]


async def test_after_a_connection_that_was_down(used, home):
    await home.unload(used.entry)
    await used.end_hour()
    await used.pass_days(30)
    await home.load(used.entry)
    await used.hours(110, 110.25)
    assert await used.changes() == [0.5, 0.5, 9, 0.25]


async def test_after_a_disabled_sensor(used, home):
    registry = er.async_get(home.hass)
    registry.async_update_entity(VOLUME, disabled_by=er.RegistryEntryDisabler.USER)
    await home.settle()
    await used.pass_days(13)
    await used.hours(104)
    await home.enable(used.entry, VOLUME)
    await used.hours(104, 104.25)
    assert await used.changes() == [0.5, 0.5, 3, 0.25]


async def test_when_the_meter_is_replaced_after_the_gap(used):
    await fall_silent(used)
    await used.pass_days(13)
    await used.hear(3, new := Transmitter("20000002"))
    await used.replace(new)
    await used.hours(3, 3.25)
    assert await used.changes() == [0.5, 0.5, 0.25]


async def test_when_the_meter_is_added_again_after_the_gap(used, home):
    await home.remove_meter(used.entry, TITLE)
    await used.pass_days(13)
    await used.add(104)
    await used.hours(104, 104.25)
    assert await used.changes() == [0.5, 0.5, 3, 0.25]


async def test_when_the_purge_comes_just_after_the_first_reading(used, home):
    await fall_silent(used)
    home.clock.jump(13 * DAY)
    await used.hear(101.25)
    await used.pass_days(0)
    await used.hours(101.25)
    assert await used.changes() == [0.5, 0.5, 0.25]


async def test_a_cost_that_had_no_state_either_goes_on(used, home):
    await fall_silent(used)
    await used.price(3)
    await used.end_hour()
    await used.pass_days(13)
    await used.hours(101.25, 101.5)
    assert await used.changes(COST) == [1, 1, 0.75]


async def test_in_the_unit_that_the_owner_chose(life, home):
    await life.add(100)
    er.async_get(home.hass).async_update_entity_options(
        VOLUME, "sensor", {"unit_of_measurement": "L"}
    )
    await life.hours(100, 100.5)
    await fall_silent(life)
    await life.pass_days(13)
    await life.hours(100.75)
    assert await life.changes() == [500, 250]
