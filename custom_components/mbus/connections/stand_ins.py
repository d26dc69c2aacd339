"""Giving up a worked-out total when the meter turns out to send its own.

A meter's layouts take turns, and the first that is heard may have only stored totals or only rates.
Its owner is to end up with one total all the same. After the first day, that one has a history
which somebody may rely on, and both stay.
"""

from contextlib import suppress
from datetime import timedelta
from itertools import islice

from homeassistant.const import Platform
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ..coordinator import Coordinator
from ..history import dashboard
from ..protocol.meaning import Meaning
from ..readings.derived import stand_ins
from ..readings.latest import Readings

_ON_TRIAL = timedelta(days=1)


def retire_stand_ins(meter: Coordinator, readings: Readings, known: int) -> None:
    """All but the first `known` readings have just come for the first time."""
    new = islice(readings.values(), known, None)
    for own in (each.meaning for each in new if each.value is not None):
        for stand_in in stand_ins(own, (each.meaning for each in readings.values())):
            # Not at once, because the new sensor is still to be made.
            retiring = _async_retire(meter, stand_in, own)
            meter.context.entry.async_create_task(meter.hass, retiring, eager_start=False)


async def _async_retire(meter: Coordinator, stand_in: Meaning, own: Meaning) -> None:
    old, new = (meter.registry_entry(Platform.SENSOR, each.key) for each in (stand_in, own))
    if not (old and new) or old.disabled or new.disabled:
        return
    if dt_util.utcnow() - old.created_at > _ON_TRIAL:
        return
    with suppress(dashboard.DashboardError):  # It then goes on with the stand-in.
        if dashboard.has_dashboard(meter.hass):
            await dashboard.async_rename(meter.hass, old.entity_id, new.entity_id)
        by_us = er.RegistryEntryDisabler.INTEGRATION
        er.async_get(meter.hass).async_update_entity(old.entity_id, disabled_by=by_us)
