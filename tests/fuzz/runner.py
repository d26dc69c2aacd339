"""Running one target, and keeping what breaks it."""

import random
import traceback
from typing import NamedTuple

from .mutation import mutate


class Fault(NamedTuple):
    data: bytes
    context: object
    error: Exception


class Runner:
    """Its inputs follow from the seed and its name, whatever else is run beside it."""

    def __init__(self, name, target, seed):
        self.name = name
        self.runs = self.accepted = 0
        self.faults = {}  # The shortest input for each place that raised.
        self._target = target
        self._chance = random.Random(f"{seed} {name}")

    def run(self, count):
        for _ in range(count):
            seed, other = self._chance.choices(self._target.seeds, k=2)
            content = mutate(seed.content, other.content, self._target.changes, self._chance)
            data = seed.seal(content)
            self.runs += 1
            try:
                self.accepted += self._target.check(data, seed.context)
            except Exception as error:
                self._keep(Fault(data, seed.context, error))

    def _keep(self, fault):
        last = traceback.extract_tb(fault.error.__traceback__)[-1]
        place = (type(fault.error), last.filename, last.lineno)
        if place not in self.faults or len(fault.data) < len(self.faults[place].data):
            self.faults[place] = fault
