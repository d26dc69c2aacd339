"""What was truly used, and what a faulty meter says of it."""

from array import array
from decimal import Decimal
from itertools import accumulate

HOURS = 30 * 24
ZERO, WILD, STUCK, ERROR = FAULTS = ("zero", "wild", "stuck", "error")
# Eight digits.
CAPACITY = 10**8


class Register:
    """One total, in counts of `step`. Without a `start` it rolls over during the month."""

    def __init__(self, chance, entity_id, step, most_per_hour, start=None, may_fall=False):
        self.entity_id, self._step, self._chance = entity_id, Decimal(step), chance
        hourly = (chance.choice((0, chance.randint(1, most_per_hour))) for _ in range(HOURS))
        self._used = list(accumulate(hourly, initial=0))  # By hour.
        self._start = start or CAPACITY - self._used[chance.randrange(HOURS // 4, HOURS * 3 // 4)]
        self._first = self._start
        self._hour = self._fault_ends = self._wrong = 0
        self._errors = array("q", [0] * (HOURS + 1))  # By hour. A list would show in the census.
        self.fault, self.may_fall = None, may_fall
        self.most_per_hour = float(most_per_hour * self._step)
        self.home_can_use = 2.5 if entity_id.endswith("volume") else 25  # In an hour.
        self.is_polled = False  # Several times an hour.

    @property
    def counts(self):
        """What the meter sends."""
        return self._wrong if self.fault else self._true

    @property
    def reading(self):
        return float(self.counts * self._step)

    @property
    def state(self):
        """What its sensor should show now."""
        return float((self._first + self._used[self._hour]) * self._step)

    def used(self, hour):
        return float(self._used[hour] * self._step)

    def claimed(self, hour):
        """The use that the meter's reading stood for, right or wrong."""
        return float((self._used[hour] + self._errors[hour]) * self._step)

    def go_to(self, hour, may_fail):
        """A fault lasts for one reading, for a few, or for a day or two."""
        self._hour, chance = hour, self._chance
        if not may_fail or hour >= self._fault_ends:
            self.fault = None
        if may_fail and not self.fault and chance.random() < 0.06:
            fault = chance.choice(FAULTS)
            self._wrong = 0 if fault == ZERO else self._wild()
            self.fault, self._fault_ends = fault, hour + chance.choice((1, 1, 1, 1, 2, 2, 5, 36))
        elif self.fault == WILD:
            self._wrong = self._wild()
        self._errors[hour] = (self.counts - self._true + CAPACITY // 2) % CAPACITY - CAPACITY // 2

    def rest(self, hour):
        """Nothing is used in that hour."""
        used = self._used
        used[hour:] = [each - used[hour] + used[hour - 1] for each in used[hour:]]

    def replace(self):
        """A new or a second-hand meter takes over."""
        self.rest(self._hour)
        self._start = self._chance.choice((0, 3, 9_000_000)) - self._used[self._hour]

    @property
    def _true(self):
        return (self._start + self._used[self._hour]) % CAPACITY

    def _wild(self):
        """Errors of one count are as common as errors of a million."""
        error = self._chance.choice((-1, 1)) * round(CAPACITY ** self._chance.random())
        return (self._true + error) % CAPACITY
