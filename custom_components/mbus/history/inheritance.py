"""Going on with the statistic of a sensor that another program fed.

The recorder books any difference between the old sensor's last reading and the new one's first as
use. So the two are compared where the old one last moved, and from there on the statistic gets
what the new sensor has recorded meanwhile.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import pairwise, takewhile
from statistics import median_low
from typing import NamedTuple, Self

from homeassistant.components.recorder.models import StatisticData
from homeassistant.components.recorder.statistics import STATISTIC_UNIT_TO_UNIT_CONVERTER
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import dt as dt_util
from homeassistant.util.uuid import random_uuid_hex

from .recorder import (
    TABLES,
    Period,
    async_mend_unit,
    async_metadata,
    async_rows,
    async_written,
    is_recording,
)
from .steps import DAY, Rule
from .units import convert

RECENT_DAYS = 30
# So many usual days' use may lie between the two readings, for each day that does, and one more.
MARGIN = 3


class Row(NamedTuple):
    """Of either table, in the new sensor's unit."""

    end: float
    start: float
    period: Period
    state: float
    sum: float


class Seam(NamedTuple):
    """The old sensor's last reading, and the new one's next."""

    old: float
    new: float
    days: float = 0  # Between them, if use can have gone uncounted in them.
    daily_use: float | None = None  # The old sensor's, on a usual day.

    def is_close(self, rule: Rule) -> bool:
        """Whether recent use explains the difference. Rounding can put the old one ahead."""
        daily = self.daily_use or rule.pace / MARGIN
        return -daily <= self.new - self.old <= MARGIN * daily * (self.days + 1) + rule.step


def size_of(old_unit: str | None, unit: str | None) -> float | None:
    """One of the old unit in the new. A unit that Home Assistant does not know is only a name."""
    is_known = old_unit and old_unit in STATISTIC_UNIT_TO_UNIT_CONVERTER
    return convert(1, old_unit, unit) if is_known else 1


@contextmanager
def histories_staying(hass: HomeAssistant, heir_id: str, old_id: str) -> Iterator[None]:
    """While the heir is given the old id, so that each id keeps what was recorded under it.

    The recorder moves a history along with its entity, and logs an error if the place is taken.
    So the old history is what it finds to move. The recorder does these moves in one go, unless
    the block awaits.
    """

    def move(source: str, target: str) -> None:
        get_instance(hass).async_update_statistics_metadata(source, new_statistic_id=target)
        get_instance(hass).async_update_states_metadata(source, target)

    move(heir_id, aside := f"{heir_id}_{random_uuid_hex()}")
    move(old_id, heir_id)
    try:
        yield
    except BaseException:
        move(heir_id, old_id)
        raise
    finally:
        move(aside, heir_id)


class Statistic(NamedTuple):
    """A sensor's. It has no rows if nothing was recorded, or in a unit of another kind."""

    id: str
    unit: str | None
    rows: list[Row]

    @classmethod
    async def async_read(cls, hass: HomeAssistant, entity_id: str, unit: str | None) -> Self | None:
        """`unit` is the new sensor's."""
        if not is_recording(hass):
            return None
        get_instance(hass).async_periodic_statistics()  # The last five minutes may be due.
        if not (metadata := await async_metadata(hass, entity_id)):
            return None
        size = size_of(metadata["unit_of_measurement"], unit)
        rows = [
            Row(row["end"], row["start"], period, state * size, total * size)
            for period in TABLES
            for row in await async_rows(hass, metadata, period)
            if size
            and (state := row.get("state")) is not None
            and (total := row.get("sum")) is not None
        ]
        return cls(entity_id, metadata["unit_of_measurement"], sorted(rows))

    @property
    def last_move(self) -> Row:
        """A sensor whose program has stopped keeps its state, and gets rows all the same."""
        last = self.rows[-1]
        *_, first = takewhile(lambda row: row.state == last.state, reversed(self.rows))
        return first

    def seam(self, heir: Statistic | None, present: float) -> Seam:
        """`present` is the new sensor's state."""
        last, later = self.last_move, self._later_rows(heir)
        new, end = (later[0].state, later[0].end) if later else (present, dt_util.now().timestamp())
        days = {row.end // DAY: row.state for row in self.rows if row.end <= last.end}
        recent = list(days.items())[-RECENT_DAYS:]
        uses = [
            (after - before) / (day - then) for (then, before), (day, after) in pairwise(recent)
        ]
        # The median passes over the days on which the old program gave a wrong reading.
        daily = median_low([use for use in uses if use > 0] or [0])
        # One that never rose, or ended with a fall, may have stood at a false reading for months.
        earlier = [row.state for row in self.rows if row.end < last.end]
        was_counting = bool(earlier) and earlier[-1] < last.state
        return Seam(last.state, new, max(end - last.end, 0) / DAY if was_counting else 0, daily)

    async def async_hand_over(
        self, hass: HomeAssistant, heir: Statistic | None, unit: str | None, reset: datetime | None
    ) -> None:
        """Make it ready for a sensor with this unit and `last_reset`."""
        if not (size := convert(1, self.unit, unit)):
            await async_mend_unit(hass, self.id, self.unit, unit, size := 1, None)
        if not (self.rows and (metadata := await async_metadata(hass, self.id))):
            return
        rows = self._continued(self._later_rows(heir))
        for period, table in TABLES.items():
            # With another `last_reset` than the sensor's, the whole reading would be booked.
            data = [
                StatisticData(
                    start=dt_util.utc_from_timestamp(row.start),
                    state=row.state / size,
                    sum=row.sum / size,
                    last_reset=reset,
                )
                for row in rows
                if row.period == period
            ]
            get_instance(hass).async_import_statistics(metadata, data, table)
        await async_written(hass)

    def _later_rows(self, heir: Statistic | None) -> list[Row]:
        since = self.last_move.end
        return [row for row in heir.rows if row.end > since] if heir else []

    def _continued(self, later: list[Row]) -> list[Row]:
        """Its rows from the last move on, with the heir's use in them."""
        last = self.last_move
        own = [row for row in self.rows if row.end >= last.end]
        if not later:
            return own
        shift = last.sum + (later[0].state - last.state) - later[0].sum
        heirs = {row.end: row._replace(sum=row.sum + shift) for row in later}
        rows = {}
        for row in sorted(own + later):
            last = heirs.get(row.end, last)
            rows[row.period, row.start] = row._replace(state=last.state, sum=last.sum)
        return list(rows.values())
