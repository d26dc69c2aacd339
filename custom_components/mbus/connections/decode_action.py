"""Decoding a pasted telegram."""

import voluptuous as vol
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import config_validation as cv

from ..const import CONF_KEY
from ..decoder import LINKS, Decoder
from ..user_input import parse_key
from .actions import Action, meter_of
from .errors import translated
from .meter import Meter
from .pasted.telegram import decode_pasted
from .subentries import key_of


async def _decode(call: ServiceCall) -> ServiceResponse:
    key = layouts = None
    if call.data.get(ATTR_DEVICE_ID):
        await _demand_administrator(call)
        meter = meter_of(call, Meter)
        key, layouts = key_of(meter.subentry), meter.layouts
    with translated(ServiceValidationError):
        key = parse_key(call.data[CONF_KEY]) if call.data.get(CONF_KEY) else key
        # A decoder of its own, or the meter would learn layouts from what was pasted.
        decoder = Decoder(layouts)
        return decode_pasted(call.data["data"], call.data.get("link"), key, decoder).as_dict()


async def _demand_administrator(call: ServiceCall) -> None:
    """A meter's key opens more than its entities show, and may be its neighbours' key too."""
    if user_id := call.context.user_id:
        user = await call.hass.auth.async_get_user(user_id)
        if not user or not user.is_admin:
            raise Unauthorized(context=call.context)


ACTIONS = (
    Action(
        name="decode",
        fields={
            vol.Required("data"): cv.string,
            vol.Optional(ATTR_DEVICE_ID): cv.string,
            vol.Optional("link"): vol.In(LINKS),
            vol.Optional(CONF_KEY): cv.string,
        },
        run=_decode,
        response=SupportsResponse.ONLY,
    ),
)
