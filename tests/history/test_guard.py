"""The guard on its own, for the cases that take too many readings to go through a recorder."""

import random

import pytest

from custom_components.mbus.history.guard import Point, Rule, Total

ENERGY = Rule(pace=50, step=0.001)
NET = ENERGY._replace(may_fall=True)
ALLOCATOR = Rule(pace=100, step=1, restarts=True)


def states(rule, first, *readings, every=30):
    total = Total([Point(first, 0)], 0)
    shown = []
    for count, reading in enumerate(readings, 1):
        total.take(reading, count * every, rule)
        total = Total.from_dict(total.as_dict())
        shown.append(total.value)
    return shown


@pytest.mark.parametrize(
    ("rule", "readings", "shown"),
    [
        pytest.param(ENERGY, [100, 300, 300], [100, 300], id="a large step that is confirmed"),
        pytest.param(ENERGY, [100, 0, 5, 100.1, 100.2], [100, 100, 100.1, 100.2], id="two faults"),
        pytest.param(ENERGY, [9, 9e3, 9001, 9002, 10, 11], [9, 9, 11, 11, 11], id="detour"),
        pytest.param(ENERGY, [100, 9e3, 18e3, 100.1], [100, 100, 100.1], id="rising wild values"),
        pytest.param(ENERGY, [99_999.2, 83_239.8], [99_999.2], id="no roll-over of fewer bits"),
        pytest.param(ENERGY, [0, 400, 401, 402], [0, 0, 2], id="a first zero that was no reading"),
        pytest.param(ENERGY, [100, 5e3, 9e5, 100.1], [100, 100, 100.1], id="unlike wild values"),
        pytest.param(ENERGY, [970, 1, 2, 3], [970, 970, 972], id="no roll-over far from the end"),
        pytest.param(ENERGY, [2147483.647, -2147483.647], [2147483.649], id="a sign bit"),
        pytest.param(NET, [5, 0, 0, -1], [5, 5, -1], id="a net register at zero"),
        pytest.param(NET, [500, 0, 0, 499], [500, 500, 499], id="zeros in a net register"),
        pytest.param(ALLOCATOR, [900, 0, 0, 901], [900, 900, 901], id="an allocator's zeros"),
        pytest.param(ALLOCATOR, [900, 0, 1, 2], [900, 900, 2], id="an allocator's new year"),
    ],
)
def test_states(rule, readings, shown):
    assert states(rule, *readings) == shown


def test_a_large_consumer_is_delayed_only_at_first():
    readings = [1000 + 900 * hour for hour in range(8)]
    assert states(ENERGY, *readings, every=3600) == [1000, 1000, 1000, *readings[4:]]


@pytest.mark.parametrize(("rule", "wrong"), [(ENERGY, 6000), (NET, 0)])
def test_a_fault_that_lasts_for_days_is_never_taken(rule, wrong):
    assert set(states(rule, 700, *[wrong] * 100, every=3600)) == {700}


def test_it_takes_three_readings_to_book_ten_households_of_an_outage():
    assert states(ENERGY, 1240, 23_043, 23_124, 1500, every=50 * 3600) == [1240, 1240, 1500]
    assert states(ENERGY, 1240, 23_043, 23_124, 23_200, every=50 * 3600)[-1] == 23_200


def test_a_register_that_moves_once_a_month_is_booked():
    days = [1000] * 30 + [4000] * 2
    assert states(ENERGY, *days, every=86_400)[-1] == 4000
    hours = [1000] * 720 + [4000] * 25
    assert states(ENERGY, *hours, every=3600)[-1] == 4000


def test_a_long_rest_does_not_let_a_repeated_wild_total_in():
    hours = [4990, *[5000] * 90 * 24, 95_000, 95_000, 5000]
    assert set(states(ENERGY, *hours, every=3600)) == {5000}


def test_an_allocator_that_rests_at_zero_shows_it_after_a_day():
    assert states(ALLOCATOR, 900, *[0] * 25, every=3600)[-2:] == [900, 0]


@pytest.mark.parametrize("seed", range(20))
def test_ordinary_readings_are_never_delayed_and_single_faults_never_last(seed):
    chance = random.Random(seed)
    true, total, was_wrong = 5000.0, Total([Point(5000, 0)], 0), False
    for now in range(30, 30_000, 30):
        true = round(true + chance.choice((0, 0.001, 0.3)), 3)
        is_wrong = not was_wrong and chance.random() < 0.2
        wild = chance.choice((0, chance.uniform(0, 4000), chance.uniform(6000, 99_999)))
        total.take(round(wild, 3) if is_wrong else true, now, ENERGY)
        assert total.value == true or (is_wrong and true - 0.31 <= total.value <= true)
        was_wrong = is_wrong


def test_a_roll_over_onto_zero_during_an_outage():
    total, week = Total([Point(99_500, 0)], 0), 7 * 86_400
    total.take(0, week, ENERGY)
    total.take(0.1, week + 30, ENERGY)
    assert total.value == 100_000.1
