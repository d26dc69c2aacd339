"""Makes a meter's sensors anew when a reading's key, unit or medium has been corrected."""

import asyncio
from collections.abc import Callable, Sequence

from ..coordinator import Coordinator
from ..protocol.records import Record
from ..readings.corrections import correct
from ..readings.descriptions import SensorDescription
from ..readings.latest import Reading, Readings
from ..readings.pulse_size import follow_new_sizes
from . import renaming


class Corrector:
    """A sensor returns only when its statistic is mended, or the recorder would book a step."""

    def __init__(
        self,
        device: Coordinator,
        readings: Readings,
        *,
        is_wanted: Callable[[Reading], bool],
        describe_all: Callable[[], None],
    ) -> None:
        self._device = device
        self._readings = readings
        self._is_wanted = is_wanted
        self._describe_all = describe_all
        self.pending: set[str] = set()  # Keys that have no sensor for the moment.

    def resume(self) -> None:
        """Finish what a restart has cut short."""
        self._renew([each for each in self._readings.values() if each.wrong_unit])

    def compare(self, records: Sequence[Record]) -> None:
        """Carry over the sensors that had another key or unit than these records give them."""
        follow_new_sizes(self._readings, records)
        if not (corrected := correct(self._readings, records)):
            return
        unique_id = self._device.entity_unique_id
        moves = {unique_id(key): unique_id(new.meaning.key) for key, new in corrected.items()}
        renaming.move_unique_ids(self._device.hass, moves)
        self.remake(corrected)
        self._device.context.store.save_soon()

    def remake(self, readings: dict[str, Reading]) -> None:
        """Declare sensors anew. `readings` are by the keys that their sensors have had."""
        for key in readings:
            self._device.withdraw(SensorDescription, key)
        self._renew(list(readings.values()))

    def _renew(self, readings: list[Reading]) -> None:
        if readings:
            device = self._device
            self.pending |= {reading.meaning.key for reading in readings}
            by_id = {device.entity_unique_id(each.meaning.key): each for each in readings}
            device.context.entry.async_create_background_task(
                device.hass, self._async_renew(by_id), f"M-Bus corrections of {device.identity}"
            )

    async def _async_renew(self, by_unique_id: dict[str, Reading]) -> None:
        await asyncio.sleep(0)  # Until the telegram has been taken.
        await renaming.async_take_down(self._device.hass, by_unique_id)
        await asyncio.gather(*(self._async_mend(*each) for each in by_unique_id.items()))
        self._device.context.store.save_soon()
        self._describe_all()
        self._device.publish()

    async def _async_mend(self, unique_id: str, reading: Reading) -> None:
        await renaming.async_mend_statistic(self._device.hass, unique_id, reading)
        self.pending.discard(reading.meaning.key)
        if self._is_wanted(reading):
            renaming.enable_by_default(self._device.hass, unique_id)
