"""One simulated home, so that all the meters in it agree with each other."""

import math
from collections import Counter

from tests.simulator.wired import CMi1020, Meter, bcd, integer, text, wave
from tests.simulator.wired.records import now

VOLTS = 230
RATES = range(1, 7)


class Household:
    """Three phases and a solar roof, on which the sun always shines between passing clouds.

    Its registers are in Wh, by direction and rate.
    """

    def __init__(self):
        self.mains = None  # The meter that has the disconnector and chooses the rate.
        self.bought = Counter({1: 8_000_000, 2: 4_345_678})
        self.sold = Counter({1: 2_000_000, 2: 345_678})
        self.produced = 6_543_210
        self.phases, self.solar = (0, 0, 0), 0  # W. A phase is negative while it exports.
        self._loads = wave(1400, 900, 420), wave(900, 500, 170), wave(600, 300, 95)
        self._sun = wave(2400, -2100, 600)
        self._time = now()

    @property
    def power(self):
        return sum(self.phases)

    def follow(self):
        """Count what has flowed since the last call, and take new live values."""
        seconds, self._time = now() - self._time, now()
        rate = self.mains.meter_rate if self.mains and self.mains.meter_rate in RATES else 1
        register = self.bought if self.power > 0 else self.sold
        register[rate] += abs(self.power) * seconds / 3600
        self.produced += self.solar * seconds / 3600
        # An inverter stops when the mains are off.
        is_on = not self.mains or self.mains.relay_on
        self.solar = 3 * round(self._sun() / 3) * is_on
        self.phases = tuple(round(load()) * is_on - self.solar // 3 for load in self._loads)


def total(register):
    """In kWh, and exactly the sum of what the rates show."""
    return sum(map(math.floor, register.values())) / 1000


class MainsMeter(CMi1020):
    """The utility's meter."""

    def __init__(self, home, id, serial):
        super().__init__(id, serial)
        self._home, home.mains = home, self

    def parts(self):
        home = self._home
        home.follow()
        bought, sold = total(home.bought), total(home.sold)
        self.values |= {"1.8.0": bought, "2.8.0": sold, "16.7.0": home.power}
        self.values |= {"15.8.0": bought + sold, "16.8.0": bought - sold}
        for rate in RATES:
            self.values[f"1.8.{rate}"] = math.floor(home.bought[rate]) / 1000
            self.values[f"2.8.{rate}"] = math.floor(home.sold[rate]) / 1000
        for code, watts in zip((30, 50, 70), home.phases, strict=True):
            self.values[f"{code + 6}.7.0"] = watts
            self.values[f"{code + 2}.7.0"] = VOLTS
            self.values[f"{code + 1}.7.0"] = abs(watts) / VOLTS
        return super().parts()


class AbbMeter(Meter):
    """The owner's B23 behind the utility's meter. Subunit 1 is export, and FF 81 to 83 a phase."""

    def __init__(self, home, id):
        super().__init__(id, "ABB", 0x20, 2)
        self._home = home

    def parts(self):
        home = self._home
        home.follow()
        energies = (
            bcd("0E 84 00", math.floor(total(home.bought) * 100))
            + bcd("8E40 84 00", math.floor(total(home.sold) * 100))
            + text("0D FFAA 00", "B23 212-100")
        )
        live = integer("04 A9 00", home.power * 100)
        for code, watts in zip(("81", "82", "83"), home.phases, strict=True):
            live += integer(f"04 A9 FF{code} 00", watts * 100)
            live += integer(f"04 FDC8 FF{code} 00", VOLTS * 10)
            live += integer(f"04 FDD9 FF{code} 00", abs(watts) / VOLTS * 1000)
        return [energies, live]
