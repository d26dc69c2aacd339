"""Readings."""

from datetime import datetime
from typing import Any

from homeassistant.components.sensor import SensorEntity, SensorStateClass
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .connections.books import Books
from .connections.hub import MBusConfigEntry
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
    _books: Books | None = None
    _reported: object = None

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
        """Open a total's books."""
        await super().async_added_to_hass()
        if (
            reading := self.entity_description.reading
        ) and self.state_class is SensorStateClass.TOTAL:
            self._books = Books(self, reading)
            self._books.prepare()

    @callback
    def _handle_coordinator_update(self) -> None:
        if self._books:
            self._books.prepare()
        elif reading := self.entity_description.reading:
            # Automations take `last_reported` for a value's age, so other news must not renew it.
            if (news := (self.available, reading.value, reading.heard_at)) == self._reported:
                return
            self._reported = news
        super()._handle_coordinator_update()
