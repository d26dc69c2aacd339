"""What kind of sensor a record makes."""

from math import ceil, log10
from typing import NamedTuple

from homeassistant.components.sensor.const import (
    DEVICE_CLASS_UNITS,
    SensorDeviceClass,
    SensorStateClass,
)

from ..protocol.meaning import INSTANTANEOUS, TOTALS, Meaning
from ..protocol.values import REAL
from .media import THERMAL

_Class = SensorDeviceClass

BATTERY_VOLTAGE = "battery_voltage"
# The qualifiers of readings that are worked out from others.
SUM = "total"
LAST_STORED = "last_stored"


class _Quantity(NamedTuple):
    device_class: SensorDeviceClass | None
    is_everyday: bool = True  # If not, it keeps statistics but starts disabled.


# What a meter measures. All else tells of the meter itself, and is diagnostic.
_MEASURED = {
    "energy": _Quantity(_Class.ENERGY),
    "cooling_energy": _Quantity(_Class.ENERGY),
    "reactive_energy": _Quantity(_Class.REACTIVE_ENERGY, False),
    "apparent_energy": _Quantity(None, False),
    "volume": _Quantity(_Class.VOLUME),
    "cooling_volume": _Quantity(_Class.VOLUME),
    "tank_content": _Quantity(_Class.VOLUME_STORAGE),
    "mass": _Quantity(_Class.WEIGHT),
    "hca": _Quantity(None),
    "power": _Quantity(_Class.POWER),
    "reactive_power": _Quantity(_Class.REACTIVE_POWER, False),
    "apparent_power": _Quantity(_Class.APPARENT_POWER, False),
    "power_factor": _Quantity(_Class.POWER_FACTOR, False),
    "voltage": _Quantity(_Class.VOLTAGE),
    "current": _Quantity(_Class.CURRENT),
    "frequency": _Quantity(_Class.FREQUENCY, False),
    "flow": _Quantity(_Class.VOLUME_FLOW_RATE),
    "mass_flow": _Quantity(None),
    "temperature": _Quantity(_Class.TEMPERATURE),
    "flow_temperature": _Quantity(_Class.TEMPERATURE),
    "return_temperature": _Quantity(_Class.TEMPERATURE),
    "temperature_difference": _Quantity(_Class.TEMPERATURE_DELTA),
    "radiator_temperature": _Quantity(_Class.TEMPERATURE),
    "humidity": _Quantity(_Class.HUMIDITY),
    "pressure": _Quantity(_Class.PRESSURE),
    "carbon_dioxide": _Quantity(_Class.CO2),
    BATTERY_VOLTAGE: _Quantity(_Class.VOLTAGE),
}
_CLASS_BY_UNIT: dict[str | None, SensorDeviceClass] = {
    **dict.fromkeys(("s", "min", "h", "d"), _Class.DURATION),
    "dBm": _Class.SIGNAL_STRENGTH,
}
_BATTERY = "battery_level"
PULSES = "number"  # What a pulse counter sends: only its owner knows what one stands for.
# The qualifiers of a count whose owner has said that, and the medium that each stands for.
PULSE_MEDIA = {f"{medium}_pulses": medium for medium in ("water", "gas", "electricity", "heat")}
# These leave a value a current one. Any other makes it a limit, a date or the maker's own.
_EVERYDAY_QUALIFIERS = frozenset(
    {"net", "uncorrected", "base_conditions", SUM, LAST_STORED, *PULSE_MEDIA}
)
_CURRENT_QUALIFIERS = _EVERYDAY_QUALIFIERS | {
    "absolute",  # Import plus export, which would be wrong as either.
    "phase_sum",
    "phase_mean",
    "line_mean",
    "resettable",
    "second_count",
    "quadrants_1_4",
    "quadrants_2_3",
    *(f"quadrant_{number}" for number in (1, 2, 3, 4)),
}
_NOT_WATER = THERMAL | {"oil", "air"}


def is_measured(meaning: Meaning) -> bool:
    """Whether it tells of what flows through the meter, or of the room around it."""
    return meaning.quantity in _MEASURED


def pulse_medium(meaning: Meaning) -> str | None:
    """What it counts, if it is worked out from pulses."""
    return next(filter(None, map(PULSE_MEDIA.get, meaning.qualifiers)), None)


def is_current(meaning: Meaning) -> bool:
    """Whether it is a running total or a live value."""
    return (
        is_measured(meaning)
        and (meaning.function, meaning.storage, meaning.occurrence) == (INSTANTANEOUS, 0, 1)
        and _CURRENT_QUALIFIERS.issuperset(meaning.qualifiers)
    )


def is_total(meaning: Meaning) -> bool:
    """Whether it is a running total."""
    return meaning.quantity in TOTALS and is_current(meaning)


def is_everyday(meaning: Meaning) -> bool:
    """Whether most owners want to see it."""
    return (
        is_current(meaning)
        and _MEASURED[meaning.quantity].is_everyday
        and _EVERYDAY_QUALIFIERS.issuperset(meaning.qualifiers)
    )


def device_class(meaning: Meaning, medium: str) -> SensorDeviceClass | None:
    """The class, if Home Assistant allows the unit in it."""
    if not is_measured(meaning):
        return _Class.BATTERY if meaning.quantity == _BATTERY else _CLASS_BY_UNIT.get(meaning.unit)
    found, medium = _MEASURED[meaning.quantity].device_class, pulse_medium(meaning) or medium
    if meaning.quantity == "volume" and medium == "gas":
        found = _Class.GAS
    # A heat meter's subunits are its inputs for water meters.
    elif meaning.quantity == "volume" and (medium not in _NOT_WATER or meaning.subunit):
        found = _Class.WATER
    return found if found and meaning.unit in DEVICE_CLASS_UNITS[found] else None


def state_class(meaning: Meaning) -> SensorStateClass | None:
    """How the recorder keeps statistics."""
    if not is_total(meaning):
        return SensorStateClass.MEASUREMENT if is_current(meaning) else None
    # As `total_increasing`, a total that runs back or is corrected could book a whole lifetime.
    return SensorStateClass.TOTAL


def precision(meaning: Meaning) -> int | None:
    """The meter's own number of decimals."""
    return None if meaning.coding == REAL else max(0, ceil(round(-log10(meaning.scale), 6)))
