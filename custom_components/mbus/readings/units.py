"""Converting what a meter has counted into the unit that its sensor has."""

from ..history.units import convert
from ..protocol.vif import KWH_PER_GCAL

_CALORIES = "Gcal"


def in_unit(value: float, unit: str | None, wanted: str | None) -> float | None:
    """None if the two do not measure the same.

    A meter's calorie is 0.07 % larger than Home Assistant's. With the wrong one, a sensor that
    shows a meter's calories as kWh would book that share of its whole life as a fall.
    """
    if unit == _CALORIES != wanted:
        return convert(round(value * KWH_PER_GCAL, 9), "kWh", wanted)
    if wanted == _CALORIES != unit:
        return convert(value / KWH_PER_GCAL, unit, "kWh")
    return convert(value, unit, wanted)
