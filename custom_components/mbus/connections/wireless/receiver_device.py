"""The receiver as a device."""

from collections.abc import Callable

from homeassistant.components.sensor import SensorStateClass
from homeassistant.const import EntityCategory

from ...coordinator import Context, Coordinator
from ...links.wireless.receiver import Receiver
from ...readings.descriptions import SensorDescription
from .strays import StrayWatch


class ReceiverDevice(Coordinator):
    """Counts every telegram since the start, the neighbours' too."""

    context: Context[Receiver]

    def __init__(self, context: Context[Receiver]) -> None:
        super().__init__(context, context.entry.entry_id)
        self._facts: dict[str, str | None] = {}
        self._strays = StrayWatch(context)
        self.describe(
            _count("good_telegrams", lambda: context.link.good),
            _count("damaged_telegrams", lambda: context.link.damaged),
        )
        if context.link.reads_text:
            self.describe(_count("stray_lines", context.link.strays.total))

    def publish(self) -> None:
        """Show the present state."""
        link = self.context.link
        facts: dict[str, str | None] = {"name": self.context.entry.title}
        if stick := link.facts:
            facts.update(model=stick.model, sw_version=stick.firmware, serial_number=stick.stick_id)
        if facts != self._facts:
            self._facts = facts
            self.register(**facts)
        if link.cut_off:  # Only some firmware has this fault.
            self.describe(_count("cut_off_telegrams", lambda: link.cut_off, is_enabled=True))
        self._strays.check()
        super().publish()


def _count(key: str, value: Callable[[], int], *, is_enabled: bool = False) -> SensorDescription:
    return SensorDescription(
        key=key,
        translation_key=key,
        state_class=SensorStateClass.TOTAL_INCREASING,
        entity_category=EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=is_enabled,
        value=value,
    )
