"""Turning the readings that a meter has stored into history."""

from collections.abc import Iterable

from homeassistant.const import Platform
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ..history.past_use import Imported, Stand, async_import
from ..history.recorder import is_recording
from ..protocol.meaning import Meaning
from ..protocol.telegram import Telegram
from ..readings.latest import Reading
from ..readings.media import medium_name
from ..readings.past import past_totals
from ..readings.quantities import is_total
from ..readings.rules import rule
from .actions import DEVICE, Action, meter_of
from .errors import refusal
from .meter import Meter


def pasts_of(meter: Meter) -> list[tuple[er.RegistryEntry, Reading, list[Stand]]]:
    """Each enabled total that has dated stored values, after its sensor."""
    found, medium = [], medium_name(meter.medium)
    for key, reading in meter.readings.items():
        meaning = reading.meaning
        # An allocator's units start again each year, so a stored value is no point on one line.
        if not is_total(meaning) or rule(meaning, medium, float(meaning.scale)).restarts:
            continue
        sensor = meter.registry_entry(Platform.SENSOR, key)
        if sensor and not sensor.disabled and (stands := _stands(meter.telegrams, meaning)):
            found.append((sensor, reading, stands))
    return found


async def async_import_past(meter: Meter) -> list[Imported]:
    """What was written."""
    written = []
    for sensor, reading, stands in pasts_of(meter):
        present, unit = reading.value, reading.meaning.unit
        # With an offset, the history began with another meter or before a restart of this one.
        if not isinstance(present, int | float) or reading.meaning.key in meter.readings.offsets():
            continue
        if imported := await async_import(meter.hass, sensor, stands, present, unit):
            written.append(imported)
    return written


def _stands(telegrams: Iterable[Telegram], total: Meaning) -> list[Stand]:
    """A meter's clock is taken to show local time."""
    zone = dt_util.get_default_time_zone()
    by_time = {time: value for each in telegrams for time, value in past_totals(each, total)}
    return [Stand(time.replace(tzinfo=zone), value) for time, value in by_time.items()]


async def _import_history(call: ServiceCall) -> ServiceResponse:
    meter = meter_of(call, Meter)
    name = meter.subentry.title
    if not is_recording(call.hass):
        raise refusal("history_needs_recorder")
    if not pasts_of(meter):
        await meter.async_refresh()  # Reads a meter that can be asked.
    if not meter.telegrams:
        raise refusal("history_not_heard", name=name)
    if not pasts_of(meter):
        raise refusal("history_not_stored", name=name)
    written = await async_import_past(meter)
    return {
        "imported": [
            {
                "entity_id": each.entity_id,
                "start": each.start.isoformat(),
                "end": each.end.isoformat(),
                "use": each.use,
                "unit": each.unit,
            }
            for each in written
        ]
    }


ACTIONS = (
    Action(
        name="import_history",
        fields=DEVICE,
        run=_import_history,
        is_for_admins=True,
        response=SupportsResponse.OPTIONAL,
    ),
)
