"""Seeing a module's commands through: the last request wins, and none stays queued for ever."""

import asyncio
import logging
from datetime import datetime, timedelta

from homeassistant.core import CALLBACK_TYPE, callback
from homeassistant.helpers.event import async_track_point_in_utc_time
from homeassistant.util import dt as dt_util

from ...links.link import LinkError
from ...links.lorawan import Downlink, Fate
from .base import LorawanBase
from .module import Sent

_LOGGER = logging.getLogger(__name__)

# Each uplink lets one downlink out. A queue that has not moved for so long no longer holds ours.
EXPIRY_UPLINKS = 3
EXPIRY_TIME = timedelta(days=3)
MAX_OVERTAKEN = 32
_EXPIRED = "expired"


class Delivery:
    """One meter's downlinks, from the moment they are queued.

    The Things Stack sends a lost downlink again after all that were queued since, so an earlier
    value of a setting can reach the module last. Whenever that may have happened, the latest
    value is queued once more.
    """

    def __init__(self, meter: LorawanBase) -> None:
        self._meter = meter
        self._one_at_a_time = asyncio.Lock()  # So that the server's order is that of the requests.
        self._stop_timer: CALLBACK_TYPE = lambda: None

    def start(self) -> None:
        """Follow what was stored."""
        state = self._meter.state
        for downlink in state.downlinks:
            self._meter.context.link.follow(downlink)
        self._wait_for_news(state.last_news or dt_util.utcnow())

    def stop(self) -> None:
        """Let nothing more expire."""
        self._stop_timer()

    async def send(self, name: str, value: bool | int | str | None, payload: bytes) -> None:
        """Queue a command, or raise `LinkError`."""
        async with self._one_at_a_time:
            await self._send(name, value, payload)

    def note_uplink(self) -> None:
        """The server has had another chance to send."""
        state = self._meter.state
        state.uplinks_since_news += bool(self._expirable)
        if state.uplinks_since_news >= EXPIRY_UPLINKS:
            self._expire()

    def note_fate(self, downlink: Downlink) -> None:
        """The server has reported on a downlink."""
        state = self._meter.state
        for name, earlier in state.overtaken:
            if earlier.downlink is downlink and downlink.fate in (Fate.SENT, Fate.ACKNOWLEDGED):
                self._insist(name, earlier)
        state.overtaken = [each for each in state.overtaken if _may_come(each[1].downlink)]
        self._note_news()

    @property
    def _expirable(self) -> list[Downlink]:
        state = self._meter.state
        return [
            *(sent.downlink for _, sent in state.overtaken if sent.downlink.is_open),
            *(sent.downlink for sent in state.sent.values() if sent.downlink.is_waiting),
        ]

    async def _send(self, name: str, value: bool | int | str | None, payload: bytes) -> None:
        meter, link = self._meter, self._meter.context.link
        state, route = meter.state, link.usable(meter.route)
        is_confirmed = meter.module.commands[name].is_repeatable
        downlink = await link.send(route, payload, confirmed=is_confirmed)
        earlier = state.sent.pop(name, None)
        if earlier and is_confirmed and _may_come(earlier.downlink) and link.retries(route):
            state.overtaken = [*state.overtaken, (name, earlier)][-MAX_OVERTAKEN:]
        state.sent[name] = Sent(value, downlink)
        self._note_news()

    def _insist(self, name: str, earlier: Sent) -> None:
        """An earlier value may just have reached the module."""
        meter, state = self._meter, self._meter.state
        latest = state.sent[name]

        async def send_again() -> None:
            async with self._one_at_a_time:
                # Unless a newer request, or another module, has come meanwhile.
                if meter.state.sent.get(name) is latest:
                    payload = meter.module.commands[name].encode(latest.value)
                    try:
                        await self._send(name, latest.value, payload)
                    except LinkError as error:
                        _LOGGER.warning("Could not repeat %s: %s", name, error)
                        latest.downlink.fate = Fate.FAILED
                        self._note_news()

        # One that is still waiting comes after it. One that failed is not shown as set.
        if earlier.value != latest.value and latest.downlink.fate in (Fate.SENT, Fate.ACKNOWLEDGED):
            meter.context.entry.async_create_background_task(meter.hass, send_again(), name)

    def _note_news(self) -> None:
        self._meter.state.uplinks_since_news = 0
        self._wait_for_news(dt_util.utcnow())
        self._meter.context.store.save_soon()
        self._meter.publish()

    def _wait_for_news(self, since: datetime) -> None:
        meter = self._meter
        self._stop_timer()
        if meter.is_running and self._expirable:
            meter.state.last_news = since
            self._stop_timer = async_track_point_in_utc_time(
                meter.hass, self._expire, since + EXPIRY_TIME
            )

    @callback
    def _expire(self, now: datetime | None = None) -> None:
        """A report that still comes puts the fate right again."""
        unheard = [each for each in self._meter.state.overtaken if each[1].downlink.is_open]
        for downlink in self._expirable:
            downlink.fate, downlink.reason, downlink.is_retried = Fate.FAILED, _EXPIRED, False
        for name, earlier in unheard:  # They may have been sent while we were not listening.
            self._insist(name, earlier)
        self._note_news()


def _may_come(downlink: Downlink) -> bool:
    """One that has expired is still in the queue if its module was only silent."""
    return downlink.is_open or downlink.reason == _EXPIRED
