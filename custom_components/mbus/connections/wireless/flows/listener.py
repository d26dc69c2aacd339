"""The form for a port that radios send to."""

import re
from collections.abc import Mapping
from ipaddress import ip_network
from typing import Any

import voluptuous as vol
from homeassistant.const import CONF_HOST, CONF_PORT
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import selector

from ....user_input import InputError
from ...flows import PORT_NUMBER, Answers
from ..settings import CONF_IDLE_TIMEOUT, CONF_KIND, CONF_SENDERS, LISTEN

MOST_ALLOWED = 64

FIELDS = {
    vol.Required(CONF_PORT, default=7227): PORT_NUMBER,
    vol.Optional(CONF_SENDERS): selector.TextSelector(),
    vol.Optional(CONF_IDLE_TIMEOUT, default={"hours": 1, "minutes": 0}): selector.DurationSelector(
        selector.DurationSelectorConfig(enable_second=False)
    ),
    vol.Optional(CONF_HOST): selector.TextSelector(),
}


def data_of(answers: Answers) -> dict[str, Any]:
    """The settings that were entered. Raises `InputError`."""
    return {
        CONF_KIND: LISTEN,
        CONF_PORT: int(answers[CONF_PORT]),
        CONF_HOST: answers.get(CONF_HOST, "").strip() or None,
        CONF_SENDERS: _networks(answers.get(CONF_SENDERS, "")),
        CONF_IDLE_TIMEOUT: cv.time_period_dict(answers[CONF_IDLE_TIMEOUT]).total_seconds() or None,
    }


def answers_of(data: Mapping[str, Any]) -> Answers | None:
    """The inverse of `data_of`, for a receiver that listens."""
    if data.get(CONF_KIND) != LISTEN:
        return None
    hours, minutes = divmod(round((data.get(CONF_IDLE_TIMEOUT) or 0) / 60), 60)
    return {
        CONF_PORT: data[CONF_PORT],
        CONF_HOST: data[CONF_HOST],
        CONF_SENDERS: ", ".join(data.get(CONF_SENDERS, ())),
        CONF_IDLE_TIMEOUT: {"hours": hours, "minutes": minutes},
    }


def _networks(text: str) -> list[str]:
    words = re.findall(r"[^\s,;]+", text)
    if len(words) > MOST_ALLOWED:
        raise InputError("senders_too_many", limit=MOST_ALLOWED)
    networks = []
    for position, word in enumerate(words, 1):
        try:
            network = ip_network(word, strict=False)
        except ValueError:
            raise InputError("sender_invalid", position=position) from None
        networks.append(str(network.network_address if network.num_addresses == 1 else network))
    return networks
