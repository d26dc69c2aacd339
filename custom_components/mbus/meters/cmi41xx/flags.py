"""What the error flags of the meters behind the modules mean."""

from ..product import Flag

UNREACHABLE = "meter_unreachable"
_FOR_OWNERS = ("problem", "leak", "power_low")  # The others tell an installer what the problem is.


def _error_flag(name: str, mask: int, equals: int | None = None) -> Flag:
    return Flag(name, mask, "error_flags", equals, is_detail=name not in _FOR_OWNERS)


# No bit says this: the decoder sets it from the kind of message.
UNREACHABLE_FLAG = Flag(UNREACHABLE, 0)
ANY_ERROR = _error_flag("problem", 0xFFFFFFFF)

# By bit. The display shows the first ten as F0 to F9; the last two are early warnings.
_UH50_BITS = (
    "flow_not_measurable",
    "flow_sensor_open",
    "return_sensor_open",
    "temperature_electronics_fault",
    "power_low",
    "flow_sensor_shorted",
    "return_sensor_shorted",
    "memory_fault",
    "lasting_sensor_fault",
    "electronics_fault",
    "measuring_tube_dirty",
    "memory_warning",
)
UH50_FLAGS = (
    _error_flag("problem", 0x03FF),
    *(_error_flag(name, 1 << bit) for bit, name in enumerate(_UH50_BITS)),
)
_SHARKY_CODES = {
    0x04: "mains_lost",
    0x08: "memory_fault",
    0x10: "read_too_often",
    0x28: "ultrasonic_fault",
    0x50: "temperature_measurement_fault",
    0x70: "flow_not_measurable",
    0x84: "power_low",
    0xB0: "sensors_swapped",
    0xD0: "reverse_flow",
    0xF0: "leak",
}
SHARKY_FLAGS = (
    ANY_ERROR,
    *(_error_flag(name, 0xFF, code) for code, name in _SHARKY_CODES.items()),
)
