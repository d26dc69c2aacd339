"""What the dialogs of all links share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import (
    ConfigEntry,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentry,
    ConfigSubentryData,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow, FlowHandler, FlowResult
from homeassistant.helpers import selector
from homeassistant.helpers.selector import TextSelector, TextSelectorConfig, TextSelectorType

from ..links.port import port_name
from ..readings.names import word
from .errors import Fault, explain
from .meter import Meter
from .subentries import add_subentry

type Answers = dict[str, Any]

PASSWORD = TextSelector(TextSelectorConfig(type=TextSelectorType.PASSWORD, autocomplete="off"))
PORT_NUMBER = selector.NumberSelector(
    selector.NumberSelectorConfig(min=1, max=65535, mode=selector.NumberSelectorMode.BOX)
)


def options_of(labels: Mapping[str, str]) -> list[selector.SelectOptionDict]:
    """For a list in a form, from labels by their values."""
    return [selector.SelectOptionDict(value=name, label=label) for name, label in labels.items()]


def one_of(options: Iterable[str], translation_key: str) -> selector.SelectSelector:
    """A choice whose labels are under that key in the translations."""
    config = selector.SelectSelectorConfig(options=list(options), translation_key=translation_key)
    return selector.SelectSelector(config)


def dropdown(options: Iterable[str], translation_key: str) -> selector.SelectSelector:
    """As `one_of`, but folded up however few the options are."""
    config = selector.SelectSelectorConfig(
        options=list(options),
        translation_key=translation_key,
        mode=selector.SelectSelectorMode.DROPDOWN,
    )
    return selector.SelectSelector(config)


def tick_list(labels: Mapping[str, str]) -> selector.SelectSelector:
    """A box for each."""
    mode = selector.SelectSelectorMode.LIST
    config = selector.SelectSelectorConfig(options=options_of(labels), multiple=True, mode=mode)
    return selector.SelectSelector(config)


def show_form[R: FlowResult[Any, Any]](
    flow: FlowHandler[Any, R, Any],
    step: str,
    fields: Mapping[Any, Any],
    values: Mapping[str, Any] | None = None,
    fault: Fault | None = None,
    **placeholders: str,
) -> R:
    """A form that is filled with `values`, and names the cause of a fault."""
    cause, details = explain(fault) if fault else (None, {})
    return flow.async_show_form(
        step_id=step,
        data_schema=flow.add_suggested_values_to_schema(vol.Schema(fields), values),
        errors={"base": cause} if cause else None,
        description_placeholders=details | placeholders,
    )


def connection_title(hass: HomeAssistant, link: str, place: str) -> str:
    """Such as "Wired M-Bus (ttyUSB0)". `place` is a port, a URL or a host."""
    return f"{word(hass, f'link_{link}')} ({port_name(place).rstrip('/').rpartition('/')[2]})"


def update_connection(
    flow: ConfigFlow,
    entry: ConfigEntry,
    data: Mapping[str, Any],
    title_for: Callable[[Mapping[str, Any]], str],
) -> ConfigFlowResult:
    """Store new settings and reconnect. The entry's update listener follows only its meters."""
    is_renamed = entry.title != title_for(entry.data)
    title = entry.title if is_renamed else title_for(data)
    result = flow.async_update_and_abort(entry, data=data, title=title)
    flow.hass.config_entries.async_schedule_reload(entry.entry_id)
    return result


class MeterFlow[M: Meter](ConfigSubentryFlow):
    """Adds meters to a connection, or changes one."""

    @property
    def is_loaded(self) -> bool:
        """Whether the connection is running."""
        return self._get_entry().state is ConfigEntryState.LOADED

    @property
    def hub(self) -> Any:
        """The running connection. Ends the flow if there is none."""
        if not self.is_loaded:
            raise AbortFlow("not_loaded")
        return self._get_entry().runtime_data

    @property
    def subentry(self) -> ConfigSubentry:
        """That of the meter being reconfigured. Ends the flow if it is gone."""
        if subentry := self._get_entry().subentries.get(self._reconfigure_subentry_id):
            return subentry
        raise AbortFlow("meter_removed")

    @property
    def meter(self) -> M:
        """The one being reconfigured."""
        meter: M = self.hub.meters[self.subentry.subentry_id]
        return meter

    @property
    def added(self) -> set[str | None]:
        """The unique ids of the connection's meters."""
        return {subentry.unique_id for subentry in self._get_entry().subentries.values()}

    def add_meters(self, meters: Sequence[ConfigSubentryData]) -> SubentryFlowResult:
        """End the flow with those that were not added meanwhile."""
        if not (new := [meter for meter in meters if meter["unique_id"] not in self.added]):
            return self.async_abort(reason="already_configured")
        *others, last = new
        for meter in others:  # A flow's result holds only one.
            add_subentry(self.hass, self._get_entry(), meter)
        return self.async_create_entry(
            title=last["title"], data=last["data"], unique_id=last["unique_id"]
        )
