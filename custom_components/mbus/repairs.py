"""Finding the flow that mends a repair."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow
from homeassistant.core import HomeAssistant

from .connections.repairs import FIXES
from .connections.wired.flows.repairs import FIXES as WIRED_FIXES
from .connections.wireless.flows.repairs import FIXES as WIRELESS_FIXES

_FIXES = FIXES | WIRED_FIXES | WIRELESS_FIXES


async def async_create_fix_flow(hass: HomeAssistant, issue_id: str, data: Any) -> RepairsFlow:
    """`data` is what `Issues.report` gave."""
    entry = hass.config_entries.async_get_known_entry(data["entry_id"])
    return _FIXES[data["kind"]](entry.runtime_data.meters[data["subentry_id"]])
