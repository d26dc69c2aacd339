"""A meter's energy as a long-term statistic, booked at the hour in which it was used.

A row's state is the meter's own reading, and its sum is that reading after the guard. So the
last row is all that is needed to go on, and a lost store cannot put a step into the history.
"""

import asyncio
from collections import deque
from collections.abc import Mapping
from datetime import UTC, datetime
from math import isclose
from typing import Any

from homeassistant.components.recorder.models import (
    StatisticData,
    StatisticMeanType,
    StatisticMetaData,
)
from homeassistant.components.recorder.statistics import (
    StatisticsRow,
    async_add_external_statistics,
)
from homeassistant.util import slugify
from homeassistant.util.unit_conversion import EnergyConverter

from ...const import DOMAIN
from ...history.guard import Total
from ...history.recorder import async_last_row, is_recording
from ...history.steps import Habit, Point
from ...history.stored_total import restore_total, store_total
from ...readings.names import word
from ..meter import Meter
from .meter_clock import hour_closed_by
from .readout import UNIT, Energy, Readout

MAX_WAITING = 48  # Readouts, while the recorder is busy.


class Statistic:
    """Begins with the first scheduled readout, and then goes on in any format."""

    def __init__(self, meter: Meter) -> None:
        self.id = f"{DOMAIN}:{slugify(meter.identity)}_energy"
        self._meter = meter
        self._total: Total | None = None
        self._waiting: deque[Readout] = deque(maxlen=MAX_WAITING)
        self._latest: Readout | None = None
        self._task: asyncio.Task[None] | None = None

    def take(self, readout: Readout | None) -> None:
        """Book a readout as soon as the recorder has time."""
        hass = self._meter.hass
        if not readout or not is_recording(hass):
            return
        # A late repeat looks like a wrong clock, and dated by its arrival would shut out the next.
        if self._latest and readout.repeats(self._latest):
            return
        self._latest = readout
        self._waiting.append(readout)
        if not self._task or self._task.done():
            self._task = self._meter.context.entry.async_create_background_task(
                hass, self._book_waiting(), self.id
            )

    def start_new_meter(self) -> None:
        """Go on from where the sum stands."""
        self._waiting.clear()
        self._latest = None
        self._total = self._total or Total(Point(0, 0), 0)  # Only to carry the mark.
        self._total.is_replaced = True

    def stop(self) -> None:
        """Book nothing more."""
        if self._task:
            self._task.cancel()

    def as_stored(self) -> dict[str, Any] | None:
        """What the guard knows beyond the last row."""
        return store_total(self._total) if self._total else None

    def restore(self, stored: Mapping[str, Any] | None) -> None:
        """The inverse of `as_stored`."""
        self._total = restore_total(stored) if stored else None

    async def _book_waiting(self) -> None:
        while self._waiting:
            self._follow(await async_last_row(self._meter.hass, self.id))
            rows: dict[datetime, StatisticData] = {}
            while self._waiting:
                self._book(self._waiting.popleft(), rows)
            if rows:
                async_add_external_statistics(self._meter.hass, self._metadata(), [*rows.values()])

    def _follow(self, row: StatisticsRow | None) -> None:
        """The recorder is right: its rows may have been adjusted, restored or deleted."""
        total = self._total
        if row is None:
            self._total = None
            return
        reading, booked = row["state"] or 0, row["sum"] or 0
        if not (total and _is_same(total.last.reading, reading) and _is_same(total.value, booked)):
            seen = row["end"] - 1  # A reading on the hour may still be missing from it.
            point = Point(reading, seen, round(booked - reading, 6))
            is_replaced = bool(total and total.is_replaced)
            self._total = Total(point, seen, Habit(readings=2), is_replaced=is_replaced)

    def _book(self, readout: Readout, rows: dict[datetime, StatisticData]) -> None:
        energy, total = readout.energy, self._total
        # A zero is what many meters send when they have nothing to say: no base for a sum.
        if not energy.value and not total:
            return
        if not total:
            if readout.is_scheduled:
                now = readout.time.timestamp()
                self._total = Total.starting_at(Point(energy.value, now, -energy.value))
                _add_row(self._total.last, rows)
            return
        if readout.midnight and (time := _missed_midnight(total, readout.midnight, readout)):
            held = total.held
            if not _take(total, readout.midnight, time, rows):
                total.held = held  # An uplink is not its own second opinion.
        _take(total, energy, readout.time, rows)

    def _metadata(self) -> StatisticMetaData:
        meter = self._meter
        return StatisticMetaData(
            source=DOMAIN,
            statistic_id=self.id,
            name=f"{meter.subentry.title} {word(meter.hass, 'energy_by_reading_time')}",
            mean_type=StatisticMeanType.NONE,
            has_sum=True,
            unit_class=EnergyConverter.UNIT_CLASS,
            unit_of_measurement=UNIT,
        )


def _is_same(first: float, second: float) -> bool:
    return isclose(first, second, abs_tol=1e-5)


def _missed_midnight(total: Total, midnight: Energy, readout: Readout) -> datetime | None:
    """When a midnight total was read, if it lies between the last reading and this one."""
    before, after, end = total.last.reading, readout.energy.value, readout.time.timestamp()
    if total.is_replaced or not before < midnight.value <= after:
        return None
    # Of two possible midnights, it is the one that steady use would put nearer.
    steady = total.seen + (end - total.seen) * (midnight.value - before) / (after - before)
    time = min(readout.midnight_times, key=lambda time: abs(time.timestamp() - steady))
    return time if time < readout.time else None


def _take(
    total: Total, energy: Energy, time: datetime, rows: dict[datetime, StatisticData]
) -> bool:
    """Book a reading, if it is later than all before it and the guard lets it pass."""
    if time.timestamp() <= total.newest.time:
        return False
    taken = total.take(energy.value, time.timestamp(), energy.rule)
    for point in taken:
        _add_row(point, rows)
    return bool(taken)


def _add_row(point: Point, rows: dict[datetime, StatisticData]) -> None:
    start = hour_closed_by(datetime.fromtimestamp(point.time, UTC))
    rows[start] = StatisticData(start=start, state=point.reading, sum=point.value)
