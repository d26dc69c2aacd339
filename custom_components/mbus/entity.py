"""The base of all entities."""

from collections.abc import Mapping
from typing import Any

from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.entity_registry import EntityOptionsType
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import Context, Coordinator
from .readings.descriptions import Description


class MBusEntity(CoordinatorEntity[Coordinator]):
    """Does what its description says."""

    _attr_has_entity_name = True
    entity_description: Description

    def __init__(self, device: Coordinator, description: Description) -> None:
        super().__init__(device)
        self.entity_description = description
        self._attr_unique_id = device.entity_unique_id(description.key)
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, device.identity)})

    @classmethod
    def serve(
        cls, context: Context, kind: type[Description], add: AddConfigEntryEntitiesCallback
    ) -> None:
        """Make an entity of each description of a kind, whenever one appears."""

        def add_entities(device: Coordinator, descriptions: list[Description]) -> None:
            entities = [cls(device, description) for description in descriptions]
            add(entities, config_subentry_id=device.subentry_id)

        context.platforms[kind] = add_entities

    def get_initial_entity_options(self) -> EntityOptionsType | None:
        """Those of the description, beside the platform's own."""
        ours = self.entity_description.initial_options or {}
        return {**(super().get_initial_entity_options() or {}), **ours} or None

    @property
    def available(self) -> bool:
        """Whether the state can be trusted."""
        is_available = self.entity_description.is_available
        return is_available() if is_available else self.coordinator.is_available

    @property
    def extra_state_attributes(self) -> Mapping[str, Any] | None:
        """Such as the OBIS code."""
        return self.entity_description.attributes()
