"""What every device has: entities that can appear at any time, and repairs."""

import logging
from typing import TYPE_CHECKING, Any

from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .const import DOMAIN
from .readings.descriptions import Description
from .readings.names import plain

if TYPE_CHECKING:
    from .connections.hub import Hub

_LOGGER = logging.getLogger(__name__)


class Issues:
    """The repairs of one connection or meter. They go when it stops."""

    def __init__(self, hub: Hub, subentry_id: str | None = None) -> None:
        self._hub = hub
        self._subentry_id = subentry_id
        self._raised: dict[str, dict[str, str]] = {}

    def report(self, kind: str, /, *, is_fixable: bool = False, **details: object) -> None:
        """Raise the repair `kind`. Its placeholders are `details` and the owner's `title`."""
        entry = self._hub.entry
        owner = entry.subentries[self._subentry_id] if self._subentry_id else entry
        # Titles show placeholders as they are, and descriptions as Markdown.
        placeholders = {name: plain(str(text)) for name, text in details.items()}
        placeholders |= {"title": owner.title, "name": plain(owner.title)}
        if self._raised.get(kind) == placeholders:
            return
        self._raised[kind] = placeholders
        ir.async_create_issue(
            self._hub.hass,
            DOMAIN,
            self._issue_id(kind),
            data={"kind": kind, "entry_id": entry.entry_id, "subentry_id": self._subentry_id},
            is_fixable=is_fixable,
            severity=ir.IssueSeverity.WARNING,
            translation_key=kind,
            translation_placeholders=placeholders,
        )

    def clear(self, kind: str) -> None:
        """Withdraw a repair, if it was raised."""
        if self._raised.pop(kind, None):
            ir.async_delete_issue(self._hub.hass, DOMAIN, self._issue_id(kind))

    def clear_all(self) -> None:
        """Withdraw all."""
        for kind in list(self._raised):
            self.clear(kind)

    def _issue_id(self, kind: str) -> str:
        return f"{kind}_{self._subentry_id or self._hub.entry.entry_id}"


class Coordinator(DataUpdateCoordinator[None]):
    """The coordinator of one device. `identity` is the base of its entities' unique ids."""

    def __init__(self, hub: Hub, identity: str, subentry_id: str | None = None) -> None:
        super().__init__(hub.hass, _LOGGER, config_entry=hub.entry, name=identity)
        self.hub = hub
        self.identity = identity
        self.subentry_id = subentry_id
        self._described: set[tuple[type[Description], str]] = set()
        self._without_entity: list[Description] = []

    @property
    def is_available(self) -> bool:
        """Whether its values can be trusted to be recent."""
        return self.hub.is_connected

    def register(self, **facts: Any) -> None:
        """Create or update the device, with any of `DeviceInfo`'s fields that are known."""
        dr.async_get(self.hass).async_get_or_create(
            config_entry_id=self.hub.entry.entry_id,
            config_subentry_id=self.subentry_id,
            identifiers={(DOMAIN, self.identity)},
            **{name: fact for name, fact in facts.items() if fact is not None},
        )

    def is_described(self, kind: type[Description], key: str) -> bool:
        """Whether an entity has been declared."""
        return (kind, key) in self._described

    def describe(self, *descriptions: Description) -> None:
        """Declare entities. New ones appear at the next `publish`."""
        for description in descriptions:
            if not self.is_described(type(description), description.key):
                self._described.add((type(description), description.key))
                self._without_entity.append(description)

    def publish(self) -> None:
        """Show the present state."""
        if self._without_entity and self.hub.is_started:
            new, self._without_entity = self._without_entity, []
            for kind, add_entities in self.hub.platforms.items():
                if ours := [description for description in new if isinstance(description, kind)]:
                    add_entities(self, ours)
        self.async_update_listeners()

    async def _async_update_data(self) -> None:
        """Most devices send when they choose, and cannot be asked."""
