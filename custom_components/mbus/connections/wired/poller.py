"""When a wired meter is read, and what its silence means."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import datetime

from homeassistant.util import dt as dt_util

from ...decoder import DecodeError
from ...links.link import LinkError
from .base import WiredBase
from .settings import CONF_POLL_INTERVAL

_LOGGER = logging.getLogger(__name__)

FAILURES_TO_GO_UNAVAILABLE = 2
# The request never reached the meter, so it has used none of its ration.
_BUS_FAULTS = ("not_connected", "connection_lost")
_AFTER_BUS_FAULT = 5.0
# A meter that may have moved is looked for after 1, 2, 4… failures, and then this often.
_RAREST_SEARCH = 128


class Poller:
    """Reads a meter at its interval. A failed read counts too: batteries ration readouts."""

    def __init__(self, meter: WiredBase, relocate: Callable[[], Awaitable[bool]]) -> None:
        """`relocate` looks for a meter that may have moved, and tells whether it has."""
        self.asked_at: datetime | None = None
        self.fault: LinkError | DecodeError | None = None
        self._meter = meter
        self._relocate = relocate
        self._failures = 0
        self._not_before = 0.0
        self._timer: asyncio.TimerHandle | None = None
        self._task: asyncio.Task[None] | None = None

    @property
    def is_silent(self) -> bool:
        """Whether the meter has failed for too long to be called available."""
        return self._failures >= FAILURES_TO_GO_UNAVAILABLE

    def schedule(self) -> None:
        """Set the time of the next poll, if there is to be one."""
        meter, context = self._meter, self._meter.context
        if self._timer:
            self._timer.cancel()
        is_wanted = meter.is_running and not context.entry.pref_disable_polling
        if not (is_wanted and context.is_started and context.is_connected) or self._task:
            return
        interval = meter.subentry.data[CONF_POLL_INTERVAL]
        age = (dt_util.utcnow() - self.asked_at).total_seconds() if self.asked_at else interval
        if age < 0:  # The clock was set back.
            self.asked_at, age = dt_util.utcnow(), 0
        loop = meter.hass.loop
        self._timer = loop.call_at(max(loop.time() + interval - age, self._not_before), self._begin)

    def cancel(self) -> None:
        """Stop for good."""
        for pending in (self._timer, self._task):
            if pending:
                pending.cancel()

    def note_answer(self) -> None:
        """The meter has answered, whoever asked."""
        if self.is_silent:
            _LOGGER.info("%s answers again", self._meter.subentry.title)
        self._failures, self.fault = 0, None

    async def read(self, *, urgent: bool) -> None:
        """Read the whole meter and start the interval anew. Raises what went wrong."""
        before, self.asked_at = self.asked_at, dt_util.utcnow()
        self.schedule()  # Or a poll that falls due meanwhile would read it again.
        try:
            await self._read_wherever_it_is(urgent)
        except (LinkError, DecodeError) as fault:
            if isinstance(fault, LinkError) and fault.cause in _BUS_FAULTS:
                self.asked_at = before
                self._not_before = self._meter.hass.loop.time() + _AFTER_BUS_FAULT
            else:
                self._note_failure(fault)
            raise
        finally:
            self._meter.context.store.save_later()
            self.schedule()

    async def _read_wherever_it_is(self, urgent: bool) -> None:
        try:
            await self._meter.read(urgent=urgent)
        except LinkError as fault:
            count = self._failures + 1
            is_due = count.bit_count() == 1 or count % _RAREST_SEARCH == 0
            if not (fault.cause == "no_answer" and is_due and await self._relocate()):
                raise
            await self._meter.read(urgent=urgent)

    def _note_failure(self, fault: LinkError | DecodeError) -> None:
        self._failures, self.fault = self._failures + 1, fault
        if self._failures == FAILURES_TO_GO_UNAVAILABLE:
            _LOGGER.warning("%s cannot be read: %s", self._meter.subentry.title, fault)
            self._meter.publish()

    def _begin(self) -> None:
        meter = self._meter
        self._task = meter.context.entry.async_create_background_task(
            meter.hass, self._poll(), f"M-Bus poll of {meter.identity}", eager_start=False
        )

    async def _poll(self) -> None:
        try:
            with suppress(LinkError, DecodeError):
                await self.read(urgent=False)
        finally:
            self._task = None
            self.schedule()
