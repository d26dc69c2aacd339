"""The guard on its own, for lives that have too many readings to go through a recorder."""

import random

import pytest

from .lives import (
    ALLOCATOR,
    ENERGY,
    HEAT,
    HOMES,
    HOUR,
    MINUTES,
    NET,
    WATER,
    Register,
    gas,
    heat,
    readings,
)

DAY = 24 * HOUR
EACH_HOME = pytest.mark.parametrize("home", HOMES, ids=lambda home: home.__name__)


def known(rule, at, use=None, every=HOUR):
    """A register that has counted steadily up to `at` for two days."""
    use = use or max(rule.pace / 50, rule.step)
    first, *later = (round(at - use * hours, 3) for hours in range(48, -1, -1))
    register = Register(rule, first)
    register.read(*later)
    register.every = every
    return register


@EACH_HOME
@pytest.mark.parametrize(("minutes", "days"), [(2, 14), (15, 90), (60, 90), (MINUTES, 180)])
def test_a_home_s_readings_show_at_once_and_none_is_lost(home, minutes, days, record_property):
    first, *later = readings(home, minutes, days)
    register = Register(HOMES[home], first, every=minutes * 60)
    at_once = sum(register.read(each) == [each] for each in later) / len(later)
    record_property("at_once", at_once)
    assert at_once >= 0.98
    assert register.read(*[later[-1]] * 3)[-1] == later[-1]
    assert not register.total.last.offset


@pytest.mark.parametrize("home", [heat, gas])
@pytest.mark.parametrize("seed", range(5))
def test_daily_readings_show_at_once_in_the_quarter_in_which_heating_starts(home, seed):
    first, *later = readings(home, MINUTES, 90, seed)
    register = Register(HOMES[home], first, every=DAY)
    assert sum(register.read(each) == [each] for each in later) >= 0.98 * len(later)


@EACH_HOME
def test_no_single_error_above_three_days_use_is_ever_shown(home):
    truths, chance = readings(home, 60, 90), random.Random(0)
    three_days = max(
        abs(after - before) for before, after in zip(truths, truths[72:], strict=False)
    )
    register = Register(HOMES[home], truths[0])
    for hour, truth in enumerate(truths[1:], 1):
        error = chance.choice((-1, 1)) * (three_days + 1) * chance.choice((1, 3, 10, 1000))
        is_wrong = hour > 24 and hour % 7 == 0
        [state] = register.read(round(truth + error, 3) if is_wrong else truth)
        assert state in truths[max(hour - 8, 0) : hour + 1]


@pytest.mark.parametrize(
    ("rule", "at", "sent", "shown"),
    [
        pytest.param(WATER, 432.1, [439.1, 432.1], [432.1, 432.1], id="a wrong digit"),
        pytest.param(WATER, 432.1, [0, 0, 0, 432.15], [432.1] * 3 + [432.15], id="zeros"),
        pytest.param(WATER, 100, [99.997, 100.01], [100, 100.01], id="water that flows back"),
        pytest.param(WATER, 100, [103, 106, 109], [100, 100, 109], id="a pool"),
        pytest.param(ENERGY, 100, [101, 102], [100, 102], id="twice the pace"),
        pytest.param(ENERGY, 100, [101, 101, 100.5], [100, 100, 100.5], id="a small error twice"),
        pytest.param(WATER, 99_999.99, [0.02], [100_000.02], id="a roll-over"),
        pytest.param(
            ENERGY, 1010, [1000, 1000.1, 1000.2, 1010.1], [1010] * 3 + [1010.1], id="old telegrams"
        ),
        pytest.param(
            ENERGY, 100, [130, 130, 130], [100, 100, 130], id="a register that is updated late"
        ),
        pytest.param(ENERGY, 100, [5e3, 9e5, 300, 100.1], [100] * 3 + [100.1], id="wild values"),
        pytest.param(ENERGY, 970, [1, 2, 3], [970] * 3, id="no roll-over far from the end"),
        pytest.param(ENERGY, 2147483.647, [-2147483.647], [2147483.649], id="a sign bit"),
        pytest.param(NET, 50_000, [49_850, 49_700, 49_699], [50_000] * 2 + [49_699], id="export"),
        pytest.param(NET, 3, [1.5, -0.5, -3], [3, 3, -3], id="export through zero"),
        pytest.param(NET, 500, [0, 0, 0, 500.1], [500] * 3 + [500.1], id="zeros in a net register"),
        pytest.param(NET, 500, [497] * 6, [500] * 5 + [497], id="one hour of export"),
        pytest.param(ALLOCATOR, 900, [0, 0, 0, 901], [900] * 3 + [901], id="an allocator's zeros"),
        pytest.param(ALLOCATOR, 900, [0, 1, 2, 3], [900] * 3 + [3], id="a new billing period"),
        pytest.param(ALLOCATOR, 900, [0] * 25, [900] * 24 + [0], id="one without heating"),
        pytest.param(
            ALLOCATOR, 300, [250, 251, 252, 301], [300] * 3 + [301], id="none without halving"
        ),
    ],
)
@pytest.mark.parametrize("restarts", [False, True])
def test_states(rule, at, sent, shown, restarts):
    register, states = known(rule, at), []
    for reading in sent:
        states += register.read(reading)
        if restarts:
            register.restart()
    assert states == shown


@pytest.mark.parametrize(
    ("rule", "wrong"), [(HEAT, 6000), (HEAT, 400), (HEAT, 0), (NET, 0), (NET, 400)]
)
def test_a_fault_that_repeats_is_asked_about_and_never_taken(rule, wrong):
    register = known(rule, 700)
    assert set(register.read(*[wrong] * 2000)) == {700}
    assert register.total.question.reading == wrong
    assert register.read(700) == [700]
    assert not register.total.question


@pytest.mark.parametrize("rule", [ENERGY, NET])
@pytest.mark.parametrize("hours", [3, 30, 3000])
def test_a_digit_that_sticks_low_leaves_no_trace(rule, hours):
    register = known(rule, 5000)
    truths = [5000 + hour / 2 for hour in range(1, hours + 4)]
    assert set(register.read(*(each - 2000 for each in truths[:hours]))) == {5000}
    assert register.read(*truths[hours:])[-1] == truths[-1]
    assert not register.total.last.offset


@pytest.mark.parametrize(("back_at", "is_taken_back"), [(5000.8, True), (4995, False)])
def test_a_net_register_s_fall_is_taken_back_only_by_a_rise_as_large(back_at, is_taken_back):
    register = known(NET, 5000)
    assert register.read(*(4980 + hour / 10 for hour in range(8)))[-1] == 4980.7
    assert register.read(back_at, back_at + 0.25, back_at + 0.5)[-1] == back_at + 0.5
    assert bool(register.total.taken_back) == is_taken_back


def test_readings_that_never_agree_are_asked_about():
    register, chance = known(ENERGY, 700), random.Random(0)
    assert set(register.read(*(chance.randrange(10**4, 10**8) for _ in range(300)))) == {700}
    assert register.total.question


def test_wild_readings_that_agree_by_chance_are_not_taken():
    register = known(WATER, 100)
    assert set(register.read(9000, 3, 500, 103, 70, 104, 8000, 104.5)) == {100}
    assert register.read(*(100.5 + hour / 100 for hour in range(7)))[-1] == 100.56


@pytest.mark.parametrize(("is_use", "state"), [(True, 9003), (False, 703)])
def test_an_answer_applies_from_the_step(is_use, state):
    register = known(HEAT, 700)
    register.read(9000, 9001, 9002, 9003)
    register.restart()
    taken = register.total.answer(HEAT, is_use=is_use)
    assert [point.time / HOUR for point in taken] == [49, 50, 51, 52]
    assert register.total.value == state
    assert not register.total.unannounced


@pytest.mark.parametrize("first", [33.456, 923.456, 0])
def test_counting_starts_anew_after_a_wrong_first_reading(first):
    register = Register(WATER, first, every=600)
    assert register.read(123.456, 123.457, 123.458)[-1] == round(first + 0.002, 3)
    assert register.total.unannounced


def test_a_new_meter_s_first_week_is_use():
    register = Register(WATER, 0, every=120)
    register.now += 7 * DAY
    assert register.read(*[12.5] * 5)[-1] == 12.5
    assert not register.total.last.offset


def test_a_step_from_zero_that_may_be_use_or_a_meter_s_whole_life_is_asked_about():
    register = Register(WATER, 0, every=120)
    register.now += 7 * DAY
    assert set(register.read(187, 187.001, 187.002, 187.003)) == {0}
    register.total.answer(WATER, is_use=True)
    assert register.total.value == 187.003


def test_an_allocator_s_wrong_first_reading_begins_no_billing_period():
    register = Register(ALLOCATOR, 90)
    assert register.read(30, 31, 32, 33)[-1] == 93
    assert not register.total.restarted


def test_a_register_that_moves_once_a_month_is_booked():
    register = known(HEAT, 1000, every=DAY)
    assert register.read(*[1000] * 30, *[4000] * 3)[-1] == 4000


def test_a_stored_total_may_be_a_year_old_only_until_it_has_changed():
    register = Register(HEAT._replace(lag=366 * 24), 1000)
    assert register.read(1000, *[5240] * 24)[-1] == 5240
    assert set(register.read(*[9000] * 24)) == {5240}


def test_a_large_consumer_waits_only_at_first():
    register, sent = known(ENERGY, 1000), [1000 + 900 * hour for hour in range(1, 9)]
    assert register.read(*sent) == [1000, 1000, *sent[2:]]


def test_one_large_use_does_not_open_the_door_to_wrong_digits():
    register = known(WATER, 100)
    assert register.read(102, 102.01, 102.02)[-1] == 102.02
    assert register.read(103.02) == [102.02]


def test_nor_does_a_register_that_catches_up_after_standing_still():
    register = known(ENERGY, 1000, use=8)
    assert register.read(*[1000] * 18, 1150, 1150, 1158)[-1] == 1158
    assert register.read(1300, 1300, 1300, 1190, 1198, 1206) == [1158] * 3 + [1158, 1158, 1206]


def test_a_long_silence_lets_no_single_wrong_reading_in():
    register = known(HEAT, 5000)
    register.now += 30 * DAY
    assert register.read(5900, 5100, 5101, 5102) == [5000, 5000, 5000, 5102]


def test_a_roll_over_onto_zero_during_a_silence():
    register = known(ENERGY, 99_500)
    register.now += 7 * DAY
    assert register.read(0, 0.1, 0.2)[-1] == 100_000.2
