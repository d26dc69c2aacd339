"""The one zone in which a meter's time stamps are read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Self

from .meter_clock import moment

MINUTE, DAY = timedelta(minutes=1), timedelta(days=1)
# A scheduled uplink leaves within this time of its reading, so its lag varies by no more.
_SPREAD = 30 * MINUTE
# The lags by which a zone is recognised, and those with which it is kept.
_LIKELY, _POSSIBLE = (-25 * MINUTE, 55 * MINUTE), (-60 * MINUTE, 90 * MINUTE)
# A clock this near to winter time, or to another zone, is taken to be on it.
_NEAR_FIRST, _NEAR_OTHER = 20 * MINUTE, 15 * MINUTE
# A clock that is further than this from its zone was set, unless it crept there in small steps.
LARGEST_DRIFT, _CREEP = 45 * MINUTE, 15 * MINUTE


@dataclass(slots=True)
class Zone:
    """Stamps name no zone, and zones lie an hour apart, so a wrong clock fits two of them.

    One is therefore chosen once, and kept until the clock jumps.
    """

    offset: timedelta | None = None  # Of the stamps, from UTC.
    is_sure: bool = False  # A clock message has been near to it.
    lag: timedelta | None = None  # From the last stamp to its uplink.
    was_late: bool = False
    last_stamp: datetime | None = None
    last_total: float = 0

    def is_repeat(self, stamp: datetime, total: float) -> bool:
        """Whether a reading has been sent before, or one after it has."""
        last = self.last_stamp
        return last is not None and last - DAY < stamp <= last and total <= self.last_total

    def of_reading(
        self, stamp: datetime, total: float, sent: Sequence[datetime], possible: list[timedelta]
    ) -> timedelta | None:
        """The offset of a reading's stamp, or None if the clock is far off.

        `sent` are the times that its uplink may have had, and `possible` the likeliest zone first.
        """
        is_set_back = self.last_stamp is not None and stamp <= self.last_stamp
        self.last_stamp, self.last_total = stamp, total
        if is_set_back or not self._still_fits(stamp, sent):
            lags = ((zone, time - moment(stamp, zone)) for zone in possible for time in sent)
            likely = ((zone, lag) for zone, lag in lags if _LIKELY[0] <= lag < _LIKELY[1])
            offset, self.lag = next(likely, (None, None))
            self.is_sure &= offset == self.offset
            self.offset, self.was_late = offset, False
        return self.offset

    def drift(
        self, stamp: datetime, sent: datetime, possible: list[timedelta], before: timedelta
    ) -> int:
        """The minutes that the clock is ahead, by a stamp that was sent at once.

        Unless `is_sure` afterwards, that is from the likeliest zone, and may be an hour out.
        `before` is the last result.
        """
        ahead = moment(stamp + MINUTE / 2, timedelta()) - sent  # Stamps have no seconds.

        def is_within(zone: timedelta, limit: timedelta) -> bool:
            return abs(ahead - zone) <= limit + MINUTE / 2

        def is_kept(zone: timedelta) -> bool:
            return is_within(zone, LARGEST_DRIFT) or is_within(zone + before, _CREEP)

        if not (self.is_sure and self.offset is not None and is_kept(self.offset)):
            limits = [_NEAR_FIRST] + [_NEAR_OTHER] * (len(possible) - 1)
            near = [
                zone for zone, most in zip(possible, limits, strict=True) if is_within(zone, most)
            ]
            self.is_sure = bool(near)
            if near and near[0] != self.offset:
                self.offset, self.lag = near[0], None
        zone = self.offset if self.is_sure and self.offset is not None else possible[0]
        return round((ahead - zone) / MINUTE)

    def forget(self) -> None:
        """The clock has been sent a command."""
        self.offset, self.lag, self.is_sure = None, None, False

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        return {
            "offset": _seconds(self.offset),
            "is_sure": self.is_sure,
            "lag": _seconds(self.lag),
            "was_late": self.was_late,
            "last_stamp": self.last_stamp and self.last_stamp.isoformat(),
            "last_total": self.last_total,
        }

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `as_stored`. Raises anything if the data is damaged."""
        stamp = stored["last_stamp"]
        return cls(
            offset=_span(stored["offset"]),
            is_sure=bool(stored["is_sure"]),
            lag=_span(stored["lag"]),
            was_late=bool(stored["was_late"]),
            last_stamp=datetime.fromisoformat(stamp) if stamp else None,
            last_total=float(stored["last_total"]),
        )

    def _still_fits(self, stamp: datetime, sent: Sequence[datetime]) -> bool:
        if self.offset is None:
            return False
        lags = [time - moment(stamp, self.offset) for time in sent]
        for lag in lags:
            is_steady = self.lag is None or abs(lag - self.lag) <= _SPREAD
            if is_steady and _POSSIBLE[0] < lag < _POSSIBLE[1]:
                self.lag, self.was_late = lag, False
                return True
        # One uplink may have been held up on its way. Two in a row show a clock that was set back.
        self.was_late = not self.was_late and (self.lag or timedelta()) < lags[0] < DAY
        return self.was_late


def _seconds(span: timedelta | None) -> float | None:
    return None if span is None else span.total_seconds()


def _span(seconds: float | None) -> timedelta | None:
    return None if seconds is None else timedelta(seconds=seconds)
