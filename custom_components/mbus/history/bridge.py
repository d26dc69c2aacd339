"""Telling the recorder where a sensor's sum goes on from.

The recorder books the difference between a sensor's state and the state in its newest five-minute
row. It starts again from zero when the nightly purge has left no such row. A bridge is one more
row, with the sum as it stands and the state to go on from.

All of this runs in the recorder's thread, so that it compiles nothing in between.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

from homeassistant.components.recorder import Recorder
from homeassistant.components.recorder.db_schema import StatisticsShortTerm
from homeassistant.components.recorder.models import StatisticData, StatisticMetaData
from homeassistant.components.recorder.statistics import (
    StatisticsRow,
    get_last_short_term_statistics,
    get_last_statistics,
    get_metadata,
)
from homeassistant.components.recorder.tasks import AdjustStatisticsTask, ImportStatisticsTask
from homeassistant.components.sensor import ATTR_LAST_RESET
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import State
from homeassistant.util import dt as dt_util

from .recorder import new_metadata
from .steps import HOUR, Step

# Off the recorder's five-minute grid, where its own row would clash with ours.
_OFF_THE_GRID = timedelta(seconds=1)
_HOUR = timedelta(hours=1)


@dataclass(slots=True)
class Sum:
    """The statistic of a sensor that has just shown `state`. Amounts are in its own unit."""

    recorder: Recorder
    state: State
    metadata: StatisticMetaData
    row: StatisticsRow | None  # The newest.
    is_short_term: bool

    @classmethod
    def of(cls, recorder: Recorder, state: State) -> Self:
        """Read it from the database."""
        hass, name = recorder.hass, state.entity_id
        if not (found := get_metadata(hass, statistic_ids={name})):
            unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
            return cls(recorder, state, new_metadata(name, unit), None, False)
        query = (hass, 1, name, False)
        short = get_last_short_term_statistics(*query, {"last_reset", "state", "sum"})
        rows = short or get_last_statistics(*query, {"last_reset", "state", "sum"})
        row = rows[name][0] if rows and rows[name][0].get("sum") is not None else None
        return cls(recorder, state, found[name][1], row, bool(short))

    @property
    def unit(self) -> str | None:
        """That of its rows."""
        return self.metadata["unit_of_measurement"]

    def step_to(self, value: float) -> Step | None:
        """What the recorder would book for a state, if it goes on from a row."""
        if not self.row or self._is_new_cycle:
            return None
        seconds = max(self.state.last_updated_timestamp - self.row["start"], 0)
        return Step(round(value - (self.row["state"] or 0), 9), seconds / HOUR)

    def carry(self, value: float, skipped: float, earlier: dict[datetime, float]) -> None:
        """Go on to `value`, without `skipped`. The amounts in `earlier` belong to those hours."""
        shift = skipped + sum(earlier.values())
        if not (shift or earlier or self._is_purged_soon):
            return
        bridge = self._bridge(value, shift)
        # These tasks try again if the database is busy.
        ImportStatisticsTask(self.metadata, [bridge], StatisticsShortTerm).run(self.recorder)
        for hour, amount in earlier.items():
            # Only rows from that hour on are changed, and the bridge must be one of them.
            start = min(hour, start_of_hour(bridge["start"]))
            AdjustStatisticsTask(self.state.entity_id, start, amount, self.unit or "").run(
                self.recorder
            )

    def _bridge(self, value: float, shift: float) -> StatisticData:
        recent = start_of_hour(self.state.last_updated) - _HOUR
        if not (row := self.row):
            return StatisticData(
                start=recent + _OFF_THE_GRID, state=value, sum=0, last_reset=self._last_reset
            )
        state, total, reset = row["state"] or 0, row["sum"] or 0, row["last_reset"]
        return StatisticData(
            start=max(dt_util.utc_from_timestamp(row["start"]), recent) + _OFF_THE_GRID,
            # In a new cycle the recorder counts from zero, whatever state it finds here.
            state=state if self._is_new_cycle else state + shift,
            sum=total - shift if self._is_new_cycle else total,
            last_reset=dt_util.utc_from_timestamp(reset) if reset else None,
        )

    @property
    def _is_purged_soon(self) -> bool:
        if not self.row:
            return False
        kept_since = self.state.last_updated - timedelta(days=self.recorder.keep_days) + _HOUR
        return not self.is_short_term or self.row["start"] < kept_since.timestamp()

    @property
    def _last_reset(self) -> datetime | None:
        return dt_util.parse_datetime(self.state.attributes.get(ATTR_LAST_RESET, ""))

    @property
    def _is_new_cycle(self) -> bool:
        reset, known = self._last_reset, self.row["last_reset"] if self.row else None
        return reset is not None and abs(reset.timestamp() - (known or 0)) > 1e-3


def start_of_hour(time: datetime) -> datetime:
    """The statistics' hours are those of UTC."""
    return time.replace(minute=0, second=0, microsecond=0)
