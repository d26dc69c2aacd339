"""The entities that a meter has on any link."""

from dataclasses import replace
from typing import Any, Protocol

from homeassistant.components.sensor import SensorStateClass
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant

from ..meters.product import Product
from ..protocol.meaning import Meaning
from . import alarms, quantities
from .descriptions import BinarySensorDescription, SensorDescription
from .latest import Reading, Readings
from .media import medium_name
from .names import sensor_name, untranslated
from .offered import is_offered, is_only_rate, was_offered


class MeterState(Protocol):
    """What these entities show of their meter."""

    hass: HomeAssistant
    product: Product
    medium: int | None
    readings: Readings
    flags: dict[str, bool]
    has_old_defaults: bool

    @property
    def is_available(self) -> bool:
        """Whether its values can be trusted to be recent."""


def flag_sensor(meter: MeterState, name: str) -> BinarySensorDescription:
    """A status bit or an alarm."""
    is_detail = any(flag.is_detail for flag in meter.product.flags if flag.name == name)
    return BinarySensorDescription(
        key=name,
        translation_key=name,
        name=untranslated(name),
        device_class=alarms.device_class(name),
        entity_category=None if alarms.is_primary(name) else EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=not is_detail,
        value=lambda: meter.flags.get(name),
    )


def reading_sensor(meter: MeterState, reading: Reading) -> SensorDescription:
    """A record."""
    meaning, medium = reading.meaning, medium_name(meter.medium)
    is_old = meter.has_old_defaults
    is_whole = not is_old and is_only_rate(meaning, _all_sent(meter), medium)
    named = replace(meaning, tariff=0) if is_whole else meaning
    key, detail = sensor_name(meter.hass, named, medium)
    is_enabled = is_wanted(meter, reading) or (is_old and was_offered(meaning, reading.value))
    numeric: dict[str, Any] = {
        "device_class": quantities.device_class(meaning, medium),
        "state_class": SensorStateClass.TOTAL
        if meter.readings.is_total(reading, medium)
        else quantities.state_class(meaning),
        "native_unit_of_measurement": meaning.unit,
        "suggested_display_precision": quantities.precision(meaning),
    }
    return SensorDescription(
        key=meaning.key,
        translation_key=key,
        translation_placeholders={"detail": detail},
        name=untranslated(key) + detail,
        entity_category=None if quantities.is_measured(meaning) else EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=is_enabled,
        reading=reading,
        value=lambda: reading.value,
        attributes=lambda: _attributes(reading),
        is_available=lambda: meter.is_available and reading.is_present,
        **({} if reading.is_text else numeric),
    )


def is_wanted(meter: MeterState, reading: Reading) -> bool:
    """Whether a meter that is added now starts with this reading's sensor enabled."""
    return is_offered(reading.meaning, reading.value, _all_sent(meter), medium_name(meter.medium))


def _all_sent(meter: MeterState) -> list[Meaning]:
    return [each.meaning for each in meter.readings.values()]


def _attributes(reading: Reading) -> dict[str, Any]:
    attributes: dict[str, Any] = {"obis": reading.meaning.obis} if reading.meaning.obis else {}
    if reading.total and reading.total.last.offset:
        attributes["meter_reading"] = reading.total.last.reading
    return attributes
