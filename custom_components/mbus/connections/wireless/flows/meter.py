"""Adding a meter that sends by radio, changing one, and replacing one."""

import voluptuous as vol
from homeassistant.config_entries import SOURCE_RECONFIGURE, ConfigSubentryData, SubentryFlowResult
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers import selector

from ....const import CONF_IDENTITY, CONF_KEY
from ....readings.names import meter_title, plain
from ....user_input import InputError
from ...flows import PASSWORD, Answers, MeterFlow, show_form
from ...meter import free_identity
from ..keys import checked_key
from ..meter import WirelessMeter, unheard_title
from ..settings import CONF_SILENCE_LIMIT, SUBENTRY_TYPE
from ..silence import HOUR
from .choosing import Choice, async_options, choice_of

_METER = "meter"
_REMOVE_KEY = "remove_key"
_KEY = {vol.Optional(CONF_KEY): PASSWORD}
_KEY_REMOVAL = {vol.Optional(_REMOVE_KEY, default=False): selector.BooleanSelector()}
_SILENCE = {
    vol.Optional(CONF_SILENCE_LIMIT): selector.NumberSelector(
        selector.NumberSelectorConfig(
            min=0.1,
            max=366 * 24,
            step="any",
            unit_of_measurement="h",
            mode=selector.NumberSelectorMode.BOX,
        )
    )
}


class WirelessMeterFlow(MeterFlow[WirelessMeter]):
    """Pick a meter, then give its key if it needs one."""

    _choice: Choice

    async def async_step_user(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """List the meters that have been heard."""
        return await self._pick("user", user_input)

    async def async_step_key(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Ask for the key. A meter can be added while its owner waits for that."""
        choice, fault = self._choice, None
        if user_input is not None:
            typed = user_input.get(CONF_KEY, "").strip()
            try:
                key = typed and checked_key(typed, choice.heard, may_be_short=choice.is_lettered)
                return self._finish(key or None)
            except InputError as error:
                fault = error
        step = "key" if choice.heard else "unheard"
        return show_form(self, step, _KEY, user_input, fault, name=plain(self._title()))

    async_step_unheard = async_step_key

    async def async_step_reconfigure(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Offer what can be changed."""
        return self.async_show_menu(
            step_id="reconfigure",
            menu_options=["settings", "replace"],
            description_placeholders={"name": plain(self.meter.subentry.title)},
        )

    async def async_step_settings(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """The key, and how long the meter may be silent."""
        meter, fault = self.meter, None
        data = meter.subentry.data
        if user_input is not None:
            changes = {CONF_SILENCE_LIMIT: user_input.get(CONF_SILENCE_LIMIT)}
            try:
                if typed := user_input.get(CONF_KEY, "").strip():
                    changes[CONF_KEY] = checked_key(typed, meter.heard)
                elif user_input.get(_REMOVE_KEY):
                    changes[CONF_KEY] = None
                entry = self._get_entry()
                return self.async_update_and_abort(entry, meter.subentry, data_updates=changes)
            except InputError as error:
                fault = error
        fields = _KEY | (_KEY_REMOVAL if data[CONF_KEY] else {}) | _SILENCE
        shown = user_input or {CONF_SILENCE_LIMIT: data[CONF_SILENCE_LIMIT]}
        learnt = str(round(meter.silence.limit / HOUR))
        return show_form(self, "settings", fields, shown, fault, hours=learnt)

    async def async_step_replace(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """List the meters that can take this one's place."""
        return await self._pick("replace", user_input, name=plain(self.meter.subentry.title))

    async def _pick(self, step: str, answers: Answers | None, **texts: str) -> SubentryFlowResult:
        """An empty answer refreshes the list."""
        fault = None
        if answer := (answers or {}).get(_METER, "").strip():
            try:
                self._choice = choice_of(self.hub, answer)
            except InputError as error:
                fault = error
            else:
                heard = self._choice.heard
                is_clear = heard and not heard.preview().needs_key
                return self._finish(None) if is_clear else await self.async_step_key()
        options = await async_options(self.hub)
        config = selector.SelectSelectorConfig(
            options=options, custom_value=True, mode=selector.SelectSelectorMode.DROPDOWN
        )
        fields = {vol.Optional(_METER): selector.SelectSelector(config)}
        return show_form(self, step, fields, answers, fault, count=str(len(options)), **texts)

    def _finish(self, key: str | None) -> SubentryFlowResult:
        unique_id = self._choice.unique_id
        if self.source == SOURCE_RECONFIGURE:
            if unique_id in self.added:
                raise AbortFlow("already_configured")
            self.meter.replace(unique_id, {CONF_KEY: key})
            return self.async_abort(reason="replaced")
        identity = free_identity(self.hass, unique_id)
        meter = ConfigSubentryData(
            subentry_type=SUBENTRY_TYPE,
            unique_id=unique_id,
            title=self._title(),
            data={CONF_IDENTITY: identity, CONF_KEY: key, CONF_SILENCE_LIMIT: None},
        )
        return self.add_meters([meter])

    def _title(self) -> str:
        if heard := self._choice.heard:
            return meter_title(self.hass, heard.preview().telegram)
        return unheard_title(self.hass, self._choice.unique_id)
