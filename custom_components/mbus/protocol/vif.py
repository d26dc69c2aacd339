"""The value information tables: which quantity a code stands for, and in what unit.

A quantity has one unit whatever the scale (kWh, GJ or Gcal, m³, W), so that a meter can change its
scale unnoticed.
"""

from fractions import Fraction

from .meaning import Meaning
from .values import Kind

type Table = dict[int, Meaning]

TIME_UNITS = ("s", "min", "h", "d")
_LONG_TIME_UNITS = ("h", "d", "months", "years")
KWH_PER_GCAL = 1163
KWH_PER_MCAL = Fraction(KWH_PER_GCAL, 1000)
_PER_HOUR = Fraction(1, 3600)


def decades(
    first: int,
    count: int,
    quantity: str,
    unit: str | None,
    exponent: int,
    factor: Fraction | int = 1,
) -> Table:
    """A run of codes, each ten times the one before."""
    return {
        first + step: Meaning(quantity, unit, factor * Fraction(10) ** (exponent + step))
        for step in range(count)
    }


def _durations(first: int, quantity: str, units: tuple[str, ...] = TIME_UNITS) -> Table:
    return {
        first + step: Meaning(quantity, unit, kind=Kind.UNSIGNED) for step, unit in enumerate(units)
    }


def _unitless(kind: Kind, quantities: dict[int, str]) -> Table:
    return {code: Meaning(quantity, kind=kind) for code, quantity in quantities.items()}


PRIMARY: Table = {
    **decades(0x00, 8, "energy", "kWh", -6),
    **decades(0x08, 8, "energy", "GJ", -9),
    **decades(0x10, 8, "volume", "m³", -6),
    **decades(0x18, 8, "mass", "kg", -3),
    **_durations(0x20, "on_time"),
    **_durations(0x24, "operating_time"),
    **decades(0x28, 8, "power", "W", -3),
    **decades(0x30, 8, "power", "W", 0, _PER_HOUR),
    **decades(0x38, 8, "flow", "m³/h", -6),
    **decades(0x40, 8, "flow", "m³/h", -7, 60),
    **decades(0x48, 8, "flow", "m³/h", -9, 3600),
    **decades(0x50, 8, "mass_flow", "kg/h", -3),
    **decades(0x58, 4, "flow_temperature", "°C", -3),
    **decades(0x5C, 4, "return_temperature", "°C", -3),
    **decades(0x60, 4, "temperature_difference", "K", -3),
    **decades(0x64, 4, "temperature", "°C", -3),
    **decades(0x68, 4, "pressure", "bar", -3),
    **_unitless(Kind.DATE, {0x6C: "date", 0x6D: "date_time"}),
    0x6E: Meaning("hca"),
    **_durations(0x70, "averaging_duration"),
    **_durations(0x74, "actuality_duration"),
    **_unitless(Kind.IDENTIFIER, {0x78: "serial_number", 0x79: "identification"}),
    0x7A: Meaning("bus_address", kind=Kind.BITS),
}

FB: Table = {
    **decades(0x00, 2, "energy", "kWh", 2),
    **decades(0x02, 2, "reactive_energy", "kvarh", 0),
    **decades(0x04, 2, "apparent_energy", "kVAh", 0),
    **decades(0x08, 2, "energy", "GJ", -1),
    **decades(0x0C, 4, "energy", "Gcal", -4),
    **decades(0x10, 2, "volume", "m³", 2),
    **decades(0x14, 4, "reactive_power", "var", 0),
    **decades(0x18, 2, "mass", "kg", 5),
    **decades(0x1A, 2, "humidity", "%", -1),
    0x20: Meaning("volume", "ft³"),
    0x21: Meaning("volume", "ft³", Fraction(1, 10)),
    **decades(0x22, 2, "volume", "gal", -1),
    0x24: Meaning("flow", "gal/min", Fraction(1, 1000)),
    0x25: Meaning("flow", "gal/min"),
    0x26: Meaning("flow", "gal/min", Fraction(1, 60)),
    **decades(0x28, 2, "power", "W", 5),
    # Sources disagree on the step of the two phase angles (0.1° or 1°), so they get no unit.
    0x2A: Meaning("voltage_angle"),
    0x2B: Meaning("current_angle"),
    **decades(0x2C, 4, "frequency", "Hz", -3),
    **decades(0x30, 2, "power", "W", 8, _PER_HOUR),
    **decades(0x34, 4, "apparent_power", "VA", 0),
    **decades(0x58, 4, "flow_temperature", "°F", -3),
    **decades(0x5C, 4, "return_temperature", "°F", -3),
    **decades(0x60, 4, "temperature_difference", "K", -3, Fraction(5, 9)),
    **decades(0x64, 4, "temperature", "°F", -3),
    **decades(0x70, 4, "temperature_limit", "°F", -3),
    **decades(0x74, 4, "temperature_limit", "°C", -3),
    **decades(0x78, 8, "cumulated_maximum_power", "W", -3),
}

FD: Table = {
    **decades(0x00, 4, "credit", None, -3),
    **decades(0x04, 4, "debit", None, -3),
    **_unitless(
        Kind.IDENTIFIER,
        {
            0x0A: "manufacturer",
            0x0B: "parameter_set",
            0x0C: "model_version",
            0x0D: "hardware_version",
            0x0E: "firmware_version",
            0x0F: "software_version",
            0x10: "customer_location",
            0x11: "customer",
            0x12: "access_code_user",
            0x13: "access_code_operator",
            0x14: "access_code_system",
            0x15: "access_code_developer",
            0x16: "password",
        },
    ),
    **_unitless(
        Kind.BITS,
        {
            0x08: "access_number",
            0x09: "medium",
            0x17: "error_flags",
            0x18: "error_mask",
            0x1A: "digital_output",
            0x1B: "digital_input",
            0x1C: "baud_rate",
            0x1D: "response_delay",
            0x1E: "retries",
            0x1F: "remote_control",
            0x20: "first_storage",
            0x21: "last_storage",
            0x22: "storage_block_size",
            0x2B: "time_point_second",
            0x60: "reset_count",
            0x61: "cumulation_count",
            0x62: "control_signal",
            0x63: "day_of_week",
            0x64: "week_number",
            0x66: "parameter_state",
            0x67: "supplier_information",
            0x75: "stop_count",
        },
    ),
    **_unitless(
        Kind.RAW,
        {
            0x19: "security_key",
            0x3B: "wireless_container",
            0x72: "daylight_saving",
            0x73: "listening_window",
            0x76: "maker_container",
        },
    ),
    **_unitless(Kind.DATE, {0x30: "tariff_start", 0x65: "day_change", 0x70: "battery_change"}),
    **_durations(0x24, "storage_interval", (*TIME_UNITS, "months", "years")),
    **_durations(0x2C, "time_since_readout"),
    **_durations(0x31, "tariff_duration", TIME_UNITS[1:]),
    **_durations(0x34, "tariff_period", (*TIME_UNITS, "months", "years")),
    0x3A: Meaning("number"),
    **_durations(0x3C, "transmit_interval"),
    **decades(0x40, 16, "voltage", "V", -9),
    **decades(0x50, 16, "current", "A", -12),
    **_durations(0x68, "time_since_cumulation", _LONG_TIME_UNITS),
    **_durations(0x6C, "battery_time", _LONG_TIME_UNITS),
    0x71: Meaning("radio_level", "dBm"),
    0x74: Meaning("battery_life", "d", kind=Kind.UNSIGNED),
}

# After FD FD.
FD_SECOND: Table = _durations(0x02, "battery_life", ("d", "months"))

# Units in plain text that leave no doubt, in lower case.
PLAIN_TEXT = {
    "%rh": Meaning("humidity", "%"),
    "cosphi": Meaning("power_factor"),
    "hz": Meaning("frequency", "Hz"),
    "kvah": Meaning("apparent_energy", "kVAh"),
    "kvarh": Meaning("reactive_energy", "kvarh"),
}
