"""Setting up a bus, and changing its port."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import Any

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryData,
)
from homeassistant.const import CONF_DEVICE

from ....links.link import LinkError
from ....links.wired.master import Master
from ....user_input import InputError
from ...dashboard_steps import DashboardSteps
from ...errors import Fault
from ...flows import Answers, connection_title, show_form, update_connection
from ...ports import async_check_port
from ..candidates import Candidate
from ..settings import master_for
from . import bus_form
from .finding import FindingSteps


class WiredSteps(ConfigFlow, FindingSteps, DashboardSteps):
    """The port, a scan, and the meters found."""

    other_ways = ("wired", "no_meters")

    _bus_data: dict[str, Any] | None = None

    async def async_step_wired(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the port."""
        if user_input is None:
            answers = bus_form.answers_of(self._bus_data) if self._bus_data else {}
            return self._show_bus("wired", answers, None)
        answers = bus_form.tidied(user_input)
        if fault := await self._try_port(answers):
            return self._show_bus("wired", answers, fault)
        result: ConfigFlowResult = await self.async_step_search()
        return result

    async def async_step_wired_reconfigure(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Change the port or its settings. The meters stay."""
        entry = self._get_reconfigure_entry()
        if user_input is None:
            return self._show_bus("wired_reconfigure", bus_form.answers_of(entry.data), None)
        answers = bus_form.tidied(user_input)
        if fault := await self._try_port(answers, entry):
            return self._show_bus("wired_reconfigure", answers, fault)
        return update_connection(self, entry, bus_form.data_of(answers), self._bus_title)

    async def async_step_no_meters(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Keep the bus, and add meters later."""
        return await self.finish([])

    async def async_step_show_in_dashboard(self, user_input: Answers | None = None) -> Any:
        """Another dialog may have taken the port while this page was open."""
        if self._bus_data:
            await async_check_port(self.hass, self._bus_data[CONF_DEVICE])
        return await super().async_step_show_in_dashboard(user_input)

    @asynccontextmanager
    async def bus(self) -> AsyncIterator[Master]:
        """Open the port only while it is needed, so that a dialog left open holds nothing."""
        master = master_for(self._bus_data or {})
        await master.open()
        try:
            yield master
        finally:
            await master.close()

    async def finish(self, picked: list[Candidate]) -> ConfigFlowResult:
        """Create the entry with its meters."""
        data = self._bus_data or {}
        await async_check_port(self.hass, data[CONF_DEVICE])

        def create(meters: list[ConfigSubentryData]) -> ConfigFlowResult:
            for candidate in picked:
                candidate.hand_over(self.hass)
            title = self._bus_title(data)
            return self.async_create_entry(title=title, data=data, subentries=meters)

        meters = [(each.as_subentry(self.hass), each.telegram) for each in picked]
        result: ConfigFlowResult = await self.offer_dashboard(meters, create)
        return result

    def _bus_title(self, data: Mapping[str, Any]) -> str:
        return connection_title(self.hass, "wired", data[CONF_DEVICE])

    def _show_bus(self, step: str, answers: Answers, fault: Fault | None) -> ConfigFlowResult:
        return show_form(self, step, bus_form.fields(answers), answers, fault)

    async def _try_port(self, answers: Answers, own: ConfigEntry | None = None) -> Fault | None:
        try:
            self._bus_data = bus_form.data_of(answers)
            if not await async_check_port(self.hass, self._bus_data[CONF_DEVICE], own):
                async with self.bus():
                    pass
        except (InputError, LinkError) as fault:
            return fault
        return None
