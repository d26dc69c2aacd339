"""A meter's energy as a long-term statistic, booked at the hour in which it was used.

A row's state is the meter's own reading, and its sum is that reading after the guard. So the
last row is all that is needed to go on, and a lost store cannot put a step into the history.
"""

import asyncio
from collections import deque
from collections.abc import Mapping
from datetime import UTC, datetime
from itertools import pairwise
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
from ...history.cost import CostStatistic, Span
from ...history.guard import Total
from ...history.recorder import async_last_row, is_recording
from ...history.steps import Habit, Point
from ...history.stored_total import restore_total, store_total
from ...readings.names import word
from ..meter import Meter
from .days import Days
from .meter_clock import hour_closed_by
from .readout import UNIT, Readout
from .settings import price_of

MAX_WAITING = 256  # Readouts, while the recorder is busy.

type _Step = tuple[Point, Point]


class Statistic:
    """Begins with the first scheduled readout, and then goes on in any format."""

    def __init__(self, meter: Meter) -> None:
        base = f"{DOMAIN}:{slugify(meter.identity)}"
        self.id = f"{base}_energy"
        self.cost = CostStatistic(meter.hass, f"{base}_cost")
        self._meter = meter
        self._total: Total | None = None
        self._days = Days()
        self._waiting: deque[Readout] = deque(maxlen=MAX_WAITING)
        self._is_due = False
        self._task: asyncio.Task[None] | None = None

    @property
    def has_begun(self) -> bool:
        """Whether it has had a row."""
        return bool(self._total and self._total.seen)

    def take(self, readout: Readout | None) -> None:
        """Book a readout as soon as the recorder has time."""
        if readout and is_recording(self._meter.hass):
            self._waiting.append(readout)
            self._work()

    def follow_price(self) -> None:
        """Begin the cost at once: the dashboard offers only statistics that exist."""
        if price_of(self._meter.subentry.data) is not None and is_recording(self._meter.hass):
            self._work()

    def start_new_meter(self) -> None:
        """Go on from where the sum stands."""
        self._waiting.clear()
        self._days.clear()
        self._total = self._total or Total(Point(0, 0), 0)  # Only to carry the mark.
        self._total.is_replaced = True

    def stop(self) -> None:
        """Book nothing more."""
        if self._task:
            self._task.cancel()

    def as_stored(self) -> dict[str, Any]:
        """What is known beyond the last row, as keys of the meter."""
        return {
            "statistic": store_total(self._total) if self._total else None,
            "midnights": self._days.as_stored(),
            "unpriced": self.cost.unpriced,
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        self._total = restore_total(stored["statistic"]) if stored["statistic"] else None
        self._days.restore(stored.get("midnights", ()))
        self.cost.unpriced = float(stored.get("unpriced", 0))

    def _work(self) -> None:
        self._is_due = True
        if not self._task or self._task.done():
            self._task = self._meter.context.entry.async_create_background_task(
                self._meter.hass, self._book_waiting(), self.id
            )

    async def _book_waiting(self) -> None:
        while self._is_due:
            row = await async_last_row(self._meter.hass, self.id)
            self._is_due = False
            self._follow(row)
            steps: list[_Step] = []
            while self._waiting:
                steps += self._judge(self._waiting.popleft())
            await self._write(steps, row)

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

    def _judge(self, readout: Readout) -> list[_Step]:
        """The steps that the guard lets pass, among them any that it has held until now."""
        (value, rule), time, total = readout.energy, readout.time.timestamp(), self._total
        if not total:
            # A zero is what many meters send when they have nothing to say: no base for a sum.
            if not (value and readout.is_scheduled):
                return []
            self._total = Total.starting_at(first := Point(value, time, -value))
            return [(first, first)]
        # A new meter may have been heard before the old one fell silent.
        if time <= total.newest.time and not total.is_replaced:
            return []
        if readout.midnight:
            self._days.note(readout.midnight)
        before = total.last._replace(time=total.seen)
        return self._steps(before, total.take(value, time, rule))

    def _steps(self, before: Point, taken: list[Point]) -> list[_Step]:
        points = [before]
        for point in taken:
            points += self._days.divide(points[-1], point)
        return list(pairwise(points))

    async def _write(self, steps: list[_Step], last: StatisticsRow | None) -> None:
        rows: dict[datetime, StatisticData] = {}
        uses: list[Span] = []
        hour = _time(last["start"] if last else 0)
        if last:  # No use, but a row with which a new cost statistic begins.
            uses.append(Span(0, hour, hour, hour))
        for before, after in steps:
            hour = max(hour, hour_closed_by(_time(after.time)))  # Sums run in the order of rows.
            rows[hour] = StatisticData(start=hour, state=after.reading, sum=after.value)
            uses.append(
                Span(after.value - before.value, _time(before.time), _time(after.time), hour)
            )
        if uses and (price := price_of(self._meter.subentry.data)) is not None:
            await self.cost.async_add(self._name("cost_by_reading_time"), price, uses)
        if rows:  # Nothing is awaited after the cost is written, so an unload leaves both or none.
            async_add_external_statistics(self._meter.hass, self._metadata(), [*rows.values()])

    def _name(self, kind: str) -> str:
        return f"{self._meter.subentry.title} {word(self._meter.hass, kind)}"

    def _metadata(self) -> StatisticMetaData:
        return StatisticMetaData(
            source=DOMAIN,
            statistic_id=self.id,
            name=self._name("energy_by_reading_time"),
            mean_type=StatisticMeanType.NONE,
            has_sum=True,
            unit_class=EnergyConverter.UNIT_CLASS,
            unit_of_measurement=UNIT,
        )


def _is_same(first: float, second: float) -> bool:
    return isclose(first, second, abs_tol=1e-5)


def _time(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
