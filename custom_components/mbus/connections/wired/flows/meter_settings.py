"""The form for how one meter is read."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import selector

from ....const import CONF_KEY
from ....meters.product import Product
from ....user_input import InputError, parse_key
from ...flows import PASSWORD, Answers, dropdown
from ..settings import CONF_POLL_INTERVAL, CONF_RESET, LONGEST_INTERVAL, SHORTEST_INTERVAL

# By option, what is stored. These subcodes only choose the data; others may clear a counter.
_RESETS = {
    "none": None,
    "plain": "",
    "user_data": "10",
    "simple_billing": "20",
    "enhanced_billing": "30",
    "tariff_billing": "40",
    "live_values": "50",
    "load_management": "60",
}


class _Interval(selector.DurationSelector):
    """Also takes bare seconds, as a script that fills in the form may send."""

    def __call__(self, data: Any) -> dict[str, float]:
        return super().__call__({"seconds": data} if isinstance(data, int | float) else data)


def fields(product: Product) -> dict[Any, Any]:
    """What is asked."""
    resets = [name for name, code in _RESETS.items() if product.takes_reset_subcode or not code]
    return {
        vol.Required(CONF_POLL_INTERVAL): _Interval(
            selector.DurationSelectorConfig(enable_day=True)
        ),
        vol.Optional(CONF_KEY): PASSWORD,
        vol.Optional(CONF_RESET): dropdown(resets, CONF_RESET),
    }


def shown(data: Mapping[str, Any]) -> Answers:
    """A subentry's data as the form has it. The key is never shown."""
    [reset] = (name for name, code in _RESETS.items() if code == data.get(CONF_RESET))
    return {CONF_POLL_INTERVAL: _duration(data[CONF_POLL_INTERVAL]), CONF_RESET: reset}


def changes(answers: Answers) -> Answers:
    """What is to be stored. Raises `InputError`."""
    seconds = round(cv.time_period_dict(answers[CONF_POLL_INTERVAL]).total_seconds())
    if not SHORTEST_INTERVAL <= seconds <= LONGEST_INTERVAL:
        raise InputError("interval_range")
    changed: Answers = {CONF_POLL_INTERVAL: seconds}
    if typed := answers.get(CONF_KEY):
        changed[CONF_KEY] = parse_key(typed).hex().upper()
    if reset := answers.get(CONF_RESET):
        changed[CONF_RESET] = _RESETS[reset]
    return changed


def _duration(seconds: int) -> dict[str, int]:
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    return {"days": days, "hours": hours, "minutes": minutes, "seconds": seconds}
