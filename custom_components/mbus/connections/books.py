"""What a total's sensor does besides showing a number, so that the history books it rightly."""

from collections.abc import Sequence
from functools import partial

from homeassistant.core import CoreState
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..entity import MBusEntity
from ..history.booking import Booking, async_costs_followed, book, number_in
from ..history.bridge import start_of_hour
from ..history.explanations import could_be_use
from ..history.steps import Use
from ..readings.latest import Reading
from .identity import whereabouts


class Books:
    """Those of one sensor, from when it is added."""

    def __init__(self, sensor: MBusEntity, reading: Reading) -> None:
        self._sensor, self._reading, self._hass = sensor, reading, sensor.hass
        self._was_shown = False
        # If the store did not know it, its statistic may end with another meter's reading.
        self._is_new = not reading.is_known
        if sensor.registry_entry:
            reading.recall(sensor.registry_entry.options.get(DOMAIN, {}))

    def prepare(self) -> None:
        """Call it before each state that the sensor writes."""
        reading, sensor = self._reading, self._sensor
        uses, reading.uses = reading.uses, ()
        self._keep_spare()
        was_shown, self._was_shown = self._was_shown, sensor.available and reading.value is not None
        if not (self._was_shown and reading.total):
            return
        booking = Booking(reading.total.value, reading.meaning.unit)
        # While Home Assistant starts, the recorder has yet to compile the time in which it was off.
        is_running = self._hass.state is CoreState.running
        is_new, self._is_new = self._is_new, False
        if is_new and reading.rule:
            booking = booking._replace(is_credible=partial(could_be_use, rule=reading.rule))
        elif uses and is_running:
            booking = _with_hours(booking, uses, is_after_gap=not was_shown)
        if booking.earlier or not was_shown:
            self._book(booking)
        if any(use.amount < 0 for use in booking.earlier):
            sensor.coordinator.context.store.save_now()  # Or a power cut would take it back twice.
        if reading.total.unwanted and is_running:
            self._hass.async_create_task(self._drop_unwanted(), eager_start=False)

    async def _drop_unwanted(self) -> None:
        """As a change of its own, so that its cost can be told from that of real use."""
        await async_costs_followed()
        reading, sensor = self._reading, self._sensor
        is_shown = number_in(self._hass.states.get(sensor.entity_id)) is not None
        if is_shown and reading.total and (moved := reading.drop_unwanted()):
            self._book(Booking(reading.total.value, reading.meaning.unit, skipped=moved))
            self._keep_spare()
            sensor.async_write_ha_state()
            sensor.coordinator.context.store.save_now()

    def _book(self, booking: Booking) -> None:
        if entry := self._sensor.registry_entry:
            book(self._hass, entry, booking)

    def _keep_spare(self) -> None:
        """Copy the offset to the registry, which outlives a damaged store and a removed meter."""
        sensor = self._sensor
        spare = self._reading.spare(whereabouts(sensor.coordinator))
        if sensor.registry_entry and spare != sensor.registry_entry.options.get(DOMAIN):
            er.async_get(self._hass).async_update_entity_options(sensor.entity_id, DOMAIN, spare)


def _with_hours(booking: Booking, uses: Sequence[Use], *, is_after_gap: bool) -> Booking:
    """Add what belongs to earlier hours."""
    hour = start_of_hour(dt_util.utcnow()).timestamp()
    if is_after_gap and uses[0].time < hour:
        booking = booking._replace(counted_from=booking.value - sum(use.amount for use in uses))
    return booking._replace(earlier=[use for use in uses if use.time < hour])
