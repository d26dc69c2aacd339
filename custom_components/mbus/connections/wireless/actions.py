"""Feeding in a radio telegram that something else has heard."""

import json

import voluptuous as vol
from homeassistant.const import ATTR_CONFIG_ENTRY_ID
from homeassistant.core import ServiceCall
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_get_config_entry

from ...const import DOMAIN
from ...links.wireless.events import Loss, Reception
from ...links.wireless.text import parse_message
from ...protocol.errors import MalformedError, UnsupportedError
from ...user_input import InputError, parse_hex
from ..actions import Action
from ..errors import refusal, translated
from .hub import WirelessHub


async def _receive(call: ServiceCall) -> None:
    link, message = _hub_of(call).link, call.data["telegram"]
    with translated(ServiceValidationError):
        try:
            # A template turns JSON into a mapping.
            text = message if isinstance(message, str) else json.dumps(message, default=str)
            link.feed(_reception(text))
        except MalformedError:
            link.feed(Loss.DAMAGED)
            raise


def _reception(text: str) -> Reception:
    try:
        return parse_message(text)
    except UnsupportedError as error:
        try:
            return parse_message(parse_hex(text).hex())  # As people paste it from a log.
        except InputError:
            raise error from None


def _hub_of(call: ServiceCall) -> WirelessHub:
    if entry_id := call.data.get(ATTR_CONFIG_ENTRY_ID):
        entries = [async_get_config_entry(call.hass, DOMAIN, entry_id)]
    else:
        entries = call.hass.config_entries.async_loaded_entries(DOMAIN)
    hubs = [entry.runtime_data for entry in entries if isinstance(entry.runtime_data, WirelessHub)]
    if len(hubs) != 1:
        raise refusal("several_receivers" if hubs else "no_receiver")
    return hubs[0]


ACTIONS = (
    Action(
        name="receive",
        fields={
            vol.Required("telegram"): vol.Any(dict, cv.string),
            vol.Optional(ATTR_CONFIG_ENTRY_ID): cv.string,
        },
        run=_receive,
        is_for_admins=True,  # It writes into the energy history.
    ),
)
