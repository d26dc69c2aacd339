"""Decoding a pasted telegram."""

import voluptuous as vol
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv

from ..decoder import LINKS, Decoder
from ..user_input import parse_hex, parse_key
from .actions import Action
from .errors import translated


async def _decode(call: ServiceCall) -> ServiceResponse:
    with translated(ServiceValidationError):
        key = parse_key(call.data["key"]) if call.data.get("key") else None
        return Decoder().decode(parse_hex(call.data["data"]), call.data["link"], key).as_dict()


ACTIONS = (
    Action(
        name="decode",
        fields={
            vol.Required("data"): cv.string,
            vol.Optional("link", default="wired"): vol.In(LINKS),
            vol.Optional("key"): cv.string,
        },
        run=_decode,
        response=SupportsResponse.ONLY,
    ),
)
