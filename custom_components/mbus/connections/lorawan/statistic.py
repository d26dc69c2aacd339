"""A meter's energy as a long-term statistic, booked at the hour in which it was used."""

import asyncio
from collections import deque
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import partial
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
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import slugify
from homeassistant.util.dt import utc_from_timestamp
from homeassistant.util.unit_conversion import EnergyConverter

from ...const import DOMAIN
from ...history.cost import CostStatistic, Span
from ...history.recorder import async_last_row, is_recording
from ...history.steps import Use
from ...readings.names import word
from ..meter import Meter
from ..totals import Shown
from .ledger import Ledger, Steps
from .meter_clock import hour_closed_by
from .readout import UNIT, Readout
from .settings import price_of

MAX_WAITING = 256  # Readouts, while the recorder is busy.


class Statistic:
    """Begins with the first scheduled readout, and then goes on in any format."""

    def __init__(self, meter: Meter) -> None:
        base = f"{DOMAIN}:{slugify(meter.identity)}"
        self.id = f"{base}_energy"
        self.cost = CostStatistic(meter.hass, f"{base}_cost")
        self._meter = meter
        self._ledger = Ledger()
        self._waiting: deque[Callable[[], Steps]] = deque(maxlen=MAX_WAITING)
        self._task: asyncio.Task[None] | None = None

    @property
    def has_begun(self) -> bool:
        """Whether it has had a row."""
        return bool(self._ledger.total and self._ledger.total.seen)

    def questions(self) -> list[Shown]:
        """Itself, if it holds a step that only the owner can explain."""
        total = self._ledger.total
        if not (total and total.question) or total.is_replaced:
            return []
        return [Shown(self._name("energy_by_reading_time"), self.id, UNIT, total)]

    def take(self, readout: Readout | None) -> None:
        """Book a readout."""
        if readout:
            self._book(partial(self._ledger.take, readout, self._meter.meter_id))

    def answer(self, *, is_use: bool) -> None:
        """Book what was held, as the owner says."""
        self._book(partial(self._ledger.answer, is_use=is_use))

    def follow_price(self) -> None:
        """Begin the cost at once: the dashboard offers only statistics that exist."""
        if price_of(self._meter.subentry.data) is not None:
            self._book(Steps)

    def start_new_meter(self) -> None:
        """Go on from where the sum stands."""
        self._waiting.clear()
        self._ledger.start_new_meter()

    def stop(self) -> None:
        """Book nothing more."""
        if self._task:
            self._task.cancel()

    def as_stored(self) -> dict[str, Any]:
        """As keys of the meter."""
        return self._ledger.as_stored() | {"unpriced": self.cost.unpriced}

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        self._ledger.restore(stored)
        self.cost.unpriced = float(stored.get("unpriced", 0))

    def _book(self, judge: Callable[[], Steps]) -> None:
        """As soon as the recorder has time."""
        meter = self._meter
        if not is_recording(meter.hass):
            return
        self._waiting.append(judge)
        if not self._task or self._task.done():
            self._task = meter.context.entry.async_create_background_task(
                meter.hass, self._book_waiting(), self.id
            )

    async def _book_waiting(self) -> None:
        while self._waiting:
            row = await async_last_row(self._meter.hass, self.id)
            self._ledger.follow(row)
            if self._waiting:  # Unless another meter has come meanwhile.
                await self._write(self._waiting.popleft()(), row)
        self._meter.context.store.save_later()
        self._meter.totals.report()

    async def _write(self, steps: Steps, last: StatisticsRow | None) -> None:
        if steps.wrong and steps.wrong.amount:
            await self._take_back(steps.wrong)
        rows: dict[datetime, StatisticData] = {}
        hour = utc_from_timestamp(last["start"] if last else 0)
        # No use, but a row with which a new cost statistic begins.
        spans = [Span(0, hour, hour, hour)] if last else []
        for before, after in steps.pairs:
            since, until = utc_from_timestamp(before.time), utc_from_timestamp(after.time)
            hour = max(hour, hour_closed_by(until))  # Sums run in the order of rows.
            rows[hour] = StatisticData(start=hour, state=after.reading, sum=after.value)
            spans.append(Span(after.value - before.value, since, until, hour))
        if spans and (price := price_of(self._meter.subentry.data)) is not None:
            await self.cost.async_add(self._name("cost_by_reading_time"), price, spans)
        if rows:  # Nothing is awaited after the cost is written, so an unload leaves both or none.
            async_add_external_statistics(self._meter.hass, self._metadata(), [*rows.values()])

    async def _take_back(self, wrong: Use) -> None:
        """From the hour that got it, or two hours would be wrong in place of one."""
        hour = hour_closed_by(utc_from_timestamp(wrong.time))
        await self.cost.async_take_back(hour, wrong.amount, self.id)
        get_instance(self._meter.hass).async_adjust_statistics(self.id, hour, -wrong.amount, UNIT)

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
