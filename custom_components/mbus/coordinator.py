"""What every device has: its connection's context, entities that appear at any time, repairs."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .const import DOMAIN
from .links.link import Link
from .readings.descriptions import Description
from .readings.names import plain

_LOGGER = logging.getLogger(__name__)


class Store(Protocol):
    """The connection's file."""

    was_closed: bool  # Whether it holds the very last state of the run before.

    def save_later(self) -> None:
        """Note that something has changed."""

    def save_soon(self) -> None:
        """Note a change that a power cut should not take."""

    def save_now(self) -> None:
        """Note a change that the history has been told of."""


@dataclass(slots=True)
class Context[L: Link = Any]:
    """All that a device knows of its connection."""

    hass: HomeAssistant
    entry: ConfigEntry
    link: L
    store: Store
    platforms: dict[type[Description], Callable[[Coordinator, list[Any]], None]] = field(
        default_factory=dict
    )
    is_started: bool = False

    @property
    def is_connected(self) -> bool:
        """False during an outage, but not during a quick reconnection."""
        return self.link.outage is None


class Issues:
    """The repairs of one connection or meter. They go when it stops."""

    def __init__(self, context: Context, subentry_id: str | None = None) -> None:
        self._context = context
        self._subentry_id = subentry_id
        self._raised: dict[str, dict[str, str]] = {}

    def report(self, kind: str, /, *, is_fixable: bool = False, **details: object) -> None:
        """Raise the repair `kind`. Its placeholders are `details` and the owner's `title`."""
        entry = self._context.entry
        owner = entry.subentries[self._subentry_id] if self._subentry_id else entry
        # Titles show placeholders as they are, and descriptions as Markdown.
        placeholders = {name: plain(str(text)) for name, text in details.items()}
        placeholders |= {"title": owner.title, "name": plain(owner.title)}
        if self._raised.get(kind) == placeholders:
            return
        self._raised[kind] = placeholders
        ir.async_create_issue(
            self._context.hass,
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
            ir.async_delete_issue(self._context.hass, DOMAIN, self._issue_id(kind))

    def clear_all(self) -> None:
        """Withdraw all."""
        for kind in list(self._raised):
            self.clear(kind)

    def _issue_id(self, kind: str) -> str:
        return f"{kind}_{self._subentry_id or self._context.entry.entry_id}"


class Coordinator(DataUpdateCoordinator[None]):
    """The coordinator of one device. `identity` is the base of its entities' unique ids."""

    def __init__(self, context: Context, identity: str, subentry_id: str | None = None) -> None:
        super().__init__(context.hass, _LOGGER, config_entry=context.entry, name=identity)
        self.context = context
        self.identity = identity
        self.subentry_id = subentry_id
        self._described: set[tuple[type[Description], str]] = set()
        self._without_entity: list[Description] = []

    @property
    def is_available(self) -> bool:
        """Whether its values can be trusted to be recent."""
        return self.context.is_connected

    @property
    def device(self) -> dr.DeviceEntry | None:
        """As the registry has it."""
        return dr.async_get(self.hass).async_get_device_by_identifier(
            (DOMAIN, self.identity), self.context.entry.entry_id
        )

    def register(self, **facts: Any) -> None:
        """Create or update the device, with any of `DeviceInfo`'s fields that are known."""
        dr.async_get(self.hass).async_get_or_create(
            config_entry_id=self.context.entry.entry_id,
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

    def withdraw(self, kind: type[Description], key: str) -> None:
        """Forget a declaration, so that the key can be declared anew."""
        self._described.discard((kind, key))
        self._without_entity = [
            each for each in self._without_entity if (type(each), each.key) != (kind, key)
        ]

    def entity_unique_id(self, key: str) -> str:
        """A stored format: people's history hangs on it."""
        return f"{self.identity}_{key}"

    def registry_entry(self, platform: Platform, key: str) -> er.RegistryEntry | None:
        """One of its entities, once that has been made. It may be disabled."""
        registry = er.async_get(self.hass)
        entity_id = registry.async_get_entity_id(platform, DOMAIN, self.entity_unique_id(key))
        return registry.async_get(entity_id) if entity_id else None

    def publish(self) -> None:
        """Show the present state."""
        if self._without_entity and self.context.is_started:
            new, self._without_entity = self._without_entity, []
            for kind, add_entities in self.context.platforms.items():
                if ours := [description for description in new if isinstance(description, kind)]:
                    add_entities(self, ours)
        self.async_update_listeners()

    async def _async_update_data(self) -> None:
        """Most devices send when they choose, and cannot be asked."""
