"""Sensors that differ from the display: replacing, matching, deleting and adding again."""

import pytest
from homeassistant.helpers import entity_registry as er

from tests.simulator.radio import Transmitter
from tests.simulator.wired import integer

from .conftest import COST, DAY, TITLE, VOLUME


async def match(home):
    await home.call("mbus.match_display", device_id=home.device(TITLE).id)
    await home.settle()


async def replace(life, volume=3):
    await life.hear(volume, new := Transmitter("20000002"))
    await life.replace(new)


@pytest.fixture
async def replaced(life):
    """The old meter has booked 0.5 m³, and the new one 0.25."""
    await life.add(5000)
    await life.price(2)
    await life.hours(5000, 5000.5)
    await replace(life)
    await life.hours(3.25)
    assert life.home.state(VOLUME) == "5000.75"
    return life


@pytest.mark.parametrize("is_power_cut", [False, True])
@pytest.mark.parametrize("is_heard_again", [False, True])
async def test_a_replacement_s_first_reading_outlasts_a_restart(
    life, home, hass_storage, is_power_cut, is_heard_again
):
    await life.add(5000)
    await life.hours(5000, 5000.5)
    await life.hear(3, new := Transmitter("20000002"))
    await life.end_hour()
    await (life.cut_power(hass_storage) if is_power_cut else home.restart(life.entry))
    if is_heard_again:
        await life.hear(4, new)
    await life.replace(new)
    await life.hours(4.25)
    assert home.state(VOLUME) == "5001.75"
    assert await life.changes() == [0.5, 1.25]


async def test_only_a_possible_replacement_is_stored(life, home, hass_storage):
    await life.add(5000)
    await life.hear(7, neighbour := Transmitter("20000003"))
    home.clock.jump(2 * DAY)
    await life.hear(5000.5)
    await life.hear(3, new := Transmitter("20000002"))
    await life.hear(8, neighbour)
    await life.hear(9, gas := Transmitter("20000004", medium=3))
    home.clock.jump(2 * DAY)
    await life.hear(5000.5)  # The old meter lies in the cellar, and goes on sending.
    await home.restart(life.entry)
    sent_ids = [bytes.fromhex(each.id)[::-1].hex() for each in (neighbour, new, gas)]
    assert [each in str(hass_storage) for each in sent_ids] == [False, True, False]


async def test_matching_the_display_books_neither_use_nor_cost(replaced, home):
    await replaced.hear(3.3)
    await match(home)
    assert home.state(VOLUME) == "3.3"
    assert "meter_reading" not in home.attributes(VOLUME)
    await replaced.hours(3.35)
    await home.restart(replaced.entry)
    await replaced.hours(3.5)
    assert await replaced.changes() == [0.5, 0.25, 0.1, 0.15]
    assert await replaced.changes(COST) == [1, 0.5, 0.2, 0.3]
    assert not home.issues()


async def test_matching_just_after_the_cost_sensor_has_started_anew(replaced, home):
    await replaced.price(4)
    await match(home)
    await replaced.hours(3.5, 4)
    assert await replaced.changes(COST) == [1, 0.5, 1, 2]


async def test_matching_before_the_recorder_has_a_row(life, home):
    await life.add(5000)
    await replace(life)
    await match(home)
    await life.hours(3, 3.25)
    assert await life.use() == [0, 0.25]


async def test_matching_waits_for_a_silent_meter(replaced, home):
    home.clock.jump(3 * 86_400)
    await home.until(VOLUME, "unavailable", limit=700)
    await match(home)
    await home.restart(replaced.entry)
    await replaced.hours(4)
    assert home.state(VOLUME) == "4.0"
    assert await replaced.changes() == [0.5, 0.25, 0.75]
    assert await replaced.changes(COST) == [1, 0.5, 1.5]


@pytest.mark.parametrize(("choice", "state"), [("match", "0.2"), ("keep", "100000.2")])
async def test_the_owner_is_told_of_a_roll_over(life, home, choice, state):
    await life.add(99_999.8)
    await life.hours(99_999.8, 99_999.9, 0.1)
    dialog = await home.repair("offset_added")
    assert dialog.step["description_placeholders"]["totals"] == "- Volume: 100000.1 m³ → 0.1 m³"
    await dialog.answer(choice)
    await life.hours(0.2)
    assert home.state(VOLUME) == state
    assert await life.changes() == [0.1, 0.2, 0.1]
    assert not home.issues()


@pytest.mark.parametrize("is_matched", [False, True])
@pytest.mark.parametrize(("back_at", "booked"), [(5001.5, [0.75]), (5000.5, [])])
async def test_a_former_meter_comes_back_without_an_offset(
    replaced, home, back_at, booked, is_matched
):
    if is_matched:
        await match(home)
    await replaced.hear(back_at, former := Transmitter())
    await replaced.replace(former)
    await replaced.hours(back_at, back_at + 0.125)
    assert home.state(VOLUME) == str(back_at + 0.125)
    assert await replaced.changes() == [0.5, 0.25, *booked, 0.125]
    assert await replaced.changes(COST) == [2 * each for each in (0.5, 0.25, *booked, 0.125)]


@pytest.mark.parametrize("is_listed", [True, False])
@pytest.mark.parametrize("moves", [False, True])
async def test_a_replacement_that_is_added_again_finds_everything(replaced, home, is_listed, moves):
    before = er.async_get(home.hass).async_get(VOLUME).id
    if moves:
        await home.hass.config_entries.async_remove(replaced.entry.entry_id)
        await replaced.connect()
    else:
        await home.remove_meter(replaced.entry, TITLE)
        await home.restart(replaced.entry)
    await replaced.add(3.5 if is_listed else None)
    await replaced.hours(3.5, 3.6)
    assert er.async_get(home.hass).async_get(VOLUME).id == before
    assert home.state(VOLUME) == "5001.1"
    assert await replaced.changes() == [0.5, 0.25, 0.25, 0.1]
    assert "offset_added" in home.issues()


@pytest.mark.parametrize("is_listed_first", [True, False])
async def test_by_number_and_from_the_list_is_one_meter(life, home, is_listed_first):
    await life.add(99_999.8 if is_listed_first else None)
    await life.hours(99_999.8, 99_999.9, 0.1)
    before = {each.id for each in home.entities(life.entry)}
    await home.remove_meter(life.entry, TITLE)
    await home.restart(life.entry)
    await life.add(None if is_listed_first else 0.2)
    await life.hours(0.2)
    assert {each.id for each in home.entities(life.entry)} == before
    assert await life.changes() == [0.1, 0.2, 0.1]


async def test_the_former_meter_does_not_get_its_replacement_s_offset(replaced, home):
    await home.remove_meter(replaced.entry, TITLE)
    replaced.meter = Transmitter()
    await replaced.add(5000.5)
    await replaced.hours(5000.5, 5000.6)
    assert home.state(VOLUME) == "5000.6"
    assert await replaced.changes() == [0.5, 0.25, 0.1]
    assert await replaced.changes(COST) == [1, 0.5, 0.2]


async def test_an_offset_that_home_assistant_has_forgotten_books_no_step(life, home):
    await life.add(99_999.8)
    await life.hours(99_999.8, 99_999.9, 0.1)
    await home.remove_meter(life.entry, TITLE)
    er.async_get(home.hass).deleted_entities.clear()  # As a month after a connection is deleted.
    await life.add(0.1)
    await life.hours(0.1, 0.4)
    assert home.state(VOLUME) == "0.4"
    assert await life.changes() == [0.1, 0.2, 0.3]


async def test_pulses_keep_a_guarded_sum(life, home):
    pulses = 1000
    life.meter = Transmitter(medium=0, records=[lambda: integer("04 FD3A", pulses)])
    await life.add(0)
    [counter] = (
        each.entity_id for each in home.entities(life.entry) if each.unique_id.endswith("_number")
    )
    for pulses in (1000, 1020, 0, 1050):  # noqa: B007
        await life.hours(0)
    assert await life.use(counter) == [0, 20, 0, 30]
