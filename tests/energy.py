"""The energy dashboard's settings, and the use that it would show."""

from datetime import UTC, datetime

from homeassistant.components.energy.data import async_get_manager
from homeassistant.components.energy.validate import async_validate
from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.statistics import statistics_during_period
from homeassistant.components.recorder.tasks import SynchronizeTask
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

_LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)


class Energy:
    """The real energy integration."""

    def __init__(self, home, manager):
        self._home, self.manager = home, manager

    @classmethod
    async def start(cls, home):
        assert await async_setup_component(home.hass, "energy", {})
        await home.settle()
        _wait_for_the_recorder(home)
        return cls(home, await async_get_manager(home.hass))

    def shown(self, where="energy_sources"):
        """Without the fields that are empty."""
        entries = (self.manager.data or {}).get(where, [])
        return [{name: value for name, value in each.items() if value} for each in entries]

    async def faults(self):
        """What the dashboard's settings page would warn of."""
        await async_wait_recording_done(self._home.hass)
        found = (await async_validate(self._home.hass)).as_dict()
        kinds = {issue["type"] for part in found.values() for issues in part for issue in issues}
        return kinds - {"statistics_not_defined"}  # They come after five minutes.

    async def rows(self, entity_id, period):
        hass = self._home.hass
        await self._home.settle()
        await async_wait_recording_done(hass)
        found = await get_instance(hass).async_add_executor_job(
            statistics_during_period, hass, _LONG_AGO, None, {entity_id}, period, None, {"change"}
        )
        return found.get(entity_id, [])

    async def use(self, entity_id, period="month"):
        """In each period that has rows, the oldest first."""
        return [round(row["change"], 6) for row in await self.rows(entity_id, period)]


def _wait_for_the_recorder(home):
    """Its thread takes seconds for a month of rows, in which the clock would skip hours."""
    recorder = get_instance(home.hass)
    queue_task = recorder.queue_task

    def queue_and_track(task):
        if isinstance(task, SynchronizeTask):
            home.clock._track(task.future)
        queue_task(task)

    recorder.queue_task = queue_and_track
