"""What kind of binary sensor a flag makes."""

from homeassistant.components.binary_sensor import BinarySensorDeviceClass

_Class = BinarySensorDeviceClass

# Home Assistant's own triggers go by the class, and leave diagnostic entities out.
_PRIMARY = {
    "leak": _Class.MOISTURE,
    "burst": _Class.MOISTURE,
    "smoke": _Class.SMOKE,
    "door": _Class.OPENING,
}
_CLASSES: dict[str, BinarySensorDeviceClass | None] = {
    **_PRIMARY,
    "power_low": _Class.BATTERY,
    "tamper": _Class.TAMPER,
    "removed": _Class.TAMPER,
    "rate_input_a": None,
    "rate_input_b": None,
    "test_running": None,
}


def device_class(flag: str) -> BinarySensorDeviceClass | None:
    """Any flag that is not listed is a problem."""
    return _CLASSES.get(flag, _Class.PROBLEM)


def is_primary(flag: str) -> bool:
    """Whether it tells of the home, and not of the meter."""
    return flag in _PRIMARY


def is_alarm(flag: str) -> bool:
    """Whether something is wrong when it is on. An open door or a rate input is only a state."""
    return device_class(flag) not in (None, _Class.OPENING)
