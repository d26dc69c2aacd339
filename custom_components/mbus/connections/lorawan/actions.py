"""The clock commands of LoRaWAN modules. Their settings are entities."""

from datetime import timedelta
from functools import partial

import voluptuous as vol
from homeassistant.core import ServiceCall
from homeassistant.helpers import config_validation as cv

from ..actions import CONFIRM, DEVICE, Action, meter_of
from .meter import LorawanMeter

LARGEST_SHIFT = 14 * 24 * 3600
# A number, or the duration that the action's form gives.
_SECONDS = vol.Any(vol.Coerce(int), vol.All(cv.time_period_dict, timedelta.total_seconds, round))


async def _shift_clock(call: ServiceCall) -> None:
    controls = meter_of(call, LorawanMeter).controls
    await controls.shift_clock(call.data["seconds"], confirm=call.data["confirm"])


async def _set(field: str, call: ServiceCall) -> None:
    controls = meter_of(call, LorawanMeter).controls
    await controls.send(f"set_{field}", call.data[field], confirm=call.data["confirm"])


ACTIONS = (
    Action(
        name="shift_module_clock",
        fields={
            **DEVICE,
            vol.Required("seconds"): vol.All(_SECONDS, vol.Range(-LARGEST_SHIFT, LARGEST_SHIFT)),
            **CONFIRM,
        },
        judges_confirm=True,
        run=_shift_clock,
        is_for_admins=True,
    ),
    Action(
        name="set_module_time",
        fields={**DEVICE, vol.Required("time"): cv.time, **CONFIRM},
        run=partial(_set, "time"),
        is_for_admins=True,
    ),
    Action(
        name="set_module_date",
        fields={**DEVICE, vol.Required("date"): cv.date, **CONFIRM},
        run=partial(_set, "date"),
        is_for_admins=True,
    ),
)
