"""The sensor that tells when a meter was last heard.

Each change of it is a row in the activity log, so while all is well it moves only every half
hour. A sensor that release 0.1.0 made follows every telegram: automations may rely on that.
"""

from datetime import datetime, timedelta
from typing import Protocol

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import EntityCategory, Platform
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..readings.descriptions import SensorDescription

KEY = "last_seen"
STEP = timedelta(minutes=30)
# In the entity registry, which keeps it for as long as it keeps the sensor's entity id.
_OPTION = f"{DOMAIN}.last_seen"


class Seen(Protocol):
    """What the sensor needs of its meter."""

    last_seen: datetime | None

    @property
    def is_available(self) -> bool:
        """Whether its values can be trusted to be recent."""

    def registry_entry(self, platform: Platform, key: str) -> er.RegistryEntry | None:
        """One of its entities."""


def last_seen_sensor(meter: Seen) -> SensorDescription:
    """Stays available, and is exact, when the meter is not: that is when it matters."""
    shown: datetime | None = None

    def value() -> datetime | None:
        nonlocal shown
        entry, seen = meter.registry_entry(Platform.SENSOR, KEY), meter.last_seen
        is_quiet = entry and _OPTION in entry.options and meter.is_available
        if not (is_quiet and shown and seen and shown <= seen <= shown + STEP):
            shown = seen
        return shown

    return SensorDescription(
        key=KEY,
        translation_key=KEY,
        device_class=SensorDeviceClass.TIMESTAMP,
        entity_category=EntityCategory.DIAGNOSTIC,
        initial_options={_OPTION: {"version": 1}},
        value=value,
        is_available=lambda: True,
    )
