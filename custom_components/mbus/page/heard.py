"""The meters that the receivers hear: all at first, and then those that have changed.

It looks at what the receivers keep anyway, so they do nothing for it.
"""

import asyncio
from collections.abc import Callable
from itertools import batched
from typing import Any

from homeassistant.core import HomeAssistant

from ..connections.wireless.heard import Heard
from ..connections.wireless.hub import WirelessHub
from ..const import CONF_KEY, DOMAIN
from ..readings.media import medium_name
from ..readings.names import maker_of, medium_of
from .shown import device_of, shown_total

INTERVAL = 1
_ROWS_AT_ONCE = 50  # Each is decoded, and the event loop waits for that.


async def feed_heard(hass: HomeAssistant, send: Callable[[dict[str, Any]], None]) -> None:
    """Send until cancelled."""
    shown: dict[str, object] = {}
    receivers = None
    while True:
        entries = hass.config_entries.async_loaded_entries(DOMAIN)
        hubs = [each.runtime_data for each in entries if isinstance(each.runtime_data, WirelessHub)]
        present = {
            f"{hub.entry.entry_id}/{identity}": (hub, heard)
            for hub in hubs
            for identity, heard in hub.heard.items()
        }
        before, shown = shown, {key: _state(*each) for key, each in present.items()}
        if (gone := before.keys() - shown.keys()) or receivers != len(hubs):
            send({"is_first": receivers is None, "receivers": len(hubs), "gone": list(gone)})
            receivers = len(hubs)
        changed = [key for key in shown if shown[key] != before.get(key)]
        for keys in batched(changed, _ROWS_AT_ONCE, strict=False):
            send({"meters": [_row(key, *present[key]) for key in keys]})
            await asyncio.sleep(0)
        await asyncio.sleep(INTERVAL)


def _state(hub: WirelessHub, heard: Heard) -> object:
    """While this stays the same, so does the row."""
    meter = hub.meter_at(heard.address)
    return heard.count, meter and (meter.subentry.title, meter.subentry.data)


def _row(key: str, hub: WirelessHub, heard: Heard) -> dict[str, Any]:
    meter = hub.meter_at(heard.address)
    telegram, needs_key = heard.preview(meter.subentry.data.get(CONF_KEY) if meter else None)
    return {
        "key": key,
        "receiver": hub.entry.title,
        "identity": heard.address.identity,
        "number": heard.address.id,
        "radio_id": heard.radio_id,
        "maker": " ".join(filter(None, (maker_of(telegram), telegram.model))),
        "medium": medium_name(meter.medium if meter and meter.medium else medium_of(telegram)),
        "reading": shown_total(telegram),
        "needs_key": needs_key,
        "time": heard.last.time.timestamp(),
        "signal": heard.last.rssi,
        "device": meter and device_of(meter),
    }
