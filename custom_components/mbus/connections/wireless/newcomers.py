"""The heard meters that may yet take an added meter's place, kept through a restart.

A replacement's use counts from its first telegram. A meter that had been sending for long while the
added one still counted is a neighbour's, and nothing of it is stored.
"""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import Any

from ...history.steps import DAY
from ...protocol.address import Address
from ...readings.media import THERMAL, medium_name
from ...readings.secrets import holds_secret
from ..meter import Meter
from .heard import Arrival, Heard, HeardMeters

MOST_KEPT = 200
_OVERLAP = DAY  # The new meter may be in reach before the old one is taken out.
# Makers differ in which of these they send for the same job.
_RELATED_MEDIA = (THERMAL, {"water", "hot_water"})


def are_related(*media: str) -> bool:
    """Whether meters of these media can take each other's place. An unknown one can take any."""
    known = set(media) - {medium_name(None)}
    return len(known) < 2 or any(known <= related for related in _RELATED_MEDIA)


def store_newcomers(not_added: Iterable[Heard], meters: Iterable[Meter]) -> list[list[Any]]:
    """Their first and last telegrams, as plain JSON. Of too many, those that came first."""
    moved: dict[str, float] = {}
    for medium, time in _last_moves(meters):
        moved[medium] = min(time, moved.get(medium, time))

    def is_newcomer(heard: Heard) -> bool:
        own, came = medium_name(heard.address.medium), heard.firsts[0].time.timestamp()
        return any(came > time - _OVERLAP and are_related(own, old) for old, time in moved.items())

    newcomers = sorted(filter(is_newcomer, not_added), key=lambda heard: heard.firsts[0].time)
    return [
        [heard.address.to_header().hex(), data.hex(), rssi, time.isoformat()]
        for heard in newcomers[:MOST_KEPT]
        for data, rssi, time in heard.since_first
        if not holds_secret(data)
    ]


def restore_newcomers(stored: Iterable[list[Any]], heard: HeardMeters) -> None:
    """The inverse of `store_newcomers`. Raises anything if the data is damaged."""
    for header, data, rssi, time in stored:
        at = datetime.fromisoformat(time).astimezone(UTC)
        arrival = Arrival(bytes.fromhex(data), rssi and float(rssi), at)
        heard.note(Address.from_header(bytes.fromhex(header)), arrival)


def _last_moves(meters: Iterable[Meter]) -> Iterator[tuple[str, float]]:
    """Each meter's medium, and when it last counted. One that was taken out may go on sending."""
    for meter in meters:
        if times := [each.total.last.time for each in meter.readings.values() if each.total]:
            yield medium_name(meter.medium), max(times)
