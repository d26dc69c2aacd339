"""Setting up a bus, and changing its port."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigFlow, ConfigFlowResult, ConfigSubentryData
from homeassistant.const import CONF_DEVICE
from homeassistant.data_entry_flow import SectionConfig, section
from homeassistant.helpers import selector

from ....const import CONF_BAUD, CONF_LINK
from ....links.link import LinkError
from ....links.port import port_url
from ....links.wired.master import Master
from ...dashboard_steps import DashboardSteps
from ...flows import Answers, connection_title, show_form, update_connection
from ..candidates import Candidate
from ..settings import BAUDS, CONF_ALLOWANCE, DEFAULT_BAUD, master_for
from .finding import FindingSteps

_ADVANCED = "advanced"
_ADVANCED_FIELDS = {
    vol.Optional(CONF_BAUD, default=str(DEFAULT_BAUD)): selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(baud) for baud in BAUDS], mode=selector.SelectSelectorMode.DROPDOWN
        )
    ),
    vol.Optional(CONF_ALLOWANCE): selector.NumberSelector(
        selector.NumberSelectorConfig(
            min=20, max=10_000, unit_of_measurement="ms", mode=selector.NumberSelectorMode.BOX
        )
    ),
}
_FIELDS = {
    vol.Required(CONF_DEVICE): selector.SerialPortSelector(),
    vol.Optional(_ADVANCED): section(vol.Schema(_ADVANCED_FIELDS), SectionConfig(collapsed=True)),
}


class WiredSteps(ConfigFlow, FindingSteps, DashboardSteps):
    """The port, a scan, and the meters found."""

    other_ways = ("wired", "no_meters")

    _bus_data: dict[str, Any] | None = None

    async def async_step_wired(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the port."""
        if user_input is None:
            return show_form(self, "wired", _FIELDS, self._bus_data and _answers(self._bus_data))
        if fault := await self._try_port(user_input):
            return show_form(self, "wired", _FIELDS, user_input, fault)
        result: ConfigFlowResult = await self.async_step_search()
        return result

    async def async_step_wired_reconfigure(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Change the port or its settings. The meters stay."""
        entry = self._get_reconfigure_entry()
        if user_input is None:
            return show_form(self, "wired_reconfigure", _FIELDS, _answers(entry.data))
        if fault := await self._try_port(user_input, in_use=entry.data[CONF_DEVICE]):
            return show_form(self, "wired_reconfigure", _FIELDS, user_input, fault)
        return update_connection(self, entry, _data(user_input), self._bus_title)

    async def async_step_no_meters(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Keep the bus, and add meters later."""
        return await self.finish([])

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

        def create(meters: list[ConfigSubentryData]) -> ConfigFlowResult:
            self._async_abort_entries_match({CONF_DEVICE: data[CONF_DEVICE]})
            for candidate in picked:
                candidate.hand_over(self.hass)
            title = self._bus_title(data)
            return self.async_create_entry(title=title, data=data, subentries=meters)

        meters = [(each.as_subentry(self.hass), each.telegram) for each in picked]
        result: ConfigFlowResult = await self.offer_dashboard(meters, create)
        return result

    def _bus_title(self, data: Mapping[str, Any]) -> str:
        return connection_title(self.hass, "wired", data[CONF_DEVICE])

    async def _try_port(self, answers: Answers, in_use: str | None = None) -> LinkError | None:
        self._bus_data = _data(answers)
        if self._bus_data[CONF_DEVICE] == in_use:
            return None
        self._async_abort_entries_match({CONF_DEVICE: self._bus_data[CONF_DEVICE]})
        try:
            async with self.bus():
                return None
        except LinkError as fault:
            return fault


def _data(answers: Answers) -> dict[str, Any]:
    advanced = answers.get(_ADVANCED, {})
    return {
        CONF_LINK: "wired",
        CONF_DEVICE: port_url(answers[CONF_DEVICE]),
        CONF_BAUD: int(advanced.get(CONF_BAUD, DEFAULT_BAUD)),
        CONF_ALLOWANCE: advanced.get(CONF_ALLOWANCE),
    }


def _answers(data: Any) -> Answers:
    advanced = {CONF_BAUD: str(data[CONF_BAUD]), CONF_ALLOWANCE: data[CONF_ALLOWANCE]}
    return {CONF_DEVICE: data[CONF_DEVICE], _ADVANCED: advanced}
