"""The action that takes the offsets out of a meter's totals."""

from homeassistant.core import ServiceCall

from .actions import DEVICE, Action, meter_of
from .meter import Meter


async def _match_display(call: ServiceCall) -> None:
    meter = meter_of(call, Meter)
    meter.totals.settle_offsets(match_display=True)
    meter.publish()


ACTIONS = (Action(name="match_display", fields=DEVICE, run=_match_display, is_for_admins=True),)
