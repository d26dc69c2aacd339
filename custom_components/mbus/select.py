"""The tariff, and other choices."""

from homeassistant.components.select import SelectEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .connections.errors import translated
from .connections.hub import MBusConfigEntry
from .entity import MBusEntity
from .readings.descriptions import SelectDescription

PARALLEL_UPDATES = 0  # Each link orders its own requests.


async def async_setup_entry(
    hass: HomeAssistant, entry: MBusConfigEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the platform."""
    MBusSelect.serve(entry.runtime_data.context, SelectDescription, add)


class MBusSelect(MBusEntity, SelectEntity):
    """Made of a `SelectDescription`."""

    entity_description: SelectDescription

    @property
    def current_option(self) -> str | None:
        """The choice, if it is known."""
        option: str | None = self.entity_description.value()
        return option

    async def async_select_option(self, option: str) -> None:
        """Choose."""
        with translated():
            await self.entity_description.set(option)
