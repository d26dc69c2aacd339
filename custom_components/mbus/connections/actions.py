"""How an action is declared, and how it finds its meter."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

import voluptuous as vol
from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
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
    only_reads: bool = False  # Any other action on a meter needs the right to control it.
    judges_confirm: bool = False  # Only some of its calls need `confirm`, and it tells which.
    response: SupportsResponse = SupportsResponse.NONE

    @property
    def schema(self) -> vol.Schema:
        """Of its fields."""
        return vol.Schema(dict(self.fields))

    async def handle(self, call: ServiceCall) -> ServiceResponse:
        """Run it. An action with the field `confirm` needs that set."""
        await _check_right(call, POLICY_READ if self.only_reads else POLICY_CONTROL)
        if call.data.get("confirm") is False and not self.judges_confirm:
            raise refusal("not_confirmed")
        with translated():
            return await self.run(call)


async def _check_right(call: ServiceCall, right: str) -> None:
    """Home Assistant gives rights to entities, so one of the meter's stands for the meter."""
    user_id, device_id = call.context.user_id, call.data.get(ATTR_DEVICE_ID)
    if not (user_id and device_id):
        return
    if not (user := await call.hass.auth.async_get_user(user_id)):
        raise UnknownUser(context=call.context, permission=right, user_id=user_id)
    entities = er.async_entries_for_device(
        er.async_get(call.hass), device_id, include_disabled_entities=True
    )
    rights = user.permissions
    if not (
        rights.access_all_entities(right)
        or any(rights.check_entity(entity.entity_id, right) for entity in entities)
    ):
        raise Unauthorized(context=call.context, permission=right, user_id=user_id)


def meter_of[M: Meter](call: ServiceCall, kind: type[M]) -> M:
    """The meter that a call names, if it is of that kind."""
    device, entry = async_get_device_and_config_entry(call.hass, DOMAIN, call.data[ATTR_DEVICE_ID])
    for meter in entry.runtime_data.meters.values():
        if (DOMAIN, meter.identity) in device.identifiers and isinstance(meter, kind):
            return meter
    raise refusal("not_supported", name=device.name_by_user or device.name)
