"""Buttons."""

from homeassistant.components.button import ButtonEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .connections.errors import translated
from .connections.hub import MBusConfigEntry
from .entity import MBusEntity
from .readings.descriptions import ButtonDescription

PARALLEL_UPDATES = 0  # Each link orders its own requests.


async def async_setup_entry(
    hass: HomeAssistant, entry: MBusConfigEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the platform."""
    MBusButton.serve(entry.runtime_data.context, ButtonDescription, add)


class MBusButton(MBusEntity, ButtonEntity):
    """Made of a `ButtonDescription`."""

    entity_description: ButtonDescription

    async def async_press(self) -> None:
        """Do it."""
        with translated():
            await self.entity_description.press()
