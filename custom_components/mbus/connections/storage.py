"""One connection's file in `.storage`."""

import logging
from collections.abc import Callable
from datetime import datetime
from math import inf
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import UnsupportedStorageVersionError
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from ..const import DOMAIN

_LOGGER = logging.getLogger(__name__)

VERSION, MINOR_VERSION = 1, 2
# Seconds. Readings come too often for an SD card; what cannot be read again is written sooner.
LATER = 15 * 60
SOON = 10
LEAST_PAUSE = 60

type Data = dict[str, Any]


class HubStore:
    """Writes what `collect` gives, rarely."""

    def __init__(self, hass: HomeAssistant, entry_id: str, collect: Callable[[], Data]) -> None:
        self.was_closed = False  # Whether the file holds the very last state of the run before.
        self._store = _file(hass, entry_id)
        self._time = hass.loop.time
        self._collect = collect
        self._is_closed = False
        self._due = inf
        self._written = -inf

    async def async_load(self) -> Data:
        """What was stored, or nothing if that cannot be read."""
        try:
            stored = dict(await self._store.async_load() or {})
        except UnsupportedStorageVersionError:
            _LOGGER.warning("%s is from a newer release, and is left as it is", self._store.key)
            self._store.make_read_only()
            return {}
        except Exception as error:  # Valid JSON of any other shape.
            _LOGGER.warning("%s is damaged, and is made anew: %r", self._store.key, error)
            return {}
        self.was_closed = stored.get("is_closed") is True
        return stored

    def save_later(self) -> None:
        """Note that something has changed."""
        self._save_by(self._time() + LATER)

    def save_soon(self) -> None:
        """Note a change that a power cut should not take."""
        self._save_by(max(self._time() + SOON, self._written + LEAST_PAUSE))

    def save_now(self) -> None:
        """Note a change that the history has been told of."""
        self._save_by(self._time())

    async def async_open(self) -> None:
        """Mark the file as one that falls behind from now on."""
        if self.was_closed:
            await self._store.async_save(self._data())

    async def async_close(self) -> None:
        """Write for the last time."""
        self._is_closed = True
        await self._store.async_save(self._data())

    def _save_by(self, due: float) -> None:
        # Each call of `async_delay_save` would postpone the write.
        if due < self._due and not self._is_closed:
            self._due = due
            self._store.async_delay_save(self._data, due - self._time())

    def _data(self) -> Data:
        self._due, self._written = inf, self._time()
        return self._collect() | {"is_closed": self._is_closed}


async def async_remove_store(hass: HomeAssistant, entry_id: str) -> None:
    """Delete a connection's file."""
    await _file(hass, entry_id).async_remove()


def stored_time(text: str | None) -> datetime | None:
    """The inverse of `isoformat`."""
    return dt_util.as_utc(datetime.fromisoformat(text)) if text else None


def _file(hass: HomeAssistant, entry_id: str) -> Store[Data]:
    return Store(
        hass, VERSION, f"{DOMAIN}.{entry_id}", atomic_writes=True, minor_version=MINOR_VERSION
    )
