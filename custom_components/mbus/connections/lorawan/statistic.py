"""A meter's energy as a long-term statistic, booked at the hour in which it was used."""

import asyncio
from collections import deque
from collections.abc import Mapping
from copy import deepcopy
from datetime import datetime
from typing import Any, NamedTuple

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
from ...readings.names import word
from ..meter import Meter
from ..totals import Shown
from .ledger import Ledger, Steps
from .meter_clock import hour_closed_by
from .readout import UNIT, Readout
from .settings import price_of

MAX_WAITING = 256  # Readouts, while the recorder is busy.


class _Entry(NamedTuple):
    """A readout or an answer that waits for the recorder. With neither, it only begins the cost."""

    readout: Readout | None = None
    meter_id: str | None = None
    is_use: bool | None = None

    def enter(self, ledger: Ledger) -> Steps:
        if self.readout:
            return ledger.take(self.readout, self.meter_id)
        return Steps() if self.is_use is None else ledger.answer(is_use=self.is_use)


class Statistic:
    """Begins with the first scheduled readout, and then goes on in any format."""

    def __init__(self, meter: Meter) -> None:
        base = f"{DOMAIN}:{slugify(meter.identity)}"
        self.id = f"{base}_energy"
        self.cost = CostStatistic(meter.hass, f"{base}_cost")
        self._meter = meter
        self._ledger = Ledger()
        self._waiting: deque[_Entry] = deque(maxlen=MAX_WAITING)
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
            self._book(_Entry(readout, self._meter.meter_id))

    def answer(self, *, is_use: bool) -> None:
        """Book what was held, as the owner says."""
        self._book(_Entry(is_use=is_use))

    def follow_price(self) -> None:
        """Begin the cost at once: the dashboard offers only statistics that exist."""
        if price_of(self._meter.subentry.data) is not None:
            self._book(_Entry())

    def start_new_meter(self) -> None:
        """Go on from where the sum stands."""
        self._waiting = deque(maxlen=MAX_WAITING)
        self._ledger.start_new_meter()

    def stop(self) -> None:
        """Book nothing more. Readouts that still wait are stored, and booked with the next one."""
        if self._task:
            self._task.cancel()

    def as_stored(self) -> dict[str, Any]:
        """As keys of the meter."""
        waiting = [
            [each.readout.as_stored(), each.meter_id] for each in self._waiting if each.readout
        ]
        return self._ledger.as_stored() | {"unpriced": self.cost.unpriced, "unbooked": waiting}

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        self._ledger.restore(stored)
        self.cost.unpriced = float(stored.get("unpriced", 0))
        for readout, meter_id in stored.get("unbooked", ()):
            self._waiting.append(_Entry(Readout.from_stored(readout), meter_id))

    def _book(self, entry: _Entry) -> None:
        """As soon as the recorder has time."""
        meter = self._meter
        if not is_recording(meter.hass):
            return
        self._waiting.append(entry)
        if not self._task or self._task.done():
            self._task = meter.context.entry.async_create_background_task(
                meter.hass, self._book_waiting(), self.id
            )

    async def _book_waiting(self) -> None:
        store, was_replaced = self._meter.context.store, False
        while self._waiting:
            row = await async_last_row(self._meter.hass, self.id)
            was_replaced |= self._ledger.is_replaced
            self._ledger.follow(row, (each.readout for each in self._waiting if each.readout))
            if self._waiting:  # Unless another meter has come meanwhile.
                await self._book_first(row)
        if was_replaced and not self._ledger.is_replaced:
            store.save_now()  # Or after a power cut, the new meter would begin a second time.
        store.save_later()
        self._meter.totals.report()

    async def _book_first(self, last: StatisticsRow | None) -> None:
        """In a copy of the ledger, so that a stop before the rows are written changes nothing."""
        waiting, ledger = self._waiting, deepcopy(self._ledger)
        await self._write(waiting[0].enter(ledger), last)
        waiting.popleft()
        if waiting is not self._waiting:
            ledger.start_new_meter()  # As the original was told meanwhile.
        self._ledger = ledger

    async def _write(self, steps: Steps, last: StatisticsRow | None) -> None:
        # A wrong step leaves the hour that got it, or two hours would be wrong in place of one.
        wrong = steps.wrong.amount if steps.wrong else 0
        wrong_hour = hour_closed_by(utc_from_timestamp(steps.wrong.time if steps.wrong else 0))
        if wrong:
            await self.cost.async_take_back(wrong_hour, wrong, self.id)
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
        # Nothing is awaited after the cost is written, so an unload leaves both or none.
        if wrong:
            recorder = get_instance(self._meter.hass)
            recorder.async_adjust_statistics(self.id, wrong_hour, -wrong, UNIT)
        if rows:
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
