"""Adding meters that send by radio."""

from functools import partial
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigSubentryData, SubentryFlowResult
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import selector

from ....const import CONF_IDENTITY, CONF_KEY
from ....readings.names import plain
from ....user_input import InputError
from ...dashboard_steps import DashboardMeterFlow, NewMeter
from ...flows import Answers, options_of, show_form, tick_list
from ...identity import free_identity
from ...take_over import CONF_TAKE_OVER
from ..meter import WirelessMeter
from ..old_sensors import old_totals
from ..settings import CONF_SILENCE_LIMIT, SUBENTRY_TYPE
from .asking_keys import KeySteps
from .choosing import Choice, async_labels, choice_of, id_in, unclaimed
from .key_file import FROM_FILE, FROM_FILE_FIELD

METER = "meter"
REFRESH = "refresh"
REFRESH_FIELD = {vol.Optional(REFRESH): selector.BooleanSelector()}
# A file that opens more is a whole building's, and none of its meters is chosen at first.
_MOST_OF_ONE_HOME = 10


class _OneOrMore(selector.SelectSelector):
    """A script that drives the dialog may give one meter without a list."""

    def __call__(self, data: Any) -> Any:
        return super().__call__(cv.ensure_list(data))


class AddSteps(KeySteps, DashboardMeterFlow[WirelessMeter]):
    """Pick meters, give the keys that they need, and choose old sensors for them to take over."""

    _choices: list[Choice]

    async def async_step_pick(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """List the meters that have been heard."""
        answers, fault = user_input or {}, None
        chosen = [text.strip() for text in answers.get(METER, ()) if text.strip()]
        if user_input is not None and not answers.get(REFRESH):
            try:
                choices = self._choices_of(chosen)
            except InputError as error:
                fault = error
            else:
                if answers.get(FROM_FILE):
                    return await self.ask_for_file(choices, partial(self._list_with_keys, chosen))
                if choices:
                    return await self.add_choices(choices)
                fault = InputError("nothing_chosen")
        return await self.show_list(chosen, fault)

    async def show_list(
        self, chosen: list[str], fault: InputError | None = None
    ) -> SubentryFlowResult:
        """The form of the step `pick`."""
        labels = await async_labels(self.hass, unclaimed(self.hub), self.keys)
        count = str(len(labels))
        # The field would show a bare identity for one that is not heard here, or lost in a crowd.
        picked = (name for name in chosen if name != id_in(name))
        for name in sorted({*self.keys, *picked} - labels.keys()):
            choice = Choice(id_in(name), self.hub.heard.get(name))
            labels[name] = choice.label(self.hass, self.keys.get(name))
        config = selector.SelectSelectorConfig(
            options=options_of(labels),
            multiple=True,
            custom_value=True,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
        fields = {vol.Optional(METER): _OneOrMore(config), **REFRESH_FIELD, **FROM_FILE_FIELD}
        return show_form(self, "pick", fields, {METER: chosen}, fault, count=count)

    async def add_choices(self, choices: list[Choice]) -> SubentryFlowResult:
        """Go through the steps that these meters need."""
        self._choices = choices
        return await self.ask_keys(choices, self.async_step_old_sensors)

    async def async_step_old_sensors(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Offer the totals that wmbusmeters has made for these meters, if there are any."""
        totals = old_totals(self.hass)
        offers = [
            (choice, {name: field for id in choice.numbers for name, field in totals[id].items()})
            for choice in self._choices
        ]
        labels = {
            name: f"{name} → {choice.title(self.hass)}" for choice, old in offers for name in old
        }
        if labels and user_input is None:
            fields = {vol.Optional(CONF_TAKE_OVER, default=list(labels)): tick_list(labels)}
            return show_form(self, "old_sensors", fields)
        ticked = (user_input or {}).get(CONF_TAKE_OVER, ())
        return await self.offer_meters(
            [
                self._new_meter(choice, {name: old[name] for name in old if name in ticked})
                for choice, old in offers
            ]
        )

    async def _list_with_keys(
        self, chosen: list[str], new: list[str], opened: list[WirelessMeter]
    ) -> SubentryFlowResult:
        if opened and not (new or chosen):
            texts = {"meters": ", ".join(plain(meter.subentry.title) for meter in opened)}
            return self.async_abort(reason="keys_stored", description_placeholders=texts)
        return await self.show_list(chosen or (new if len(new) <= _MOST_OF_ONE_HOME else []))

    def _choices_of(self, chosen: list[str]) -> list[Choice]:
        """A meter that is both picked and typed counts once."""
        choices = (choice_of(self.hub, text) for text in chosen)
        return list({choice.unique_id: choice for choice in choices}.values())

    def _new_meter(self, choice: Choice, old_sensors: dict[str, str]) -> NewMeter:
        heard, key = choice.heard, self.keys.get(choice.unique_id)
        data = {
            CONF_IDENTITY: free_identity(self.hass, choice.unique_id),
            CONF_KEY: key,
            CONF_SILENCE_LIMIT: None,
        }
        subentry = ConfigSubentryData(
            subentry_type=SUBENTRY_TYPE,
            unique_id=choice.unique_id,
            title=choice.title(self.hass),
            data=data | ({CONF_TAKE_OVER: old_sensors} if old_sensors else {}),
        )
        return subentry, heard.preview(key).telegram if heard else None
