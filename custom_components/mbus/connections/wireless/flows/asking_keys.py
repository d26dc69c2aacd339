"""The steps that ask for the keys of the chosen meters."""

from collections.abc import Awaitable, Callable

import voluptuous as vol
from homeassistant.config_entries import SubentryFlowResult

from ....const import CONF_KEY
from ....readings.names import plain
from ....user_input import InputError
from ...flows import PASSWORD, Answers, show_form
from ..keys import checked_key, fits
from .choosing import Choice
from .key_file import FROM_FILE, FROM_FILE_FIELD, KeyFileSteps

KEY_FIELD = {vol.Optional(CONF_KEY): PASSWORD}

type Step = Callable[[], Awaitable[SubentryFlowResult]]


class KeySteps(KeyFileSteps):
    """One form for each meter that may need a key."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: list[Choice] = []
        self._after_keys: Step

    async def ask_keys(self, choices: list[Choice], then: Step) -> SubentryFlowResult:
        """Fill `keys`, and go on."""
        for choice in choices:  # A file may have given its key before it was heard.
            for key in filter(None, map(self.keys.get, choice.numbers)):
                if fits(bytes.fromhex(key), choice.heard):
                    self.keys[choice.unique_id] = key
        unknown = (choice for choice in choices if choice.unique_id not in self.keys)
        self._waiting = [choice for choice in unknown if choice.may_need_key]
        self._after_keys = then
        return await self.async_step_key()

    async def async_step_key(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Ask for the next key. A meter can be added while its owner waits for that."""
        if not self._waiting:
            return await self._after_keys()
        choice, fault = self._waiting[0], None
        if user_input and user_input.get(FROM_FILE):
            return await self.ask_for_file(
                self._waiting, lambda *_: self.ask_keys(self._waiting, self._after_keys)
            )
        if user_input is not None:
            try:
                self.keys[choice.unique_id] = checked_key(
                    user_input.get(CONF_KEY, ""), choice.heard, may_be_short=choice.is_lettered
                )
            except InputError as error:
                fault = error
            else:
                del self._waiting[0]
                return await self.async_step_key()
        step = "key" if choice.heard else "unheard"
        name = plain(choice.title(self.hass))
        return show_form(self, step, KEY_FIELD | FROM_FILE_FIELD, user_input, fault, name=name)

    async_step_unheard = async_step_key
