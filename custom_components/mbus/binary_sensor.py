"""Status bits and alarms."""

from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .connections.hub import MBusConfigEntry
from .entity import MBusEntity
from .readings.descriptions import BinarySensorDescription

PARALLEL_UPDATES = 0  # Each link orders its own requests.


async def async_setup_entry(
    hass: HomeAssistant, entry: MBusConfigEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the platform."""
    MBusBinarySensor.serve(entry.runtime_data.context, BinarySensorDescription, add)


class MBusBinarySensor(MBusEntity, BinarySensorEntity):
    """Made of a `BinarySensorDescription`."""

    entity_description: BinarySensorDescription

    @property
    def is_on(self) -> bool | None:
        """Whether the condition holds."""
        is_on: bool | None = self.entity_description.value()
        return is_on
