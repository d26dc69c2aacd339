"""Where the dialogs of the three links meet."""

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigEntryState,
    ConfigFlowResult,
    ConfigSubentryFlow,
)
from homeassistant.core import callback

from .connections.flows import Answers
from .connections.lorawan.flows.connection import LorawanSteps
from .connections.lorawan.flows.meter import LorawanMeterFlow
from .connections.wired.flows.connection import WiredSteps
from .connections.wired.flows.meter import WiredMeterFlow
from .connections.wireless.flows.connection import WirelessSteps
from .connections.wireless.flows.meter import WirelessMeterFlow
from .connections.wishes import async_wait_for_dashboard
from .const import CONF_LINK, DOMAIN
from .readings.names import async_load_words

_METER_FLOWS: dict[str, type[ConfigSubentryFlow]] = {
    "wired": WiredMeterFlow,
    "wireless": WirelessMeterFlow,
    "lorawan": LorawanMeterFlow,
}


class MBusConfigFlow(WiredSteps, WirelessSteps, LorawanSteps, domain=DOMAIN):
    """An entry is one connection. Each link brings the steps `<link>` and `<link>_reconfigure`."""

    VERSION = 1
    MINOR_VERSION = 1

    @classmethod
    @callback
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        """A connection's subentries are its meters."""
        link = config_entry.data[CONF_LINK]
        return {f"{link}_meter": _METER_FLOWS[link]}

    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        """Hold back the last page, which links to the dashboard."""
        if (entry := result["result"]).state is ConfigEntryState.LOADED:
            await async_wait_for_dashboard(list(entry.runtime_data.meters.values()))
        return await super().async_on_create_entry(result)

    async def async_step_user(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask how the meters are connected."""
        await async_load_words(self.hass)
        return self.async_show_menu(step_id="user", menu_options=list(_METER_FLOWS))

    async def async_step_reconfigure(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Go on to the link's own step."""
        link = self._get_reconfigure_entry().data[CONF_LINK]
        result: ConfigFlowResult = await getattr(self, f"async_step_{link}_reconfigure")()
        return result
