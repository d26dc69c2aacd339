"""The disconnector, and settings that are on or off."""

from typing import Any

from homeassistant.components.switch import SwitchEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .connections.errors import translated
from .connections.hub import MBusConfigEntry
from .entity import MBusEntity
from .readings.descriptions import SwitchDescription

PARALLEL_UPDATES = 0  # Each link orders its own requests.


async def async_setup_entry(
    hass: HomeAssistant, entry: MBusConfigEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the platform."""
    MBusSwitch.serve(entry.runtime_data.context, SwitchDescription, add)


class MBusSwitch(MBusEntity, SwitchEntity):
    """Made of a `SwitchDescription`."""

    entity_description: SwitchDescription

    @property
    def is_on(self) -> bool | None:
        """The state, if it is known."""
        is_on: bool | None = self.entity_description.value()
        return is_on

    @property
    def assumed_state(self) -> bool:
        """Whether the state is only what was last sent."""
        return self.entity_description.is_assumed

    async def async_turn_on(self, **kwargs: Any) -> None:
        """Turn on."""
        with translated():
            await self.entity_description.set(True)

    async def async_turn_off(self, **kwargs: Any) -> None:
        """Turn off."""
        with translated():
            await self.entity_description.set(False)
