"""The form for a bus: a port of this computer, or a network gateway's host and port."""

import re
from collections.abc import Mapping
from ipaddress import ip_address
from typing import Any

import voluptuous as vol
from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PORT, CONF_PROTOCOL
from homeassistant.data_entry_flow import SectionConfig, section
from homeassistant.helpers import selector

from ....const import CONF_BAUD, CONF_LINK
from ....links.port import host_and_port, port_url
from ....user_input import InputError
from ...flows import PORT_NUMBER, Answers, one_of
from ..settings import BAUDS, CONF_ALLOWANCE, DEFAULT_BAUD

_GATEWAY = "gateway"
_ADVANCED = "advanced"
_PLAIN, _RFC2217 = "socket", "rfc2217"  # The options are the URL's scheme.
_HOST_NAME = re.compile(r"[\w-]+(\.[\w-]+)*\.?")
_GATEWAY_FIELDS = {
    vol.Optional(CONF_HOST): selector.TextSelector(),
    vol.Optional(CONF_PORT): PORT_NUMBER,
    vol.Optional(CONF_PROTOCOL, default=_PLAIN): one_of([_PLAIN, _RFC2217], "gateway_protocol"),
}
_ADVANCED_FIELDS = {
    vol.Optional(CONF_BAUD, default=str(DEFAULT_BAUD)): selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(baud) for baud in BAUDS], mode=selector.SelectSelectorMode.DROPDOWN
        )
    ),
    vol.Optional(CONF_ALLOWANCE): selector.NumberSelector(
        selector.NumberSelectorConfig(
            min=20, max=10_000, unit_of_measurement="ms", mode=selector.NumberSelectorMode.BOX
        )
    ),
}


def fields(answers: Answers) -> dict[Any, Any]:
    """What is asked. The gateway's part is open if it has something to show."""
    gateway = SectionConfig(collapsed=not _host(answers))
    return {
        vol.Optional(CONF_DEVICE): selector.SerialPortSelector(),
        vol.Optional(_GATEWAY): section(vol.Schema(_GATEWAY_FIELDS), gateway),
        vol.Optional(_ADVANCED): section(
            vol.Schema(_ADVANCED_FIELDS), SectionConfig(collapsed=True)
        ),
    }


def tidied(answers: Answers) -> Answers:
    """With a gateway's address in its own fields, wherever it was typed.

    The list of ports would show an address as an unknown item.
    """
    device, host = answers.get(CONF_DEVICE, "").strip(), _host(answers)
    if device and host:
        return answers
    typed, gateway = device or host, answers.get(_GATEWAY, {})
    if place := host_and_port(port_url(typed)):
        gateway = gateway | {CONF_HOST: place[0], CONF_PORT: place[1]}
        if "://" in typed:
            gateway[CONF_PROTOCOL] = _RFC2217 if typed.startswith(_RFC2217) else _PLAIN
    elif _is_host(typed) and (host or _is_ip(typed) or "." in typed):
        gateway = gateway | {CONF_HOST: typed.strip("[]")}
    else:
        return answers
    return {_GATEWAY: gateway, _ADVANCED: answers.get(_ADVANCED, {})}


def data_of(answers: Answers) -> dict[str, Any]:
    """What is stored for tidied answers. Raises `InputError`."""
    advanced = answers.get(_ADVANCED, {})
    return {
        CONF_LINK: "wired",
        CONF_DEVICE: _url(answers),
        CONF_BAUD: int(advanced.get(CONF_BAUD, DEFAULT_BAUD)),
        CONF_ALLOWANCE: advanced.get(CONF_ALLOWANCE),
    }


def answers_of(data: Mapping[str, Any]) -> Answers:
    """The inverse of `data_of`."""
    advanced = {CONF_BAUD: str(data[CONF_BAUD]), CONF_ALLOWANCE: data[CONF_ALLOWANCE]}
    return tidied({CONF_DEVICE: data[CONF_DEVICE], _ADVANCED: advanced})


def _url(answers: Answers) -> str:
    device, host = answers.get(CONF_DEVICE, "").strip(), _host(answers)
    if bool(device) == bool(host):
        raise InputError("port_or_gateway")
    if device:
        return port_url(device)
    gateway = answers[_GATEWAY]
    if not _is_host(host):
        raise InputError("gateway_host_invalid")
    if CONF_PORT not in gateway:
        raise InputError("gateway_port_needed")
    place = f"[{host}]" if ":" in host else host
    return f"{gateway.get(CONF_PROTOCOL, _PLAIN)}://{place}:{int(gateway[CONF_PORT])}"


def _host(answers: Answers) -> str:
    host: str = answers.get(_GATEWAY, {}).get(CONF_HOST, "")
    return host.strip()


def _is_host(text: str) -> bool:
    return _is_ip(text) or bool(_HOST_NAME.fullmatch(text))


def _is_ip(text: str) -> bool:
    try:
        ip_address(text.strip("[]"))
    except ValueError:
        return False
    return True
