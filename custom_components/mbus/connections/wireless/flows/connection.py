"""Setting up a receiver, and changing it."""

import asyncio
from collections.abc import Mapping
from typing import Any

import voluptuous as vol
from homeassistant.components import usb
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    SOURCE_USER,
    ConfigEntry,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
    FlowType,
    SubentryFlowContext,
)
from homeassistant.const import CONF_DEVICE, CONF_PORT
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers import selector
from homeassistant.helpers.service_info.usb import UsbServiceInfo

from ....const import CONF_LINK
from ....links.link import LinkError
from ....links.mqtt import is_topic_filter
from ....readings.names import async_load_words, plain, word
from ....user_input import InputError
from ...flows import Answers, connection_title, show_form, update_connection
from ...ports import async_check_port
from ..settings import (
    CONF_KIND,
    CONF_TOPIC,
    LINK,
    MQTT,
    NO_RECEIVER,
    SUBENTRY_TYPE,
)
from . import listener, port

_OTHER_SOURCES = ["wireless_mqtt", "wireless_listen", "wireless_none"]
# A stick's stable path is far too long for a title, which its entities' ids are made of.
_SHORT_NAMES = {
    "im871a": "iM871A",
    "iu891a": "iU891A",
    "amb8465": "AMB8465",
    "cul": "CUL",
    "rc1180": "RC1180",
    MQTT: "MQTT",
}
_NO_PORT = "other_source"
_FIRST_FIELDS = {
    **port.PORT_FIELD,
    vol.Optional(_NO_PORT): selector.BooleanSelector(),
    **port.ADVANCED_SECTION,
}
_MQTT_FIELDS = {vol.Required(CONF_TOPIC): selector.TextSelector()}


class WirelessSteps(ConfigFlow):
    """Where telegrams come from. The dialog for the first meter follows by itself."""

    _receiver: Mapping[str, Any] = {}
    _is_own_source = False  # The connection that is being reconfigured has it already.
    _probe: asyncio.Task[dict[str, Any]] | None = None
    _probe_fault: LinkError | None = None

    async def async_step_wireless(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the port, or for another source."""
        if user_input is None:
            shown = port.answers_of(self._receiver)
            fault, self._probe_fault = self._probe_fault, None
            return show_form(self, "wireless", _FIRST_FIELDS, shown, fault)
        if user_input.get(_NO_PORT) or not user_input.get(CONF_DEVICE, "").strip():
            return await self.async_step_wireless_source()
        await self._choose_receiver(port.data_of(user_input))
        return await self.async_step_wireless_probe()

    async def async_step_wireless_source(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Offer the sources that need no port."""
        options = [*_OTHER_SOURCES, "wireless"]
        return self.async_show_menu(step_id="wireless_source", menu_options=options)

    async def async_step_wireless_reconfigure(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Offer every source. The meters stay."""
        self._receiver = self._get_reconfigure_entry().data
        options = ["wireless", *_OTHER_SOURCES]
        return self.async_show_menu(step_id="wireless_reconfigure", menu_options=options)

    async def async_step_usb(self, discovery_info: UsbServiceInfo) -> ConfigFlowResult:
        """Offer a stick that was plugged in. Its port is not opened yet."""
        await self.async_set_unique_id(usb.usb_unique_id_from_service_info(discovery_info))
        self._abort_if_unique_id_configured()
        device = await self.hass.async_add_executor_job(usb.get_serial_by_id, discovery_info.device)
        await self._choose_receiver(port.data_of({CONF_DEVICE: device}))
        await async_load_words(self.hass)
        self.context["title_placeholders"] = {"name": discovery_info.description or device}
        return await self.async_step_wireless_usb()

    async def async_step_wireless_usb(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask before the stick is touched."""
        if user_input is not None:
            await self._choose_receiver(self._receiver)  # It may have been added meanwhile.
            return await self.async_step_wireless_probe()
        self._set_confirm_only()
        name = plain(self.context["title_placeholders"]["name"])
        return show_form(self, "wireless_usb", {}, name=name)

    async def async_step_wireless_probe(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Talk to the stick. Closing the dialog cancels the task, which frees the port."""
        if not self._probe:
            self._probe = self.hass.async_create_background_task(
                self._try_receiver(), "M-Bus stick detection", eager_start=False
            )
        if not self._probe.done():
            return self.async_show_progress(
                step_id="wireless_probe",
                progress_action="wireless_probe",
                progress_task=self._probe,
            )
        task, self._probe = self._probe, None
        try:
            self._receiver = task.result()
        except LinkError as fault:
            self._probe_fault = fault
            return self.async_show_progress_done(next_step_id="wireless")
        return self.async_show_progress_done(next_step_id="wireless_done")

    async def async_step_wireless_mqtt(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the topic."""
        if user_input is None:
            return show_form(self, "wireless_mqtt", _MQTT_FIELDS, self._receiver)
        if not is_topic_filter(topic := user_input[CONF_TOPIC].strip()):
            fault = InputError("topic_invalid")
            return show_form(self, "wireless_mqtt", _MQTT_FIELDS, user_input, fault)
        data = {CONF_KIND: MQTT, CONF_TOPIC: topic}
        return await self._use_receiver("wireless_mqtt", _MQTT_FIELDS, user_input, data)

    async def async_step_wireless_listen(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for the port that radios send to, and who may."""
        step, fields = "wireless_listen", listener.FIELDS
        if user_input is None:
            return show_form(self, step, fields, listener.answers_of(self._receiver))
        try:
            data = listener.data_of(user_input)
        except InputError as fault:
            return show_form(self, step, fields, user_input, fault)
        return await self._use_receiver(step, fields, user_input, data)

    async def async_step_wireless_none(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Take telegrams from the action alone."""
        self._receiver = {CONF_KIND: NO_RECEIVER}
        return await self.async_step_wireless_done()

    async def async_step_wireless_done(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Store the settings, which have been tried."""
        await self._choose_receiver(self._receiver)
        data = {**self._receiver, CONF_LINK: LINK}
        if not (entry := self._receiver_entry):
            return self.async_create_entry(title=self._receiver_title(data), data=data)
        return update_connection(self, entry, data, self._receiver_title)

    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        """Go straight on to the first meter."""
        entry = result["result"]
        if entry.data[CONF_LINK] != LINK or entry.state is not ConfigEntryState.LOADED:
            return await super().async_on_create_entry(result)
        step = await self.hass.config_entries.subentries.async_init(
            (entry.entry_id, SUBENTRY_TYPE), context=SubentryFlowContext(source=SOURCE_USER)
        )
        result["next_flow"] = (FlowType.CONFIG_SUBENTRIES_FLOW, step["flow_id"])
        return result

    @property
    def _receiver_entry(self) -> ConfigEntry | None:
        return self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None

    async def _choose_receiver(self, data: Mapping[str, Any]) -> None:
        """End the flow if another connection has the same source."""
        self._receiver, own = data, self._receiver_entry
        if CONF_DEVICE in data:
            self._is_own_source = await async_check_port(self.hass, data[CONF_DEVICE], own)
            return
        entries = self._async_current_entries(include_ignore=False)
        holders = [entry for entry in entries if _source(entry.data) == _source(data)]
        self._is_own_source = own in holders
        if holders and not self._is_own_source:
            raise AbortFlow("already_configured")

    async def _use_receiver(
        self, step: str, fields: Mapping[Any, Any], answers: Answers, data: dict[str, Any]
    ) -> ConfigFlowResult:
        await self._choose_receiver(data)
        try:
            await self._try_receiver()
        except LinkError as fault:
            return show_form(self, step, fields, answers, fault)
        return await self.async_step_wireless_done()

    async def _try_receiver(self) -> dict[str, Any]:
        data, entry = dict(self._receiver), self._receiver_entry
        if not (entry and self._is_own_source):
            return await port.async_tried(self.hass, data)
        try:  # A port cannot be opened twice.
            await asyncio.shield(self.hass.config_entries.async_unload(entry.entry_id))
            return await port.async_tried(self.hass, data)
        finally:
            self.hass.config_entries.async_schedule_reload(entry.entry_id)

    def _receiver_title(self, data: Mapping[str, Any]) -> str:
        kind = data[CONF_KIND]
        if kind == NO_RECEIVER:
            return word(self.hass, "link_wireless")
        place = _SHORT_NAMES.get(kind) or data.get(CONF_DEVICE)
        place = place or f"{word(self.hass, 'port')} {data[CONF_PORT]}"
        return connection_title(self.hass, LINK, place)


def _source(data: Mapping[str, Any]) -> tuple[object, ...]:
    """Of a receiver that has no port of a stick or a gateway."""
    return data.get(CONF_KIND), data.get(CONF_TOPIC), data.get(CONF_PORT)
