"""One connection and its meters: the runtime data of a config entry."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryNotReady

from ..const import DOMAIN
from ..coordinator import Context, Coordinator, Issues
from ..links.link import Link
from .errors import translated
from .meter import Meter
from .storage import HubStore
from .wishes import Wishes

_LOGGER = logging.getLogger(__name__)

type MBusConfigEntry = ConfigEntry[Hub]


class Hub[L: Link = Any, M: Meter = Any](ABC):
    """Keeps a `Meter` for each subentry, so that adding one disturbs no other."""

    def __init__(self, hass: HomeAssistant, entry: MBusConfigEntry, link: L) -> None:
        self.hass = hass
        self.entry = entry
        self.link = link
        self.store = HubStore(hass, entry.entry_id, self.as_stored)
        self.context = Context(hass, entry, link, self.store)
        self.issues = Issues(self.context)
        self.meters: dict[str, M] = {}  # By subentry id.
        self._configured: dict[str, object] = {}
        self._task: asyncio.Task[None] | None = None
        link.on_change = self._link_changed

    @abstractmethod
    def _make_meter(self, subentry: ConfigSubentry) -> M:
        """A meter of this link's kind."""

    @property
    def devices(self) -> list[Coordinator]:
        """All that have entities."""
        return list(self.meters.values())

    async def async_open(self) -> None:
        """Restore the meters and connect, or raise `ConfigEntryNotReady`."""
        stored = await self.store.async_load()
        if stored:
            _try_restore(self.restore, stored, self.entry.title)
        states = stored.get("meters")
        self.entry.async_on_unload(self.async_stop)
        self.follow_subentries(states if isinstance(states, dict) else {})
        with translated(ConfigEntryNotReady):
            await self.link.open()
        await self.store.async_open()

    def start(self) -> None:
        """Begin reading, now that the platforms are set up."""
        self.context.is_started = True
        self._task = self.entry.async_create_background_task(
            self.hass, self.link.run(), f"M-Bus {self.link.name}"
        )
        self._link_changed()

    async def async_stop(self) -> None:
        """Release everything, and store the last state."""
        was_started, self.context.is_started = self.context.is_started, False
        for meter in self.meters.values():
            meter.stop()
        self.issues.clear_all()
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])
        await self.link.close()
        if was_started:
            await self.store.async_close()

    def follow_subentries(self, states: Mapping[str, Any] = {}) -> None:
        """Add, update and drop meters. `states` are the stored ones, by subentry id."""
        subentries = self.entry.subentries
        for gone in self.meters.keys() - subentries.keys():
            self.meters.pop(gone).stop()
            del self._configured[gone]
            self.store.save_soon()
        for key, subentry in subentries.items():
            configured = (subentry.title, subentry.unique_id, subentry.data)
            before, self._configured[key] = self._configured.get(key), configured
            if before is None:
                meter = self._make_meter(subentry)
                if key in states and not _try_restore(meter.restore, states[key], subentry.title):
                    meter = self._make_meter(subentry)
                self.meters[key] = meter
                meter.async_add_listener(Wishes(meter).follow)
                meter.start()
            elif before != configured:
                self.meters[key].reconfigure()

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        return {"meters": {key: meter.as_stored() for key, meter in self.meters.items()}}

    def restore(self, stored: Mapping[str, Any]) -> None:  # noqa: B027
        """Take back what a link added in `as_stored`. Raises anything if that is damaged."""

    def diagnostics(self) -> dict[str, Any]:
        """What a developer needs to see of the connection."""
        return {"name": self.link.name, "outage": self.link.outage and str(self.link.outage)}

    def _link_changed(self) -> None:
        for device in self.devices:
            device.publish()


def running_meters(hass: HomeAssistant) -> list[Meter]:
    """Of all connections that are loaded."""
    entries: list[MBusConfigEntry] = hass.config_entries.async_loaded_entries(DOMAIN)
    return [meter for entry in entries for meter in entry.runtime_data.meters.values()]


def _try_restore(restore: Callable[[Any], None], stored: Any, owner: str) -> bool:
    try:
        restore(stored)
    except Exception as error:  # Valid JSON of any other shape.
        _LOGGER.warning("What was stored of %s is damaged, and is left out: %r", owner, error)
        return False
    return True
