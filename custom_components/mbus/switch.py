"""The disconnector, and settings that are on or off."""

import logging
from typing import Any

from homeassistant.components.switch import SwitchEntity
from homeassistant.const import SERVICE_TOGGLE, SERVICE_TURN_OFF, SERVICE_TURN_ON
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .connections.errors import refusal, translated
from .connections.hub import MBusConfigEntry
from .connections.named_calls import NamedCalls
from .entity import MBusEntity
from .readings.descriptions import SwitchDescription

_LOGGER = logging.getLogger(__name__)

PARALLEL_UPDATES = 0  # Each link orders its own requests.


async def async_setup_entry(
    hass: HomeAssistant, entry: MBusConfigEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the platform."""
    MBusSwitch.serve(entry.runtime_data.context, SwitchDescription, add)


class MBusSwitch(MBusEntity, SwitchEntity):
    """Made of a `SwitchDescription`."""

    entity_description: SwitchDescription
    _named_calls: NamedCalls | None = None

    async def async_added_to_hass(self) -> None:
        """Begin to watch how actions reach it, if that matters."""
        await super().async_added_to_hass()
        if self.entity_description.must_be_named:
            self._named_calls = NamedCalls(self.hass, self.entity_id)
            self.async_on_remove(self._named_calls.listen())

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
        await self._act(SERVICE_TURN_ON, True)

    async def async_turn_off(self, **kwargs: Any) -> None:
        """Turn off."""
        await self._act(SERVICE_TURN_OFF, False)

    async def async_toggle(self, **kwargs: Any) -> None:
        """Turn to the other state, if the present one is known."""
        await self._act(SERVICE_TOGGLE, None if self.is_on is None else not self.is_on)

    async def _act(self, action: str, on: bool | None) -> None:
        if self._named_calls and not await self._named_calls.is_named(action, self._context):
            # An error would stop a script that was meant for the other switches.
            _LOGGER.info("%s was left as it is: the action did not name it", self.entity_id)
            return
        if on is None:
            raise refusal("toggle_unknown", entity_id=self.entity_id)
        with translated():
            await self.entity_description.set(on)
