"""Letting a meter that was added before take over any old sensor."""

import voluptuous as vol
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import Platform
from homeassistant.helpers import selector

from ....readings.names import plain
from ....user_input import InputError
from ...dashboard_source import main_of
from ...flows import Answers, MeterFlow, show_form
from ...take_over import TakeOver
from ..meter import WirelessMeter
from ..old_sensors import NOT_TAKEN_OVER

_OLD = "old_sensor"
_TOTAL = "total"


class TakeOverSteps(MeterFlow[WirelessMeter]):
    """Choose the two sensors, see their readings, and confirm."""

    _chosen: Answers

    async def async_step_take_over(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """A statistic outlives its sensor, so one that was removed can be chosen too."""
        if user_input is None:
            total = main_of(self.meter).total
            return self._show_sensors({_TOTAL: total.key} if total else {})
        self._chosen = user_input
        return await self.async_step_confirm_take_over()

    async def async_step_confirm_take_over(
        self, user_input: Answers | None = None
    ) -> SubentryFlowResult:
        """Show both readings."""
        meter, chosen = self.meter, self._chosen
        take_over = TakeOver(meter, chosen[_TOTAL], chosen[_OLD])
        try:
            if user_input is None:
                texts = await take_over.async_check()
                return show_form(self, "confirm_take_over", {}, None, None, **texts)
            await take_over.async_carry_out()
        except InputError as fault:
            return self._show_sensors(chosen, fault)
        meter.issues.clear(NOT_TAKEN_OVER)
        texts = {"old": plain(chosen[_OLD])}
        return self.async_abort(reason="taken_over", description_placeholders=texts)

    def _show_sensors(self, shown: Answers, fault: InputError | None = None) -> SubentryFlowResult:
        meter = self.meter
        totals = [
            selector.SelectOptionDict(value=key, label=sensor.name or sensor.original_name or key)
            for key, reading in meter.readings.items()
            if reading.total and (sensor := meter.registry_entry(Platform.SENSOR, key))
        ]
        if not totals:
            return self.async_abort(reason="take_over_no_reading")
        mode = selector.SelectSelectorMode.DROPDOWN
        fields = {
            # Without a default, the frontend shows nothing of a form with this selector.
            vol.Required(_OLD, default=""): selector.StatisticSelector(
                selector.StatisticSelectorConfig()
            ),
            vol.Required(_TOTAL): selector.SelectSelector(
                selector.SelectSelectorConfig(options=totals, mode=mode)
            ),
        }
        return show_form(self, "take_over", fields, shown, fault, name=plain(meter.subentry.title))
