"""Adding meters that send by radio."""

from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigSubentryData, SubentryFlowResult
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import selector

from ....const import CONF_IDENTITY, CONF_KEY
from ....user_input import InputError
from ...dashboard_steps import DashboardMeterFlow, NewMeter
from ...flows import Answers, show_form
from ...identity import free_identity
from ..meter import WirelessMeter
from ..settings import CONF_SILENCE_LIMIT, SUBENTRY_TYPE
from .asking_keys import KeySteps
from .choosing import Choice, async_labels, choice_of, unclaimed

METER = "meter"
REFRESH = "refresh"
REFRESH_FIELD = {vol.Optional(REFRESH): selector.BooleanSelector()}


class _OneOrMore(selector.SelectSelector):
    """A script that drives the dialog may give one meter without a list."""

    def __call__(self, data: Any) -> Any:
        return super().__call__(cv.ensure_list(data))


class AddSteps(KeySteps, DashboardMeterFlow[WirelessMeter]):
    """Pick meters, then give the keys that they need."""

    _choices: list[Choice]

    async def async_step_pick(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """List the meters that have been heard."""
        answers, fault = user_input or {}, None
        chosen = [text.strip() for text in answers.get(METER, ()) if text.strip()]
        if user_input is not None and not answers.get(REFRESH):
            try:
                self._choices = self._choices_of(chosen)
            except InputError as error:
                fault = error
            else:
                return await self.ask_keys(self._choices, self._add_choices)
        return await self.show_list(chosen, fault)

    async def show_list(
        self, chosen: list[str], fault: InputError | None = None
    ) -> SubentryFlowResult:
        """The form of the step `pick`."""
        labels = await async_labels(self.hass, unclaimed(self.hub), self.keys)
        config = selector.SelectSelectorConfig(
            options=[
                selector.SelectOptionDict(value=name, label=label) for name, label in labels.items()
            ],
            multiple=True,
            custom_value=True,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
        fields = {vol.Optional(METER): _OneOrMore(config), **REFRESH_FIELD}
        return show_form(self, "pick", fields, {METER: chosen}, fault, count=str(len(labels)))

    def new_meter(self, choice: Choice, title: str | None = None) -> ConfigSubentryData:
        """What is stored of a chosen meter."""
        return ConfigSubentryData(
            subentry_type=SUBENTRY_TYPE,
            unique_id=choice.unique_id,
            title=title or choice.title(self.hass),
            data={
                CONF_IDENTITY: free_identity(self.hass, choice.unique_id),
                CONF_KEY: self.keys.get(choice.unique_id),
                CONF_SILENCE_LIMIT: None,
            },
        )

    def _choices_of(self, chosen: list[str]) -> list[Choice]:
        """A meter that is both picked and typed counts once."""
        if not chosen:
            raise InputError("nothing_chosen")
        choices = (choice_of(self.hub, text) for text in chosen)
        return list({choice.unique_id: choice for choice in choices}.values())

    async def _add_choices(self) -> SubentryFlowResult:
        return await self.offer_meters([self.with_telegram(each) for each in self._choices])

    def with_telegram(self, choice: Choice) -> NewMeter:
        """What the last step goes by."""
        heard, key = choice.heard, self.keys.get(choice.unique_id)
        return self.new_meter(choice), heard.preview(key).telegram if heard else None
