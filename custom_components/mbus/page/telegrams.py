"""The telegrams of the meters that have been added: each one's last, and then all that come."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..connections.hub import running_meters
from ..connections.meter import TRAFFIC, Meter
from ..connections.traffic import Traffic
from .shown import shown_traffic

INTERVAL = 0.25
MOST_AT_ONCE = 10
MOST_WAITING = 10  # Of one meter. Its oldest give way.


async def feed_telegrams(hass: HomeAssistant, send: Callable[[dict[str, Any]], None]) -> None:
    """Send until cancelled. Meters take turns, so that a talkative one hides no other."""
    waiting: dict[Meter, deque[Traffic]] = {}

    @callback
    def note(meter: Meter) -> None:
        if meter.last_traffic:
            waiting.setdefault(meter, deque(maxlen=MOST_WAITING)).append(meter.last_traffic)

    for meter in running_meters(hass):
        note(meter)
    disconnect = async_dispatcher_connect(hass, TRAFFIC, note)
    try:
        while True:
            telegrams: list[dict[str, Any]] = []
            while waiting and len(telegrams) < MOST_AT_ONCE:
                queue = waiting.pop(meter := next(iter(waiting)))
                telegrams.append(shown_traffic(meter, queue.popleft()))
                if queue:
                    waiting[meter] = queue
            if telegrams:
                send({"telegrams": telegrams})
            await asyncio.sleep(INTERVAL)
    finally:
        disconnect()
