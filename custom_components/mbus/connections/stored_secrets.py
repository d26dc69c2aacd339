"""Removing a key or a password that release 0.1.0 took for a reading."""

from homeassistant.const import ATTR_ENTITY_ID, Platform
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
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
        unique_id = meter.entity_unique_id(key)
        if entity_id := registry.async_get_entity_id(Platform.SENSOR, DOMAIN, unique_id):
            registry.async_remove(entity_id)
            if hass.services.has_service(*_PURGE):
                purge = hass.services.async_call(*_PURGE, {ATTR_ENTITY_ID: [entity_id]})
                meter.context.entry.async_create_task(hass, purge)
