"""What Home Assistant's activity log would show."""

from collections import Counter

from homeassistant.components.logbook.helpers import is_sensor_continuous
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import async_capture_events


class Activity:
    """From now on."""

    def __init__(self, hass):
        self._hass = hass
        self._changes = async_capture_events(hass, "state_changed")

    def rows(self):
        """How many, by entity id."""
        pairs = ((each.data["old_state"], each.data["new_state"]) for each in self._changes)
        return Counter(
            old.entity_id
            for old, new in pairs
            if old and old.state != new.state and not self._is_skipped(old)
        )

    def _is_skipped(self, state):
        registry = er.async_get(self._hass)
        is_sensor = state.domain == "sensor"
        return is_sensor and is_sensor_continuous(self._hass, registry, state.entity_id)
