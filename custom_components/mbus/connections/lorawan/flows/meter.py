"""Adding a module by hand, giving a price, and handing a meter's history to another."""

from contextlib import suppress
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.helpers import selector

from ....history import dashboard
from ....meters.cmi41xx import is_elvaco
from ....readings.names import meter_label, plain
from ....user_input import InputError, parse_hex
from ...dashboard_steps import DashboardMeterFlow
from ...flows import Answers, options_of, show_form
from ...medium_steps import MediumSteps
from ..hub import LorawanHub
from ..meter import LorawanMeter
from ..settings import subentry_for
from .price import PRICE_FIELDS, with_price

CONF_DEV_EUI = "dev_eui"
_EUI_BYTES = 8


class LorawanMeterFlow(DashboardMeterFlow[LorawanMeter], MediumSteps[LorawanMeter]):
    """Modules that have been heard are offered, and any DevEUI can be typed."""

    hub: LorawanHub
    _successor = ""
    _shown_step = ""  # A module may add itself while the question is open.

    async def async_step_user(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Add a module that was removed, or that was not added automatically."""
        fields = _fields(self._heard())
        if user_input is None:
            return show_form(self, "user", fields)
        try:
            dev_eui = _parse_eui(user_input[CONF_DEV_EUI])
        except InputError as fault:
            return show_form(self, "user", fields, user_input, fault)
        heard = self.hub.heard.get(dev_eui)
        subentry = subentry_for(self.hass, dev_eui, self._meter_id(dev_eui))
        return await self.offer_meters([(subentry, heard.arrival.telegram if heard else None)])

    async def async_step_reconfigure(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Ask what to change. A sensor takes its price in the energy dashboard."""
        meter = self.meter
        return self.async_show_menu(
            step_id="reconfigure",
            menu_options=[
                "dashboard",
                *["price"] * bool(meter.recommended_statistic),
                *self.medium_options,
                "replace",
            ],
            description_placeholders={"name": plain(meter.subentry.title)},
        )

    async def async_step_price(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Ask for a price or a price entity. With neither, no more cost is added."""
        meter, fault = self.meter, None
        if user_input is not None:
            try:
                data = with_price(self.hass, meter.subentry.data, user_input)
            except InputError as error:
                fault = error
            else:
                self.hass.config_entries.async_update_subentry(
                    self._get_entry(), meter.subentry, data=data
                )
                return self.async_abort(reason=await self._show_cost())
        shown = meter.subentry.data if user_input is None else user_input
        texts = {"name": plain(meter.subentry.title), "currency": self.hass.config.currency}
        return show_form(self, "price", PRICE_FIELDS, shown, fault, **texts)

    async def async_step_replace(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Ask which module reads the meter from now on."""
        meter = self.meter
        added = {
            dev_eui: f"{other.subentry.title} · {dev_eui}"
            for dev_eui, other in reversed(self.hub.by_eui.items())
        }
        fields, name = _fields(self._heard() | added), plain(meter.subentry.title)
        if user_input is None:
            return show_form(self, "replace", fields, name=name)
        try:
            self._successor = _parse_eui(user_input[CONF_DEV_EUI])
        except InputError as fault:
            return show_form(self, "replace", fields, user_input, fault, name=name)
        return await self.async_step_confirm_replace()

    async def async_step_confirm_replace(
        self, user_input: Answers | None = None
    ) -> SubentryFlowResult:
        """Show the old meter and the new one. A module that has a device of its own loses that."""
        meter, dev_eui, entry = self.meter, self._successor, self._get_entry()
        meter_id, other = self._meter_id(dev_eui), self.hub.by_eui.get(dev_eui)
        lost = other.subentry if other and other is not meter else None
        if user_input is None or (lost and self._shown_step != "take_over"):
            self._shown_step = "take_over" if lost else "confirm_replace"
            old, new = f"{meter.subentry.title} · {meter.dev_eui}", self._module_label(dev_eui)
            names = {
                "old": plain(old),
                "new": plain(new),
                "other": plain(lost.title if lost else ""),
            }
            return show_form(self, self._shown_step, {}, None, None, **names)
        if lost:
            self.hass.config_entries.async_remove_subentry(entry, lost.subentry_id)
        if other is not meter and meter_id and meter_id == meter.meter_id:
            # Only the module is new. What the meter counted meanwhile is real use.
            self.hass.config_entries.async_update_subentry(entry, meter.subentry, unique_id=dev_eui)
        else:
            meter.replace(dev_eui)
        return self.async_abort(reason="replaced")

    async_step_take_over = async_step_confirm_replace

    async def _show_cost(self) -> str:
        """Put the cost beside the meter, if that is in the dashboard. Gives the last page's key."""
        meter = self.meter
        if not meter.cost_statistic:
            return "no_price"
        if dashboard.has_dashboard(self.hass):
            with suppress(dashboard.DashboardError):  # The page says how to do it by hand.
                await dashboard.async_add_cost(self.hass, meter.statistic.id, meter.cost_statistic)
        return "price_set"

    def _heard(self) -> dict[str, str]:
        """The modules that are not added: those heard, then those that the server only lists."""
        hub = self.hub
        labels = {dev_eui: self._module_label(dev_eui) for dev_eui in reversed(hub.heard)}
        for dev_eui, name in hub.link.devices.items():
            if is_elvaco(dev_eui) and dev_eui not in hub.by_eui:
                labels.setdefault(dev_eui, f"{name} · {dev_eui}")
        return labels

    def _module_label(self, dev_eui: str) -> str:
        """With the meter that was last heard behind that module."""
        heard, meter = self.hub.heard.get(dev_eui), self.hub.by_eui.get(dev_eui)
        arrival = heard.arrival if heard else meter.latest if meter else None
        telegram = arrival.telegram if arrival else None
        return meter_label(self.hass, telegram, dev_eui) if telegram else dev_eui

    def _meter_id(self, dev_eui: str) -> str | None:
        if heard := self.hub.heard.get(dev_eui):
            return heard.arrival.meter_id
        meter = self.hub.by_eui.get(dev_eui)
        return meter.meter_id if meter else None


def _fields(labels: dict[str, str]) -> dict[Any, Any]:
    if not labels:
        return {vol.Required(CONF_DEV_EUI): selector.TextSelector()}
    config = selector.SelectSelectorConfig(options=options_of(labels), custom_value=True)
    # With no default the page picks the first, and one click would give it a meter's history.
    return {vol.Required(CONF_DEV_EUI, default=""): selector.SelectSelector(config)}


def _parse_eui(typed: str) -> str:
    try:
        # The Things Stack proposes "eui-" and the DevEUI as a device's name.
        eui = parse_hex(typed.strip().lower().removeprefix("eui-"))
    except InputError:
        eui = b""
    if len(eui) != _EUI_BYTES:
        raise InputError("dev_eui_invalid")
    return eui.hex().upper()
