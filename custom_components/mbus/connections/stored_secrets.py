"""Removing a key or a password that release 0.1.0 took for a reading."""

from homeassistant.const import ATTR_ENTITY_ID, Platform
from homeassistant.helpers import entity_registry as er

from ..coordinator import Coordinator
from ..readings.latest import Readings
from ..readings.secrets import is_secret

_PURGE = ("recorder", "purge_entities")


def forget_secrets(meter: Coordinator, readings: Readings) -> None:
    """Take it out of the store, and delete its sensor with all the states that were recorded."""
    hass, registry = meter.hass, er.async_get(meter.hass)
    for key in [key for key, reading in readings.items() if is_secret(reading.meaning)]:
        del readings[key]
        meter.context.store.save_soon()
        if sensor := meter.registry_entry(Platform.SENSOR, key):
            registry.async_remove(sensor.entity_id)
            if hass.services.has_service(*_PURGE):
                purge = hass.services.async_call(*_PURGE, {ATTR_ENTITY_ID: [sensor.entity_id]})
                meter.context.entry.async_create_task(hass, purge)
