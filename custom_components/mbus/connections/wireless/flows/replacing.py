"""Handing a meter's entities and history to the one that took its place."""

import asyncio
from collections.abc import Mapping

import voluptuous as vol
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers import selector

from ....const import CONF_KEY
from ....readings.media import medium_name
from ....readings.names import medium_of, plain, word
from ....user_input import InputError
from ...flows import Answers, show_form
from ..heard import Heard
from ..newcomers import are_related
from .adding import METER, REFRESH, REFRESH_FIELD
from .asking_keys import KeySteps
from .choosing import Choice, async_labels, choice_of, unclaimed

_UNKNOWN = medium_name(None)


class ReplaceSteps(KeySteps):
    """Pick the new meter, give its key, and confirm."""

    _successor: Choice
    _identities: Mapping[str, str] = {}  # By every label that has been shown.

    async def async_step_replace(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """List the meters that measure what this one does."""
        fault = None
        if user_input is not None and not user_input.get(REFRESH):
            try:
                self._successor = self._successor_of(user_input.get(METER, "").strip())
            except InputError as error:
                fault = error
            else:
                return await self.ask_keys([self._successor], self.async_step_confirm_replace)
        labels = await async_labels(self.hass, await self._async_alike())
        # A field for one choice that can also be typed shows the value, so the label is the value.
        self._identities = {**self._identities, **{label: name for name, label in labels.items()}}
        config = selector.SelectSelectorConfig(
            options=[selector.SelectOptionDict(value=each, label=each) for each in labels.values()],
            custom_value=True,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
        fields = {vol.Optional(METER): selector.SelectSelector(config), **REFRESH_FIELD}
        shown = (user_input or {}) | {REFRESH: False}
        name = plain(self.meter.subentry.title)
        return show_form(self, "replace", fields, shown, fault, count=str(len(labels)), name=name)

    async def async_step_confirm_replace(
        self, user_input: Answers | None = None
    ) -> SubentryFlowResult:
        """Show the old meter and the new one."""
        meter, successor = self.meter, self._successor
        key = self.keys.get(successor.unique_id)
        if successor.unique_id in self.added:
            raise AbortFlow("already_configured")
        if user_input is None:
            old, new = plain(self._old_label()), plain(successor.label(self.hass, key))
            return show_form(self, "confirm_replace", {}, old=old, new=new)
        meter.replace(successor.unique_id, {CONF_KEY: key})
        return self.async_abort(reason="replaced")

    async def _async_alike(self) -> list[Heard]:
        medium, alike = medium_name(self.meter.medium), []
        for heard in unclaimed(self.hub):
            if medium in (_UNKNOWN, _medium(heard)):
                alike.append(heard)
            await asyncio.sleep(0)  # Decoding them all at once would hold the event loop.
        return alike

    def _successor_of(self, answer: str) -> Choice:
        if not answer:
            raise InputError("nothing_chosen")
        choice = choice_of(self.hub, self._identities.get(answer, answer))
        old, new = medium_name(self.meter.medium), _medium(choice.heard)
        if not are_related(old, new):
            old, new = (word(self.hass, f"medium_{name}") for name in (old, new))
            raise InputError("other_medium", old=old, new=new)
        return choice

    def _old_label(self) -> str:
        subentry, heard = self.meter.subentry, self.meter.heard
        if not heard:
            return subentry.title
        label = Choice(heard.address.identity, heard).label(self.hass, subentry.data[CONF_KEY])
        return label if label.startswith(subentry.title) else f"{subentry.title}: {label}"


def _medium(heard: Heard | None) -> str:
    return medium_name(medium_of(heard.preview().telegram)) if heard else _UNKNOWN
