"""The repair for a meter that answers, but with nothing that it was added for."""

from homeassistant.loader import async_get_loaded_integration

from ...const import DOMAIN
from ...decoder import DecodeError, Telegram
from ...meters.cmi41xx import UNREACHABLE
from ...protocol.errors import MalformedError, UnsupportedError
from ...readings import quantities
from ...readings.usable_telegram import gives_reading
from .base import WiredBase

_REPAIR = "wired_no_reading"
_READOUTS = 3
# Seconds. A meter that has given readings before may only be going through its other telegrams.
_PATIENCE, _PATIENCE_AFTER_READINGS = 300, 24 * 3600


class NoReading:
    """Counts the whole readouts since the last one that gave a reading."""

    def __init__(self, meter: WiredBase) -> None:
        self._meter = meter
        self._count = 0
        self._since = 0.0

    def note(self, telegram: Telegram) -> None:
        """A missing key, and a module that cannot reach its meter, have messages of their own."""
        if gives_reading(telegram) or telegram.is_locked or telegram.flags.get(UNREACHABLE):
            self._count = 0
            self._meter.issues.clear(_REPAIR)
        else:
            self._note_nothing()

    def note_error(self, error: DecodeError) -> None:
        """A missing key and a busy meter have messages of their own."""
        if isinstance(error, MalformedError | UnsupportedError):
            self._note_nothing()

    def _note_nothing(self) -> None:
        meter, now = self._meter, self._meter.hass.loop.time()
        self._since = self._since if self._count else now
        self._count += 1
        has_had_readings = any(
            quantities.is_measured(reading.meaning) and reading.value is not None
            for reading in meter.readings.values()
        )
        patience = _PATIENCE_AFTER_READINGS if has_had_readings else _PATIENCE
        if self._count >= _READOUTS and now - self._since >= patience:
            url = async_get_loaded_integration(meter.hass, DOMAIN).issue_tracker
            meter.issues.report(_REPAIR, url=url)
