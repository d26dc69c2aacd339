"""The form for each kind of server, and the way between its answers and an entry's data."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import voluptuous as vol
from homeassistant.const import (
    CONF_API_KEY,
    CONF_HOST,
    CONF_PASSWORD,
    CONF_PORT,
    CONF_REGION,
    CONF_SSL,
    CONF_USERNAME,
)
from homeassistant.helpers import selector

from ....user_input import InputError
from ...flows import PASSWORD, PORT_NUMBER, Answers, one_of, options_of
from ..settings import (
    CONF_ADD_AUTOMATICALLY,
    CONF_PROVIDER,
    CONF_TOPIC,
    HOME_ASSISTANT,
    INTEGRATION,
    OWN_BROKER,
    PLAIN_PORT,
    THINGS_NETWORK,
    TLS_PORT,
)

CONF_APPLICATION = "application_id"
_REGIONS = ["eu1", "nam1", "au1"]
_DOMAIN, _TENANT = ".cloud.thethings.network", "@ttn"
_APPLICATION = re.compile("[a-z0-9](?:-?[a-z0-9]){1,35}")
_TLS_SCHEMES = ("mqtts", "ssl", "tls")

_TEXT = selector.TextSelector()
_TOPIC = {vol.Optional(CONF_TOPIC): _TEXT}
_AUTOMATIC = {vol.Optional(CONF_ADD_AUTOMATICALLY, default=True): selector.BooleanSelector()}


class Server(NamedTuple):
    """One way to reach a network server."""

    fields: Mapping[Any, Any]
    login: Mapping[Any, Any]  # What is asked again when the broker refuses it.
    to_data: Callable[[Answers], dict[str, Any]]
    to_answers: Callable[[Mapping[str, Any]], Answers]  # Never gives the password.


def for_changing(fields: Mapping[Any, Any]) -> dict[Any, Any]:
    """A server's form for a connection that exists, whose key need not be entered again."""
    return {
        vol.Optional(CONF_API_KEY) if field == CONF_API_KEY else field: kind
        for field, kind in fields.items()
    } | _AUTOMATIC


def provider_field(titles: Mapping[str, str]) -> dict[Any, Any]:
    """The choice among the servers that Home Assistant is connected to."""
    choice = selector.SelectSelector(selector.SelectSelectorConfig(options=options_of(titles)))
    return {vol.Required(CONF_PROVIDER, default=next(iter(titles), vol.UNDEFINED)): choice}


def _text(answers: Answers, field: str) -> str | None:
    return (answers.get(field) or "").strip() or None


def _things_network_data(answers: Answers) -> dict[str, Any]:
    application = answers[CONF_APPLICATION].strip().lower().removesuffix(_TENANT)
    if not _APPLICATION.fullmatch(application):
        raise InputError("application_id_invalid")
    return {
        CONF_HOST: answers[CONF_REGION] + _DOMAIN,
        CONF_PORT: TLS_PORT,
        CONF_SSL: True,
        CONF_USERNAME: application + _TENANT,
        CONF_PASSWORD: _text(answers, CONF_API_KEY),
    }


def _things_network_answers(data: Mapping[str, Any]) -> Answers:
    return {
        CONF_REGION: data[CONF_HOST].removesuffix(_DOMAIN),
        CONF_APPLICATION: data[CONF_USERNAME].removesuffix(_TENANT),
    }


def _own_broker_data(answers: Answers) -> dict[str, Any]:
    scheme, host, port = _address(answers[CONF_HOST].strip())
    tls = answers[CONF_SSL] or scheme in _TLS_SCHEMES
    username = _text(answers, CONF_USERNAME)
    return {
        CONF_HOST: host,
        CONF_PORT: int(port or answers.get(CONF_PORT) or (TLS_PORT if tls else PLAIN_PORT)),
        CONF_SSL: tls,
        CONF_USERNAME: username,
        CONF_PASSWORD: username and answers.get(CONF_PASSWORD),
        CONF_TOPIC: _text(answers, CONF_TOPIC),
    }


def _address(typed: str) -> tuple[str, str, int | None]:
    """The scheme, host and port of a name, an address, `host:port` or a URL."""
    if typed.count(":") > 1 and not set(typed) & set("[/"):
        typed = f"[{typed}]"
    with suppress(ValueError):
        url = urlsplit(typed if "//" in typed else f"//{typed}")
        if url.hostname and " " not in url.hostname:
            return url.scheme, url.hostname, url.port
    raise InputError("broker_host_invalid")


def _shown(*fields: str) -> Callable[[Mapping[str, Any]], Answers]:
    return lambda data: {field: data[field] for field in fields if data[field] is not None}


_LOGIN = {vol.Optional(CONF_USERNAME): _TEXT, vol.Optional(CONF_PASSWORD): PASSWORD}

SERVERS = {
    INTEGRATION: Server(
        fields=_AUTOMATIC,  # After `provider_field`.
        login={},
        to_data=lambda answers: {CONF_PROVIDER: answers[CONF_PROVIDER]},
        to_answers=_shown(CONF_PROVIDER),
    ),
    THINGS_NETWORK: Server(
        fields={
            vol.Required(CONF_REGION, default=_REGIONS[0]): one_of(_REGIONS, "lorawan_region"),
            vol.Required(CONF_APPLICATION): _TEXT,
            vol.Required(CONF_API_KEY): PASSWORD,
        },
        login={vol.Required(CONF_API_KEY): PASSWORD},
        to_data=_things_network_data,
        to_answers=_things_network_answers,
    ),
    HOME_ASSISTANT: Server(
        fields=_TOPIC | _AUTOMATIC,
        login={},
        to_data=lambda answers: {CONF_TOPIC: _text(answers, CONF_TOPIC)},
        to_answers=_shown(CONF_TOPIC),
    ),
    OWN_BROKER: Server(
        fields={
            vol.Required(CONF_HOST): _TEXT,
            vol.Optional(CONF_PORT): PORT_NUMBER,
            vol.Optional(CONF_SSL, default=False): selector.BooleanSelector(),
            **_LOGIN,
            **_TOPIC,
            **_AUTOMATIC,
        },
        login=_LOGIN,
        to_data=_own_broker_data,
        to_answers=_shown(CONF_HOST, CONF_PORT, CONF_SSL, CONF_USERNAME, CONF_TOPIC),
    ),
}
