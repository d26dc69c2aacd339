"""The meters within reach, and the last that each has sent. Nothing is decoded until asked for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from ...decoder import DecodeError, Decoder, Telegram
from ...protocol.address import Address
from ...protocol.errors import MissingKeyError
from ...readings.usable_telegram import gives_reading

MOST_HEARD = 2000
_KEPT_WHEN_FULL = 1500
_MOST_SIZES = 3
_GONE_AFTER = timedelta(days=1)
_RADIO_ID = slice(7, 3, -1)


class Arrival(NamedTuple):
    """A telegram as it was received."""

    data: bytes
    rssi: float | None
    time: datetime


class Preview(NamedTuple):
    """What can be told of a meter that has not been added."""

    telegram: Telegram
    needs_key: bool


@dataclass(slots=True)
class Heard:
    """One meter's last telegram of each size, the newest last.

    Meters take turns between layouts, and the very last may be compact, clear or without a total.
    """

    address: Address
    arrivals: list[Arrival] = field(default_factory=list)
    firsts: list[Arrival] = field(default_factory=list)  # The first of each size.
    count: int = 0
    # Other programs know a meter by this, where its converter or its maker sends another number.
    radio_id: str = ""

    @property
    def last(self) -> Arrival:
        """The newest."""
        return self.arrivals[-1]

    @property
    def since_first(self) -> list[Arrival]:
        """The first telegrams and the last, the oldest first."""
        earlier = [each for each in self.firsts if each not in self.arrivals]
        return sorted(earlier + self.arrivals, key=lambda arrival: arrival.time)

    def add(self, arrival: Arrival) -> None:
        """Note a telegram."""
        others = [each for each in self.arrivals if len(each.data) != len(arrival.data)]
        self.arrivals = [*others, arrival][-_MOST_SIZES:]
        if len(self.firsts) < _MOST_SIZES and len(others) == len(self.firsts):
            self.firsts.append(arrival)
        self.count += 1
        if (radio_id := arrival.data[_RADIO_ID].hex().upper()) != self.address.id:
            self.radio_id = radio_id

    def preview(self, key: str | None = None) -> Preview:
        """The newest telegram with a reading, or else one that only names the meter."""
        decoder, best, needs_key = Decoder(), Telegram(self.address, []), False
        secret = bytes.fromhex(key) if key else None
        for arrival in self.arrivals:
            try:
                telegram = decoder.decode(arrival.data, "wireless", secret)
            except DecodeError as error:
                needs_key |= isinstance(error, MissingKeyError)
            else:
                best = telegram if gives_reading(telegram) or not gives_reading(best) else best
        return Preview(best, needs_key)


class HeardMeters(dict[str, Heard]):
    """By identity. At most `MOST_HEARD`."""

    def note(self, address: Address, arrival: Arrival) -> Heard:
        """Remember a telegram."""
        if not (heard := self.get(identity := address.identity)):
            if len(self) >= MOST_HEARD:
                self._make_room(arrival.time)
            heard = self[identity] = Heard(address)
        heard.add(arrival)
        return heard

    def named(self, name: str | None) -> Iterator[Heard]:
        """The meters that have this identity, this id, or a radio with this id."""
        return (
            heard for key, heard in self.items() if name in (key, heard.address.id, heard.radio_id)
        )

    def _make_room(self, now: datetime) -> None:
        """Forget those that are gone, then those heard least often."""

        def worth(identity: str) -> tuple[bool, int, int]:
            heard = self[identity]
            # Among equals chance decides. If age did, a flood would push every newcomer out
            # before its second telegram.
            return now - heard.last.time < _GONE_AFTER, heard.count, hash((identity, now))

        for identity in sorted(self, key=worth)[:-_KEPT_WHEN_FULL]:
            del self[identity]
