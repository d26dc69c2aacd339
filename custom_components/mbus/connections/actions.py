"""How an action is declared, and how it finds its meter."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

import voluptuous as vol
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_get_device_and_config_entry

from ..const import DOMAIN
from .errors import refusal, translated
from .meter import Meter

DEVICE: Mapping[Any, Any] = {vol.Required(ATTR_DEVICE_ID): cv.string}
CONFIRM: Mapping[Any, Any] = {vol.Optional("confirm", default=False): cv.boolean}


@dataclass(frozen=True, kw_only=True)
class Action:
    """Its name and fields are promises: automations are written against them."""

    name: str
    fields: Mapping[Any, Any]
    run: Callable[[ServiceCall], Awaitable[ServiceResponse]]
    is_for_admins: bool = False
    response: SupportsResponse = SupportsResponse.NONE

    @property
    def schema(self) -> vol.Schema:
        """Of its fields."""
        return vol.Schema(dict(self.fields))

    async def handle(self, call: ServiceCall) -> ServiceResponse:
        """Run it. An action with the field `confirm` needs that set."""
        if call.data.get("confirm") is False:
            raise refusal("not_confirmed")
        with translated():
            return await self.run(call)


def meter_of[M: Meter](call: ServiceCall, kind: type[M]) -> M:
    """The meter that a call names, if it is of that kind."""
    device, entry = async_get_device_and_config_entry(call.hass, DOMAIN, call.data[ATTR_DEVICE_ID])
    for meter in entry.runtime_data.meters.values():
        if (DOMAIN, meter.identity) in device.identifiers and isinstance(meter, kind):
            return meter
    raise refusal("not_supported", name=device.name_by_user or device.name)
