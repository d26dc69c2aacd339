"""Converting between any two of Home Assistant's units."""

from homeassistant.components.sensor.const import UNIT_CONVERTERS


def convert(value: float, unit: str | None, wanted: str | None) -> float | None:
    """None if the two do not measure the same."""
    if unit == wanted:
        return value
    for converter in UNIT_CONVERTERS.values():
        if unit and wanted and {unit, wanted} <= converter.VALID_UNITS:
            return round(converter.convert(value, unit, wanted), 12)
    return None
