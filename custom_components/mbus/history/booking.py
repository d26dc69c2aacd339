"""Having a sensor's next state booked otherwise than as use in the present hour."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import NamedTuple

from homeassistant.components.recorder import Recorder, is_entity_recorded
from homeassistant.components.recorder.tasks import RecorderTask
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import dt as dt_util

from .bridge import Sum, start_of_hour
from .recorder import is_recording
from .steps import Step, Use
from .units import convert

_ENERGY = "energy"
# How the unique ids of the energy dashboard's cost sensors end.
_COSTS = ("grid_cost", "grid_compensation", "gas_cost", "water_cost")


class Booking(NamedTuple):
    """A sensor's next state. With nothing but that, its sum is only made to go on after a gap."""

    value: float
    unit: str | None
    skipped: float = 0  # The part of the change that is no use.
    earlier: Sequence[Use] = ()  # The parts that were used in earlier hours.
    # After a power cut the statistic may be ahead of this state, from which the first of `earlier`
    # was counted. That one then gets so much less.
    counted_from: float | None = None
    # Where the statistic may be another meter's. If this refuses the change, all of it is skipped.
    is_credible: Callable[[Step], bool] | None = None


def book(hass: HomeAssistant, sensor: er.RegistryEntry, booking: Booking) -> None:
    """Call it just before the sensor writes that state."""
    if not (is_recording(hass) and is_entity_recorded(hass, sensor.entity_id)):
        return
    recorder = get_instance(hass)
    before = {name: hass.states.get(name) for name in _cost_sensors(hass, sensor)}

    async def tell_the_recorder() -> None:
        await async_costs_followed()
        if booking.skipped or booking.earlier:
            recorder.async_periodic_statistics()  # The last five minutes may not be compiled yet.
        costs = [(before[name], cost) for name in before if (cost := hass.states.get(name))]
        if state := hass.states.get(sensor.entity_id):
            recorder.queue_task(_BookingTask(booking, state, costs))

    hass.async_create_task(tell_the_recorder(), f"Booking {sensor.entity_id}", eager_start=False)


async def async_costs_followed() -> None:
    """Wait until the dashboard's cost sensors have followed a state that was just written."""
    await asyncio.sleep(0)


def number_in(state: State | None) -> float | None:
    """None for a state that the recorder passes over."""
    try:
        return float(state.state) if state else None
    except ValueError:
        return None


def _cost_sensors(hass: HomeAssistant, sensor: er.RegistryEntry) -> set[str]:
    """The registry has them before the dashboard has started, but not if the sensor is new."""
    find = partial(er.async_get(hass).async_get_entity_id, Platform.SENSOR, _ENERGY)
    running = hass.data.get(_ENERGY, {}).get("cost_sensors", {}).get(sensor.entity_id)
    return {*filter(None, (running, *(find(f"{sensor.id}_{ending}") for ending in _COSTS)))}


@dataclass(slots=True)
class _BookingTask(RecorderTask):
    booking: Booking
    state: State
    costs: list[tuple[State | None, State]]  # Before and after.

    def run(self, instance: Recorder) -> None:
        """Carry the sensor's sum, and those of its costs."""
        booking, total = self.booking, Sum.of(instance, self.state)
        if not (size := convert(1, booking.unit, total.unit)):
            return
        skipped = booking.skipped * size
        step = total.step_to(booking.value * size)
        if step and booking.is_credible:
            is_credible = booking.is_credible(step._replace(size=round(step.size / size, 6)))
            skipped = 0 if is_credible else step.size
        earlier: defaultdict[datetime, float] = defaultdict(float)
        for use in booking.earlier:
            earlier[start_of_hour(dt_util.utc_from_timestamp(use.time))] += use.amount * size
        if booking.counted_from is not None and (gap := total.step_to(booking.counted_from * size)):
            earlier[next(iter(earlier))] += gap.size
        total.carry(booking.value * size, skipped, earlier)
        for before, after in self.costs:
            old, new = number_in(before), number_in(after)
            # A cost sensor puts a price on every change, and starts at zero with its first state.
            jump = new - old if skipped and old is not None and new is not None else 0
            Sum.of(instance, after).carry(new or 0, jump, {})
