"""The entities that a meter has on any link."""

from datetime import datetime
from typing import Any, Protocol

from homeassistant.components.binary_sensor import BinarySensorDeviceClass
from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant

from ..meters.product import Product
from . import quantities
from .descriptions import BinarySensorDescription, SensorDescription
from .latest import Reading, Readings
from .media import medium_name
from .names import sensor_name, untranslated

_NO_PROBLEMS = frozenset({"rate_input_a", "rate_input_b"})


class MeterState(Protocol):
    """What these entities show of their meter."""

    hass: HomeAssistant
    product: Product
    medium: int | None
    readings: Readings
    flags: dict[str, bool]
    last_seen: datetime | None

    @property
    def is_available(self) -> bool:
        """Whether its values can be trusted to be recent."""


def last_seen_sensor(meter: MeterState) -> SensorDescription:
    """Stays available, since it matters most when the meter is not."""
    return SensorDescription(
        key="last_seen",
        translation_key="last_seen",
        device_class=SensorDeviceClass.TIMESTAMP,
        entity_category=EntityCategory.DIAGNOSTIC,
        value=lambda: meter.last_seen,
        is_available=lambda: True,
    )


def flag_sensor(meter: MeterState, name: str) -> BinarySensorDescription:
    """A status bit or an alarm."""
    is_detail = any(flag.is_detail for flag in meter.product.flags if flag.name == name)
    return BinarySensorDescription(
        key=name,
        translation_key=name,
        name=untranslated(name),
        device_class=None if name in _NO_PROBLEMS else BinarySensorDeviceClass.PROBLEM,
        entity_category=EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=not is_detail,
        value=lambda: meter.flags.get(name),
    )


def reading_sensor(meter: MeterState, reading: Reading) -> SensorDescription:
    """A record."""
    meaning, medium = reading.meaning, medium_name(meter.medium)
    key, detail = sensor_name(meter.hass, meaning, medium)
    # Meters have registers for more rates than most contracts use.
    is_unused_rate = meaning.tariff > 1 and reading.value == 0
    all_sent = [each.meaning for each in meter.readings.values()]
    is_wanted = quantities.is_everyday(meaning) or quantities.stands_in(meaning, all_sent)
    numeric: dict[str, Any] = {
        "device_class": quantities.device_class(meaning, medium),
        "state_class": quantities.state_class(meaning),
        "native_unit_of_measurement": meaning.unit,
        "suggested_display_precision": quantities.precision(meaning),
    }
    return SensorDescription(
        key=meaning.key,
        translation_key=key,
        translation_placeholders={"detail": detail},
        name=untranslated(key) + detail,
        entity_category=None if quantities.is_measured(meaning) else EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=is_wanted and not is_unused_rate,
        reading=reading,
        value=lambda: reading.value,
        attributes=lambda: _attributes(reading),
        is_available=lambda: meter.is_available and reading.is_present,
        **({} if reading.is_text else numeric),
    )


def _attributes(reading: Reading) -> dict[str, Any]:
    attributes: dict[str, Any] = {"obis": reading.meaning.obis} if reading.meaning.obis else {}
    if reading.total and reading.total.last.offset:
        attributes["meter_reading"] = reading.total.last.reading
    return attributes
