"""Commands to wired meters: the standard's, and those that products declare."""

from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import voluptuous as vol
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.helpers import config_validation as cv

from ...decoder import DecodeError
from ...links.link import LinkError
from ...meters import PRODUCTS, standard_commands
from ...meters.product import Order
from ...protocol.frames import ANYONE, parse_long_frame
from ...readings.secrets import holds_secret
from ...user_input import parse_hex, parse_id
from ..actions import CONFIRM, DEVICE, Action, meter_of
from ..errors import refusal
from . import address_commands
from .meter import WiredMeter
from .sign_on import holds_only
from .waiting import BRIEFLY, within

type Values = Mapping[str, Any]

_ALLOW_SWITCHING = "allow_switching"


def _action(
    name: str,
    run: Callable[[WiredMeter, Values], Awaitable[ServiceResponse]],
    fields: Mapping[Any, Any],
    *,
    is_for_admins: bool = True,
    **options: Any,
) -> Action:
    """The schema lets any value through, so that a refusal can give its reason in translation."""

    async def run_on_meter(call: ServiceCall) -> ServiceResponse:
        return await run(meter_of(call, WiredMeter), call.data)

    return Action(
        name=name,
        fields={**DEVICE, **fields},
        run=run_on_meter,
        is_for_admins=is_for_admins,
        **options,
    )


def _declared[T](meter: WiredMeter, command: T | None) -> T:
    if command is None:
        raise refusal("not_supported", name=meter.subentry.title)
    return command


async def _set_primary_address(meter: WiredMeter, values: Values) -> None:
    await address_commands.set_primary_address(
        meter, standard_commands.primary_address(values["address"])
    )


async def _set_secondary_address(meter: WiredMeter, values: Values) -> None:
    await address_commands.set_secondary_address(meter, parse_id(values["id"]))


async def _set_baud_rate(meter: WiredMeter, values: Values) -> None:
    baud = standard_commands.baud_rate(meter.offers, values["baud_rate"])
    await address_commands.set_baud_rate(meter, baud)


async def _application_reset(meter: WiredMeter, values: Values) -> None:
    command = standard_commands.application_reset(meter.product, values.get("subcode"))
    if standard_commands.may_clear_counter(command) and not values["confirm"]:
        raise refusal("subcode_not_confirmed", subcode=command.data[0])
    await meter.send(command)
    if meter.offers.clear_flags:  # This has cleared them too.
        await meter.errors.look()


async def _request_alarm(meter: WiredMeter, values: Values) -> ServiceResponse:
    if meter.stranger:
        raise LinkError("other_meter")
    async with within(BRIEFLY):
        await meter.gate.settled()
    if not (frame := await meter.context.link.request_alarm(meter.target)):
        return {"alarm": False, "ci": None, "data": ""}
    _, _, ci, data = parse_long_frame(frame)
    return {"alarm": True, "ci": ci, "data": data.hex().upper()}


async def _send_user_data(meter: WiredMeter, values: Values) -> ServiceResponse:
    if not isinstance(values["data"], str):  # YAML has made a number of it, and lost digits.
        raise refusal("hex_not_text")
    data = parse_hex(values["data"]) if values["data"].strip() else b""
    command = standard_commands.user_data(values["ci"], data)
    # It may set anything.
    frame = await meter.send(command, lambda _: meter.controls.forget(*meter.controls.choices))
    telegram = None
    with suppress(DecodeError):
        telegram = meter.decode([frame]) if frame else None
    # A response is stored with a script's trace.
    if not frame or holds_secret(frame, telegram):
        return {"frame": None, "telegram": None, "withheld": bool(frame)}
    decoded = telegram.as_dict() if telegram else None
    return {"frame": frame.hex().upper(), "telegram": decoded, "withheld": False}


async def _factory_reset(meter: WiredMeter, values: Values) -> None:
    await address_commands.factory_reset(meter, _declared(meter, meter.offers.factory_reset))


async def _service_mode(meter: WiredMeter, values: Values) -> None:
    command, link = _declared(meter, meter.offers.service_mode), meter.context.link
    anyone = replace(meter.target, primary=ANYONE, secondary=None)
    # Other meters acknowledge it too, while this one may be deaf. Only its silence is proof.
    for _ in range(anyone.tries):
        await link.send(anyone, *command)
        if not await link.is_occupied(meter.target):
            return
    raise LinkError("still_on_bus")


def _order_action(declared: Order) -> Action:
    async def run(meter: WiredMeter, values: Values) -> None:
        orders = {order.key: order for order in meter.offers.orders}
        order = _declared(meter, orders.get(declared.key))
        command = order.command(values)
        if order.changes_sign_on and not values[_ALLOW_SWITCHING]:
            await meter.errors.send(command, order.fails_with, holds_only(meter, None))
        else:
            await meter.errors.send(command, order.fails_with)

    fields: dict[Any, Any] = {vol.Required(name): cv.match_all for name in declared.fields}
    if declared.changes_sign_on:
        fields[vol.Optional(_ALLOW_SWITCHING, default=False)] = cv.boolean
    return _action(declared.key, run, fields, is_for_admins=declared.is_setting)


_ORDERS = {order.key: order for product in PRODUCTS.values() for order in product.orders}
_USER_DATA = {
    vol.Optional("ci", default=standard_commands.SEND_DATA): cv.match_all,
    vol.Optional("data", default=""): cv.match_all,
}

ACTIONS = (
    _action("set_primary_address", _set_primary_address, {vol.Required("address"): cv.match_all}),
    _action("set_secondary_address", _set_secondary_address, {vol.Required("id"): cv.string}),
    _action("set_baud_rate", _set_baud_rate, {vol.Required("baud_rate"): cv.match_all}),
    _action(
        "application_reset",
        _application_reset,
        {vol.Optional("subcode"): cv.match_all, **CONFIRM},
        judges_confirm=True,
    ),
    _action(
        "request_alarm",
        _request_alarm,
        {},
        is_for_admins=False,
        only_reads=True,
        response=SupportsResponse.ONLY,
    ),
    _action(
        "send_user_data",
        _send_user_data,
        {**_USER_DATA, **CONFIRM},
        response=SupportsResponse.OPTIONAL,
    ),
    _action("factory_reset", _factory_reset, CONFIRM),
    _action("service_mode", _service_mode, CONFIRM),
    *map(_order_action, _ORDERS.values()),
)
