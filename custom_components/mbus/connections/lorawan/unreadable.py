"""Counting and explaining the messages of an added module that cannot be read."""

import logging
from collections.abc import Mapping
from typing import Any

from homeassistant.const import EntityCategory
from homeassistant.util import dt as dt_util

from ...decoder import DecodeError
from ...links.lorawan import Flaw
from ...readings.descriptions import SensorDescription
from ..traffic import Traffic
from .base import LorawanBase

_LOGGER = logging.getLogger(__name__)

# One odd message among good ones is nothing to repair.
REPAIR_AFTER = 3
_KEY = "unreadable_messages"


class UnreadableMessages:
    """A sensor that appears with the first of them, and a repair while nothing else comes."""

    def __init__(self, meter: LorawanBase) -> None:
        self.count = 0
        self._meter = meter
        self._in_a_row = 0
        self._flaw: Flaw | None = None
        self._detail: str | None = None

    def note(self, flaw: Flaw, detail: str | None = None, fault: DecodeError | None = None) -> None:
        """One has come. `detail` is the port or the payload, and `fault` the decoder's refusal."""
        meter = self._meter
        level = logging.DEBUG if flaw is self._flaw else logging.WARNING
        why = str(fault or flaw.name.lower().replace("_", " ")) + (f" ({detail})" if detail else "")
        _LOGGER.log(level, "%s sent a message that cannot be read: %s", meter.subentry.title, why)
        if not fault:  # The meter has told the live page of that.
            details = {"name": meter.subentry.title, "detail": detail or ""}
            meter.note_traffic(Traffic(dt_util.utcnow(), (), None, flaw.value, details))
        if self._flaw and flaw is not self._flaw:
            meter.issues.clear(self._flaw.value)
        self.count, self._in_a_row = self.count + 1, self._in_a_row + 1
        self._flaw, self._detail = flaw, detail
        if self._in_a_row >= REPAIR_AFTER or not meter.last_seen:
            meter.issues.report(flaw.value, detail=detail or "")
        self.describe()
        meter.context.store.save_later()
        meter.publish()

    def note_readable(self) -> None:
        """A good one has come."""
        self._in_a_row = 0
        if self._flaw:
            self._meter.issues.clear(self._flaw.value)

    def describe(self) -> None:
        """Declare the sensor, if there is anything to count."""
        sensor = SensorDescription(
            key=_KEY,
            translation_key=_KEY,
            entity_category=EntityCategory.DIAGNOSTIC,
            value=lambda: self.count,
            attributes=lambda: {"reason": self._flaw, "detail": self._detail},
            is_available=lambda: True,
        )
        if self.count:
            self._meter.describe(sensor)

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        flaw = self._flaw and self._flaw.value
        return {"count": self.count, "reason": flaw, "detail": self._detail}

    def restore(self, stored: Mapping[str, Any] | None) -> None:
        """The inverse of `as_stored`."""
        if stored and stored["reason"]:
            self.count, self._flaw = int(stored["count"]), Flaw(stored["reason"])
            self._detail = stored["detail"] and str(stored["detail"])
