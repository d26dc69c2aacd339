"""The receiver as a device."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from homeassistant.components.sensor import SensorStateClass
from homeassistant.const import EntityCategory

from ...coordinator import Coordinator
from ...readings.descriptions import SensorDescription

if TYPE_CHECKING:
    from .hub import WirelessHub


class ReceiverDevice(Coordinator):
    """Counts every telegram since the start, the neighbours' too."""

    hub: WirelessHub

    def __init__(self, hub: WirelessHub) -> None:
        super().__init__(hub, hub.entry.entry_id)
        self._facts: dict[str, str | None] = {}
        self.describe(
            _count("good_telegrams", lambda: hub.link.good),
            _count("damaged_telegrams", lambda: hub.link.damaged),
        )

    def publish(self) -> None:
        """Show the present state."""
        link = self.hub.link
        facts: dict[str, str | None] = {"name": self.hub.entry.title}
        if stick := link.facts:
            facts.update(model=stick.model, sw_version=stick.firmware, serial_number=stick.stick_id)
        if facts != self._facts:
            self._facts = facts
            self.register(**facts)
        if link.cut_off:  # Only some firmware has this fault.
            self.describe(_count("cut_off_telegrams", lambda: link.cut_off))
        super().publish()


def _count(key: str, value: Callable[[], int]) -> SensorDescription:
    return SensorDescription(
        key=key,
        translation_key=key,
        state_class=SensorStateClass.TOTAL_INCREASING,
        entity_category=EntityCategory.DIAGNOSTIC,
        value=value,
    )
