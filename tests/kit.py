"""Using the integration as a person does: dialogs, states, actions, repairs and the history."""

from datetime import timedelta

from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.statistics import statistics_during_period
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
    do_adhoc_statistics,
)

from custom_components.mbus.diagnostics import async_get_config_entry_diagnostics
from tests.clock import START
from tests.texts import check_message, check_step

DOMAIN = "mbus"


class Dialog:
    """A flow of any kind. `step` is what it shows now."""

    def __init__(self, home, manager, step, repair=None):
        self._home, self._manager, self.step = home, manager, step
        handler = step["handler"]
        usual = ("config",) if handler == DOMAIN else ("config_subentries", handler[1])
        self._texts = ("issues", repair, "fix_flow") if repair else usual
        check_step(self._texts, step)

    async def answer(self, *answers):
        """One answer a step: an option for a menu, a dict for a form. Progress is waited for."""
        for answer in answers:
            await self.begin(answer)
            await self.wait()
        return self

    async def begin(self, answer):
        """Answer without waiting through a progress step."""
        if self.step["type"] is FlowResultType.MENU:
            answer = {"next_step_id": answer}
        await self._configure(answer)

    async def wait(self):
        while self.step["type"] is FlowResultType.SHOW_PROGRESS:
            await self._home.clock.run(0.5)
            await self._configure(None)
        if self.step["type"] in (FlowResultType.CREATE_ENTRY, FlowResultType.ABORT):
            await self._home.settle()
        return self

    def close(self):
        self._manager.async_abort(self.step["flow_id"])

    @property
    def error(self):
        [error] = self.step["errors"].values()
        return error

    def labels(self, field):
        """What a list in the form offers."""
        return [
            option["label"] for option in self.step["data_schema"].schema[field].config["options"]
        ]

    async def _configure(self, answer):
        configure = self._manager.async_configure(self.step["flow_id"], answer)
        self.step = await self._home.clock.finish(configure)
        check_step(self._texts, self.step)


class Home:
    """A Home Assistant on a moved clock."""

    def __init__(self, hass, clock):
        self.hass, self.clock = hass, clock

    async def settle(self):
        await self.clock.finish(self.hass.async_block_till_done())

    async def add_integration(self, *answers):
        return await self._open(self.hass.config_entries.flow, DOMAIN, {"source": "user"}, answers)

    async def reconfigure(self, entry, *answers):
        context = {"source": "reconfigure", "entry_id": entry.entry_id}
        return await self._open(self.hass.config_entries.flow, DOMAIN, context, answers)

    async def add_meter(self, entry, *answers):
        return await self._open_subentry(entry, {"source": "user"}, answers)

    async def reconfigure_meter(self, entry, title, *answers):
        context = {"source": "reconfigure", "subentry_id": self.subentry(entry, title).subentry_id}
        return await self._open_subentry(entry, context, answers)

    async def remove_meter(self, entry, title):
        subentry_id = self.subentry(entry, title).subentry_id
        self.hass.config_entries.async_remove_subentry(entry, subentry_id)
        await self.settle()

    async def repair(self, kind, *answers):
        assert await async_setup_component(self.hass, "repairs", {})
        data = {"issue_id": self.issues()[kind].issue_id}
        manager = repairs_flow_manager(self.hass)
        step = await manager.async_init(DOMAIN, data=data)
        return await Dialog(self, manager, step, kind).answer(*answers)

    async def unload(self, entry):
        assert await self.clock.finish(self.hass.config_entries.async_unload(entry.entry_id))
        await self.settle()

    async def load(self, entry):
        await self.clock.finish(self.hass.config_entries.async_setup(entry.entry_id))
        await self.settle()

    async def restart(self, entry, after=0):
        """All that the integration knows afterwards comes from what it stored."""
        await self.unload(entry)
        self.clock.jump(after)
        await self.load(entry)

    async def enable(self, entry, *entity_ids):
        for entity_id in entity_ids:
            er.async_get(self.hass).async_update_entity(entity_id, disabled_by=None)
        await self.restart(entry)

    async def call(self, action, *, response=False, context=None, **data):
        call = self.hass.services.async_call(
            *action.split("."), data, blocking=True, return_response=response, context=context
        )
        try:
            return await self.clock.finish(call)
        except HomeAssistantError as error:
            if error.translation_domain == DOMAIN:
                path = ("exceptions", error.translation_key, "message")
                check_message(path, error.translation_placeholders)
            raise

    def state(self, entity_id):
        state = self.hass.states.get(entity_id)
        assert state, f"no {entity_id} among {self.hass.states.async_entity_ids()}"
        return state.state

    def attributes(self, entity_id):
        return self.hass.states.get(entity_id).attributes

    async def until(self, entity_id, state, limit=120):
        """Let time pass until an entity has a state."""

        def is_reached():
            return (now := self.hass.states.get(entity_id)) and now.state == state

        try:
            await self.clock.until(is_reached, limit, step=max(0.05, limit / 500))
        except AssertionError:
            assert self.state(entity_id) == state

    def entities(self, entry):
        return er.async_entries_for_config_entry(er.async_get(self.hass), entry.entry_id)

    def device(self, name):
        devices = [
            device
            for entry in self.hass.config_entries.async_entries(DOMAIN)
            for device in dr.async_entries_for_config_entry(dr.async_get(self.hass), entry.entry_id)
        ]
        [device] = (device for device in devices if device.name == name)
        return device

    def subentry(self, entry, title):
        [subentry] = (each for each in entry.subentries.values() if each.title == title)
        return subentry

    def issues(self):
        """Our repairs, by kind."""
        issues = ir.async_get(self.hass).issues.values()
        ours = {issue.translation_key: issue for issue in issues if issue.domain == DOMAIN}
        for kind, issue in ours.items():
            for text in ("title",) if issue.is_fixable else ("title", "description"):
                check_message(("issues", kind, text), issue.translation_placeholders)
        return ours

    async def diagnostics(self, entry):
        return await async_get_config_entry_diagnostics(self.hass, entry)

    async def _open_subentry(self, entry, context, answers):
        handler = (entry.entry_id, f"{entry.data['link']}_meter")
        return await self._open(self.hass.config_entries.subentries, handler, context, answers)

    async def _open(self, manager, handler, context, answers):
        step = await self.clock.finish(manager.async_init(handler, context=context))
        return await (await Dialog(self, manager, step).wait()).answer(*answers)


class History:
    """The real recorder's statistics."""

    PERIOD = timedelta(minutes=5)

    def __init__(self, home):
        self._home = home

    async def booked(self, entity_id):
        """End the present five minutes, and give the sum that the energy dashboard works with."""
        hass, now = self._home.hass, dt_util.utcnow()
        start = now - (now - START) % self.PERIOD
        await async_wait_recording_done(hass)
        self._home.clock.jump((start + self.PERIOD - now).total_seconds() + 1)
        do_adhoc_statistics(hass, start=start)
        await async_wait_recording_done(hass)
        rows = await get_instance(hass).async_add_executor_job(
            statistics_during_period, hass, START, None, {entity_id}, "5minute", None, {"sum"}
        )
        return round(rows[entity_id][-1]["sum"], 6)
