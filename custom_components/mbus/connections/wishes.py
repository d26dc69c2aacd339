"""Carrying out what the person asked for in the dashboard step, once the sensors exist.

A radio meter may first be heard days later, so a wish is stored with its meter until then.
"""

import asyncio
import logging
from collections.abc import Coroutine, Iterable, Mapping
from contextlib import suppress
from enum import StrEnum
from typing import Any

from homeassistant.core import CoreState, Event, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_track_entity_registry_updated_event

from ..history import dashboard
from ..history.dashboard import DashboardError, Source
from ..history.recorder import is_recording
from .dashboard_source import is_shown, sensor_names, source_of
from .meter import Meter
from .past_import import async_import_past, pasts_of
from .take_over import CONF_TAKE_OVER

_LOGGER = logging.getLogger(__name__)

# In a subentry's data. The first may also be in an entry's options, for its first meter.
CONF_DASHBOARD = "dashboard"
CONF_IMPORT_HISTORY = "import_history"
_NOT_SHOWN = "not_in_dashboard"
_LONGEST_WAIT = 20  # Seconds.


class Role(StrEnum):
    """What a meter is to be in the dashboard. Its values are stored."""

    ONLY = "only"  # The home's one source of its kind: it stays out if another has come first.
    HOME = "home"
    DEVICE = "device"


class Wishes:
    """Those of one meter."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter

    @callback
    def follow(self) -> None:
        """Called whenever the meter shows something new."""
        meter = self._meter
        stored = {*meter.subentry.data, *meter.context.entry.options}
        if stored & {CONF_DASHBOARD, CONF_IMPORT_HISTORY}:
            # Not at once: dropping a wish changes the subentry, and the meter follows that.
            meter.hass.loop.call_soon(self._carry_out)

    def _carry_out(self) -> None:
        meter = self._meter
        if not self._is_ready():
            return
        if (source := source_of(meter)) and (role := self._take(CONF_DASHBOARD)):
            self._begin(self._show(source, role))
        # A meter may send its stored values in only one of several telegrams.
        has_told_all = len(meter.telegrams) == meter.telegrams.maxlen or pasts_of(meter)
        if has_told_all and self._take(CONF_IMPORT_HISTORY) and is_recording(meter.hass):
            self._begin(async_import_past(meter))

    def _is_ready(self) -> bool:
        meter = self._meter
        is_partial = _is_partly_read(meter)
        has_final_ids = CONF_TAKE_OVER not in meter.subentry.data
        return meter.is_running and meter.context.is_started and has_final_ids and not is_partial

    def _take(self, key: str) -> Any:
        """A wish, which is then stored no longer. None if there is none."""
        meter = self._meter
        entries, entry = meter.hass.config_entries, meter.context.entry
        if wish := meter.subentry.data.get(key):
            data = _without(meter.subentry.data, key)
            entries.async_update_subentry(entry, meter.subentry, data=data)
        elif wish := entry.options.get(key):
            entries.async_update_entry(entry, options=_without(entry.options, key))
        return wish

    def _begin(self, work: Coroutine[Any, Any, object]) -> None:
        """Not as the entry's task: a reload must not cancel what is no longer stored."""
        hass, name = self._meter.hass, f"M-Bus wish of {self._meter.identity}"
        # Home Assistant's start waits for an ordinary task, and the recorder for that start.
        if hass.state is CoreState.running:
            hass.async_create_task(work, name)
        else:
            hass.async_create_background_task(work, name)

    async def _show(self, source: Source, role: str) -> None:
        meter = self._meter
        try:
            shown = await dashboard.async_read(meter.hass)
            if is_shown(meter, source, shown):
                return
            is_taken = role == Role.ONLY and source.kind in shown.kinds
            if shown.takes(source.kind) and not is_taken:
                self._follow_naming(source)
                await dashboard.async_add(meter.hass, source, is_device=role == Role.DEVICE)
                meter.issues.clear(_NOT_SHOWN)
                return
        except DashboardError as error:
            _LOGGER.warning("The energy dashboard's settings cannot be changed: %s", error)
        if meter.is_running:
            meter.issues.report(_NOT_SHOWN, sensors=sensor_names(meter, source))

    def _follow_naming(self, source: Source) -> None:
        """A name or an area given on the dialog's last page changes the meter's entity ids.

        The dashboard does not follow that. Any later change is the person's to make there.
        """
        hass, unchanged = self._meter.hass, set(source.measured)

        async def follow(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
            change = event.data
            if change["action"] == "update" and (old := change.get("old_entity_id")) in unchanged:
                unchanged.remove(old)
                with suppress(DashboardError):  # Its own settings page then warns of it.
                    await dashboard.async_rename(hass, old, change["entity_id"])

        stop = async_track_entity_registry_updated_event(hass, source.measured, follow)
        self._meter.context.entry.async_on_unload(stop)


async def async_wait_for_dashboard(meters: Iterable[Meter]) -> None:
    """Until those that are just being read have joined it: an open dashboard adds no source."""
    with suppress(TimeoutError):
        async with asyncio.timeout(_LONGEST_WAIT):
            for meter in meters:
                news = asyncio.Event()
                stop = meter.async_add_listener(news.set)
                try:
                    while CONF_DASHBOARD in meter.subentry.data and _is_partly_read(meter):
                        await news.wait()
                        news.clear()
                finally:
                    stop()


def _is_partly_read(meter: Meter) -> bool:
    """A scan brings only the first part of a long answer, which may lack export or power."""
    return len(meter.telegrams) == 1 and meter.telegrams[0].more_follows


def _without(stored: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in stored.items() if name != key}
