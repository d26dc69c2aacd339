"""Settings that are numbers."""

from homeassistant.components.number import NumberEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .connections.errors import translated
from .connections.hub import MBusConfigEntry
from .entity import MBusEntity
from .readings.descriptions import NumberDescription

PARALLEL_UPDATES = 0  # Each link orders its own requests.


async def async_setup_entry(
    hass: HomeAssistant, entry: MBusConfigEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the platform."""
    MBusNumber.serve(entry.runtime_data.context, NumberDescription, add)


class MBusNumber(MBusEntity, NumberEntity):
    """Made of a `NumberDescription`."""

    entity_description: NumberDescription

    @property
    def native_value(self) -> float | None:
        """The number, if it is known."""
        number: float | None = self.entity_description.value()
        return number

    async def async_set_native_value(self, value: float) -> None:
        """Set it."""
        with translated():
            await self.entity_description.set(value)
