"""Setting up the connection to a network server, changing it, and renewing its login."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import CONF_HOST, CONF_PASSWORD, CONF_USERNAME
from homeassistant.data_entry_flow import AbortFlow

from ....const import CONF_LINK
from ....history.dashboard import Kind
from ....links.link import LinkError
from ....readings.names import plain
from ....user_input import InputError
from ...dashboard_steps import DashboardSteps
from ...flows import Answers, connection_title, show_form, update_connection
from ..home_assistant_server import connected_servers
from ..settings import (
    CONF_ADD_AUTOMATICALLY,
    CONF_PROVIDER,
    CONF_SERVER,
    HOME_ASSISTANT,
    INTEGRATION,
    OWN_BROKER,
    THINGS_NETWORK,
    link_for,
)
from .servers import SERVERS, for_changing, provider_field
from .twins import twins_of


class LorawanSteps(ConfigFlow, DashboardSteps):
    """The kind of server, then one form whose answers are tried."""

    async def async_step_lorawan(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask where the uplinks come from."""
        return self.async_show_menu(step_id="lorawan", menu_options=self._lorawan_menu())

    async def async_step_lorawan_reconfigure(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Change the server or its settings. The meters stay."""
        return self.async_show_menu(
            step_id="lorawan_reconfigure", menu_options=self._lorawan_menu()
        )

    async def async_step_lorawan_integration(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """A server that Home Assistant is connected to itself."""
        return await self._lorawan_form(INTEGRATION, user_input)

    async def async_step_lorawan_things_network(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """The preset."""
        return await self._lorawan_form(THINGS_NETWORK, user_input)

    async def async_step_lorawan_home_assistant(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """The broker of the MQTT integration."""
        return await self._lorawan_form(HOME_ASSISTANT, user_input)

    async def async_step_lorawan_own_broker(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Any other broker."""
        return await self._lorawan_form(OWN_BROKER, user_input)

    async def async_step_reauth(self, entry_data: Mapping[str, Any]) -> ConfigFlowResult:
        """The broker has refused the login."""
        return await self.async_step_lorawan_login()

    async def async_step_lorawan_login(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for a new API key, or a new user name and password."""
        entry = self._get_reauth_entry()
        kind = entry.data[CONF_SERVER]
        shown, fault = _answers(entry.data), None
        if user_input is not None:
            shown = {**shown, CONF_USERNAME: "", **user_input}
            try:
                data = await self._lorawan_data(kind, shown, entry)
                return update_connection(self, entry, data, self._lorawan_title)
            except (InputError, LinkError) as error:
                fault = error
        return show_form(
            self, "lorawan_login", SERVERS[kind].login, shown, fault, title=plain(entry.title)
        )

    def _lorawan_menu(self) -> list[str]:
        has_servers = bool(connected_servers(self.hass))
        return [f"lorawan_{kind}" for kind in SERVERS if kind != INTEGRATION or has_servers]

    async def _lorawan_form(self, kind: str, answers: Answers | None) -> ConfigFlowResult:
        step, fields = f"lorawan_{kind}", SERVERS[kind].fields
        entry = self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        if kind == INTEGRATION:
            fields = {**provider_field(connected_servers(self.hass)), **fields}
        if entry:
            fields = for_changing(fields)
        if answers is None:
            return show_form(self, step, fields, _answers(entry.data, kind) if entry else None)
        try:
            data = await self._lorawan_data(kind, answers, entry)
        except (InputError, LinkError) as fault:
            return show_form(self, step, fields, answers, fault)
        if not entry:
            return await self._lorawan_create(data)
        return update_connection(self, entry, data, self._lorawan_title)

    async def _lorawan_create(self, data: dict[str, Any]) -> ConfigFlowResult:
        """Meters that add themselves pass no dialog, so the dashboard is offered here."""

        def create(options: dict[str, Any]) -> ConfigFlowResult:
            self._lorawan_refuse_twin(data)  # Another dialog may have ended meanwhile.
            title = self._lorawan_title(data)
            return self.async_create_entry(title=title, data=data, options=options)

        if not data[CONF_ADD_AUTOMATICALLY]:
            return create({})
        result: ConfigFlowResult = await self.offer_first_meter(Kind.HEAT, create)
        return result

    async def _lorawan_data(
        self, kind: str, answers: Answers, entry: ConfigEntry | None = None
    ) -> dict[str, Any]:
        """An entry's data that has connected, or else `InputError` or `LinkError`."""
        data = {
            CONF_LINK: "lorawan",
            CONF_SERVER: kind,
            CONF_ADD_AUTOMATICALLY: answers.get(CONF_ADD_AUTOMATICALLY, True),
            **SERVERS[kind].to_data(answers),
        }
        # An empty password keeps the stored one, but that is never shown to another host.
        login = (CONF_HOST, CONF_USERNAME)
        if entry and all(key in data and data[key] == entry.data.get(key) for key in login):
            data[CONF_PASSWORD] = data[CONF_PASSWORD] or entry.data[CONF_PASSWORD]
        self._lorawan_refuse_twin(data, entry)
        link = link_for(self.hass, data)
        await link.open()
        await link.close()
        return data

    def _lorawan_refuse_twin(self, data: Answers, entry: ConfigEntry | None = None) -> None:
        """Twins that an earlier release let in can still be changed."""
        before = twins_of(self.hass, entry.data) if entry else set()
        if twins_of(self.hass, data) - before:
            raise AbortFlow("already_configured")

    def _lorawan_title(self, data: Mapping[str, Any]) -> str:
        provider = self.hass.config_entries.async_get_entry(data.get(CONF_PROVIDER, ""))
        place = provider.title if provider else data.get(CONF_HOST, "MQTT")
        return connection_title(self.hass, "lorawan", place)


def _answers(data: Mapping[str, Any], kind: str | None = None) -> Answers:
    """What the form of a kind of server shows of an entry."""
    own = data[CONF_SERVER]
    shown = SERVERS[own].to_answers(data) if kind in (own, None) else {}
    return shown | {CONF_ADD_AUTOMATICALLY: data[CONF_ADD_AUTOMATICALLY]}
