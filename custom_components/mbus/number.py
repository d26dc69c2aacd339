"""Settings that are numbers."""

from homeassistant.components.number import NumberEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .connections.errors import translated
from .connections.hub import MBusConfigEntry
from .entity import MBusEntity
from .readings.descriptions import NumberDescription
from .readings.names import word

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
    def suggested_object_id(self) -> str | None:
        """With the words that release 0.1.0 had in the name, where a phone cut them off."""
        return f"{super().suggested_object_id} {word(self.hass, 'last_sent')}"

    @property
    def native_value(self) -> float | None:
        """The number, if it is known."""
        number: float | None = self.entity_description.value()
        return number

    async def async_set_native_value(self, value: float) -> None:
        """Set it."""
        with translated():
            await self.entity_description.set(value)
