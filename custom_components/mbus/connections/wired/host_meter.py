"""Telling which meter a module is plugged into.

A module names its meter by a serial number, late in a readout, and only if the meter gives one.
The id in every telegram's header is the meter's too, unless somebody has set another.
"""

from ...decoder import Telegram
from ...meters import PRODUCTS
from ...meters.cmi41xx import UNREACHABLE

_MOST_POWER = 100  # In kW. More than a meter with a disconnector can carry.
_MODULE_LAG = 60  # Seconds by which a module's values may be behind its meter's.


class HostMeter:
    """What the last telegram that named the meter has shown. `serial` is its known number."""

    def __init__(self) -> None:
        self.header_id: str | None = None
        self._energies: dict[str, float] = {}
        self._seen_at = 0.0

    def learn(self, telegram: Telegram, now: float) -> None:
        """From a telegram that names the meter."""
        self.header_id, self._energies, self._seen_at = telegram.id, _energies(telegram), now

    def expect_new_id(self) -> None:
        """A command of ours is about to change the header, which is then no sign of a move."""
        self.header_id = None

    def is_named(self, telegram: Telegram, serial: str | None) -> bool:
        """Whether a telegram says which meter the module is in, be it the right one or not."""
        if telegram.flags.get(UNREACHABLE):  # All that it sends of a meter is old.
            return False
        if telegram.meter_id or PRODUCTS[telegram.product].is_complete(telegram):
            return True
        return not serial and any(record.meaning.obis for record in telegram.records)

    def is_another(self, telegram: Telegram, serial: str | None) -> bool:
        """By the header, where there are no two serial numbers to compare."""
        is_by_header = self.is_named(telegram, serial) and not (serial and telegram.meter_id)
        return is_by_header and self.header_id not in (None, telegram.id)

    def shows_in_header(self, serial: str | None) -> bool:
        """Whether a first telegram may be enough to know the meter by."""
        return bool(self._energies) and serial in (None, self.header_id)

    def is_recognised(self, telegram: Telegram, serial: str | None, now: float) -> bool:
        """Whether a first telegram has the meter's own number, and goes on from its counts.

        The number alone is no proof: one that was set by hand moves with the module.
        """
        if telegram.flags.get(UNREACHABLE) or telegram.id != serial:
            return False
        most = _MOST_POWER * (now - self._seen_at + _MODULE_LAG) / 3600
        energies = _energies(telegram)
        rises = [energies[key] - self._energies[key] for key in energies.keys() & self._energies]
        return bool(rises) and all(0 <= rise <= most for rise in rises)


def _energies(telegram: Telegram) -> dict[str, float]:
    """The registers that can only rise."""
    return {
        record.key: record.value
        for record in telegram.records
        if record.unit == "kWh" and record.meaning.direction
        if isinstance(record.value, int | float)
    }
