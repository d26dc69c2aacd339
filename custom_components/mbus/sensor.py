"""Readings."""

from datetime import datetime
from typing import Any

from homeassistant.components.sensor import SensorEntity
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .connections.hub import MBusConfigEntry
from .const import DOMAIN
from .entity import MBusEntity
from .readings.descriptions import SensorDescription

PARALLEL_UPDATES = 0  # Each link orders its own requests.


async def async_setup_entry(
    hass: HomeAssistant, entry: MBusConfigEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the platform."""
    MBusSensor.serve(entry.runtime_data.context, SensorDescription, add)


class MBusSensor(MBusEntity, SensorEntity):
    """Made of a `SensorDescription`."""

    entity_description: SensorDescription

    @property
    def native_value(self) -> Any:
        """The value, if it is known."""
        return self.entity_description.value()

    @property
    def last_reset(self) -> datetime | None:
        """When a total that starts from zero in each billing period last did so."""
        reading = self.entity_description.reading
        restarted = reading.total.restarted if reading and reading.total else None
        return dt_util.utc_from_timestamp(restarted) if restarted else None

    async def async_added_to_hass(self) -> None:
        """Take back a total's offset, if the store has lost it."""
        await super().async_added_to_hass()
        if (reading := self.entity_description.reading) and self.registry_entry:
            reading.recall(self.registry_entry.options.get(DOMAIN, {}))
        self._keep_offset()

    @callback
    def _handle_coordinator_update(self) -> None:
        self._keep_offset()
        super()._handle_coordinator_update()

    def _keep_offset(self) -> None:
        """Copy the offset to the registry, which outlives a damaged store and a removed meter."""
        reading, entry = self.entity_description.reading, self.registry_entry
        if reading and entry and (spare := reading.spare()) != entry.options.get(DOMAIN):
            er.async_get(self.hass).async_update_entity_options(self.entity_id, DOMAIN, spare)
