"""The dialog of a meter that sends by radio: how it opens, and the meter's settings."""

from datetime import timedelta

import voluptuous as vol
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import selector

from ....const import CONF_KEY
from ....readings.names import plain
from ....user_input import InputError
from ...flows import Answers, show_form
from ...medium_steps import MediumSteps
from ..keys import checked_key
from ..meter import WirelessMeter
from ..preselection import take_preselected
from ..settings import CONF_SILENCE_LIMIT
from ..silence import HOUR
from .asking_keys import KEY_FIELD
from .importing import ImportSteps
from .replacing import ReplaceSteps
from .taking_over import TakeOverSteps

_REMOVE_KEY = "remove_key"
_KEY_REMOVAL = {vol.Optional(_REMOVE_KEY, default=False): selector.BooleanSelector()}
_SILENCE = {
    vol.Optional(CONF_SILENCE_LIMIT): selector.DurationSelector(
        selector.DurationSelectorConfig(enable_day=True, enable_second=False)
    )
}


class WirelessMeterFlow(ImportSteps, ReplaceSteps, TakeOverSteps, MediumSteps[WirelessMeter]):
    """Adds meters, or changes one."""

    async def async_step_user(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """A meter whose Add button was pressed on the live page is chosen already."""
        chosen = take_preselected(self.hass)
        if not chosen and await self.async_has_meter_files():
            return self.async_show_menu(step_id="user", menu_options=["import_wmbusmeters", "pick"])
        return await self.show_list(chosen)

    async def async_step_reconfigure(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Offer what can be changed."""
        return self.async_show_menu(
            step_id="reconfigure",
            menu_options=["settings", "dashboard", *self.medium_options, "take_over", "replace"],
            description_placeholders={"name": plain(self.meter.subentry.title)},
        )

    async def async_step_settings(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """The key, and how long the meter may be silent."""
        meter, fault = self.meter, None
        data = meter.subentry.data
        if user_input is not None:
            changes: Answers = {CONF_SILENCE_LIMIT: _hours(user_input.get(CONF_SILENCE_LIMIT))}
            try:
                if (typed := user_input.get(CONF_KEY, "").strip()) or user_input.get(_REMOVE_KEY):
                    changes[CONF_KEY] = checked_key(typed, meter.heard)
                entry = self._get_entry()
                return self.async_update_and_abort(entry, meter.subentry, data_updates=changes)
            except InputError as error:
                fault = error
        fields = KEY_FIELD | (_KEY_REMOVAL if data[CONF_KEY] else {}) | _SILENCE
        shown = user_input or {CONF_SILENCE_LIMIT: _duration(data[CONF_SILENCE_LIMIT])}
        learnt = str(round(meter.silence.limit / HOUR))
        return show_form(self, "settings", fields, shown, fault, hours=learnt)


def _hours(duration: Answers | None) -> float | None:
    """The form cannot be emptied once it was filled in, so zero stands for no limit too."""
    return (duration and cv.time_period_dict(duration).total_seconds() / HOUR) or None


def _duration(hours: float | None) -> Answers | None:
    if not hours:
        return None
    length = timedelta(minutes=round(60 * hours))
    whole_hours, minutes = divmod(length.seconds // 60, 60)
    return {"days": length.days, "hours": whole_hours, "minutes": minutes}
