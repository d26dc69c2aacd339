"""The form for a meter's P1 password and P2 key, in its menu and in a repair."""

from typing import Any

import voluptuous as vol
from homeassistant.data_entry_flow import FlowHandler, FlowResult
from homeassistant.helpers import selector

from ....decoder import DecodeError
from ....links.link import LinkError
from ....meters.errors import CommandError
from ....meters.product import Command
from ....readings.names import plain, word
from ....user_input import InputError, parse_key
from ...errors import Fault
from ...flows import PASSWORD, Answers, show_form
from ..meter import WiredMeter
from ..sign_on import HeldRequest, held_request, sign_on

_PASSWORD, _KEY, _HELD = "p1_password", "p2_key", "held_request"
_WITHDRAW, _KEEP = "withdraw", "keep"


class SignOnForm:
    """Nothing that is typed into it is kept, or shown again after an error."""

    def __init__(self) -> None:
        self._shown: HeldRequest | None = None
        self._fault: Fault | None = None

    def show[R: FlowResult[Any, Any]](
        self, flow: FlowHandler[Any, R, Any], step: str, meter: WiredMeter
    ) -> R:
        """With a warning and a choice, if the module holds a request."""
        fields: dict[Any, Any] = {vol.Optional(_PASSWORD): PASSWORD, vol.Optional(_KEY): PASSWORD}
        self._shown = held = held_request(meter)
        if held:
            config = selector.SelectSelectorConfig(
                # Withdrawing means asking for the relay's state, so that must be known.
                options=[_KEEP] if held.state is None else [_WITHDRAW, _KEEP],
                translation_key=_HELD,
                mode=selector.SelectSelectorMode.LIST,
            )
            fields[vol.Required(_HELD)] = selector.SelectSelector(config)
        warning = f"**{word(flow.hass, held.cause)}**" if held else ""
        name = plain(meter.subentry.title)
        return show_form(flow, step, fields, None, self._fault, name=name, warning=warning)

    async def submit(self, meter: WiredMeter, answers: Answers) -> bool:
        """Whether all was sent. If not, `show` says why."""
        try:
            secrets = _secrets(meter, answers)
            try:
                await sign_on(meter, secrets, self._shown, withdraw=answers.get(_HELD) == _WITHDRAW)
            except InputError, LinkError:
                await meter.errors.look()  # So that the form shows the request as it is now.
                raise
        except (CommandError, InputError, LinkError, DecodeError) as fault:
            self._fault = fault
        else:
            return True
        return False


def _secrets(meter: WiredMeter, answers: Answers) -> list[Command]:
    """Both are checked before either is sent."""
    if not (product := meter.offers.sign_on):  # It was replaced while the form was open.
        raise LinkError("other_meter")
    password, key = "".join(answers.get(_PASSWORD, "").split()), answers.get(_KEY, "").strip()
    if not (password or key or answers.get(_HELD) == _WITHDRAW):
        raise InputError("password_or_key")
    return [
        *([product.password(password)] if password else []),
        *([product.key(parse_key(key))] if key else []),
    ]
