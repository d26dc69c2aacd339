"""Homes that use what real ones do, and registers that are played through the guard."""

import json
import math
import random
from itertools import accumulate

from custom_components.mbus.history.guard import Total
from custom_components.mbus.history.steps import HOUR, Point, Rule
from custom_components.mbus.history.stored_total import restore_total, store_total

MINUTES = 24 * 60  # In a day.
ENERGY = Rule(pace=25, step=0.001)
NET = ENERGY._replace(may_fall=True)
HEAT = Rule(pace=25, step=1)
WATER = Rule(pace=2.5, step=0.001, run_back=0.1)
GAS = Rule(pace=2.5, step=0.01, run_back=0.1)
ALLOCATOR = Rule(pace=25, step=1, restarts=True)


def _runs(chance, day, times, minutes, per_hour, hours=(6, 23)):
    """Add something that is switched on so many times a day, on average."""
    for _ in range(sum(chance.random() < times / 50 for _ in range(50))):
        start = chance.randrange(hours[0] * 60, hours[1] * 60)
        for minute in range(start, start + round(minutes * chance.uniform(0.5, 1.5))):
            day[minute % MINUTES] += per_hour / 60


def electricity(chance, _):
    day = [0.2 / 60] * MINUTES
    _runs(chance, day, 5, 4, 2)  # Kettle.
    _runs(chance, day, 1, 50, 3, (17, 20))  # Cooker.
    _runs(chance, day, 1, 90, 1.2)  # Washing.
    _runs(chance, day, 0.25, 200, 11, (18, 23))  # Car.
    return day


def solar(chance, number):
    peak = chance.choice((0.5, 2, 5, 8))
    sun = (max(math.sin((minute - 360) * math.pi / 720), 0) for minute in range(MINUTES))
    return [
        use - peak * light / 60 for use, light in zip(electricity(chance, number), sun, strict=True)
    ]


def water(chance, _):
    day = [0.0] * MINUTES
    _runs(chance, day, 25, 1, 0.3)  # Taps and toilets.
    _runs(chance, day, 2, 7, 0.55)  # Showers.
    _runs(chance, day, 0.2, 12, 0.9, (18, 22))  # Bath.
    _runs(chance, day, 0.05, 60, 1, (18, 21))  # Garden.
    return day


def heat(chance, number):
    """Hot water all the time, and heating that begins in the second month."""
    day = [max(min(number - 30, 30), 0) * chance.uniform(0.1, 0.2) / 60] * MINUTES
    _runs(chance, day, 3, 12, 20)
    return day


def gas(chance, number):
    return [use / 10 for use in heat(chance, number)]


def allocator(chance, number):
    return [use / 20 for use in heat(chance, number)]


HOMES = {
    electricity: ENERGY,
    solar: NET,
    water: WATER,
    heat: HEAT,
    gas: GAS,
    allocator: ALLOCATOR,
}


def readings(home, every, days, seed=0):
    """What the register shows every so many minutes."""
    chance, step = random.Random(seed), HOMES[home].step
    uses = [use for number in range(days) for use in home(chance, number)]
    totals = list(accumulate(uses, initial=chance.uniform(200, 9000)))
    return [round(total // step * step, 3) for total in totals[::every]]


class Register:
    """A guarded total that is read at a steady pace."""

    def __init__(self, rule, first, *, every=HOUR):
        self.rule, self.every, self.now = rule, every, 0
        self.total = Total.starting_at(Point(first, 0))

    def read(self, *readings):
        """Gives the state after each."""
        states = []
        for reading in readings:
            self.now += self.every
            self.total.take(reading, self.now, self.rule)
            states.append(self.total.value)
        return states

    def restart(self):
        self.total = restore_total(json.loads(json.dumps(store_total(self.total))))
