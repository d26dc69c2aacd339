"""Carrying a corrected reading's entity and statistic over, so that it has no twin."""

from collections.abc import Iterable, Mapping

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import async_get_platforms

from ..const import DOMAIN
from ..history.recorder import async_mend_unit
from ..readings.latest import Reading


def entity_id_of(hass: HomeAssistant, unique_id: str) -> str | None:
    """Of one of our sensors."""
    return er.async_get(hass).async_get_entity_id(Platform.SENSOR, DOMAIN, unique_id)


def move_unique_ids(hass: HomeAssistant, moves: Mapping[str, str]) -> None:
    """Give sensors new unique ids. Two may take each other's."""
    registry = er.async_get(hass)
    moving = {
        entity_id: new
        for old, new in moves.items()
        if old != new and (entity_id := entity_id_of(hass, old))
    }
    for entity_id, new in moving.items():
        registry.async_update_entity(entity_id, new_unique_id=f"{new} moving")
    for entity_id, new in moving.items():
        # After a power cut the store can be behind the registry. The newer one is then a twin.
        if holder := entity_id_of(hass, new):
            entity_id, twin = sorted(
                (entity_id, holder), key=lambda each: registry.entities[each].created_at
            )
            registry.async_remove(twin)
            if entity_id == holder:
                continue
        registry.async_update_entity(entity_id, new_unique_id=new)


def enable_by_default(hass: HomeAssistant, unique_id: str) -> None:
    """Enable a sensor that was disabled for what it seemed to be, and not by its owner."""
    registry = er.async_get(hass)
    entity_id = entity_id_of(hass, unique_id)
    if (
        entity_id
        and registry.entities[entity_id].disabled_by is er.RegistryEntryDisabler.INTEGRATION
    ):
        registry.async_update_entity(entity_id, disabled_by=None)


async def async_take_down(hass: HomeAssistant, unique_ids: Iterable[str]) -> None:
    """End running sensors. All that the registry knows of them stays."""
    for entity_id in [entity_id_of(hass, unique_id) for unique_id in unique_ids]:
        for platform in async_get_platforms(hass, DOMAIN):
            if entity_id and entity_id in platform.entities:
                await platform.async_remove_entity(entity_id)


async def async_mend_statistic(hass: HomeAssistant, unique_id: str, reading: Reading) -> None:
    """Give a sensor's statistic the reading's unit and size, if it had others."""
    if (wrong := reading.wrong_unit) and (entity_id := entity_id_of(hass, unique_id)):
        right_unit = reading.meaning.unit
        await async_mend_unit(hass, entity_id, wrong.unit, right_unit, wrong.factor, wrong.state)
    reading.wrong_unit = None
