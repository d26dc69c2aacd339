"""A bus."""

import asyncio

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant

from ...links.wired.master import Master
from ..hub import Hub, MBusConfigEntry
from .meter import Bus, WiredMeter
from .settings import master_for


class WiredHub(Hub[Master, WiredMeter]):
    """Each meter polls for itself, and the master gives them turns."""

    def __init__(self, hass: HomeAssistant, entry: MBusConfigEntry) -> None:
        super().__init__(hass, entry, master_for(entry.data))
        self._bus = Bus(self.meters, asyncio.Lock())

    def _make_meter(self, subentry: ConfigSubentry) -> WiredMeter:
        return WiredMeter(self.context, self._bus, subentry)

    def _link_changed(self) -> None:
        super()._link_changed()
        for meter in self.meters.values():
            meter.poller.schedule()
