"""What the helpers of a LoRaWAN meter build on: its module's state, and its silence."""

import logging
from datetime import datetime

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import CALLBACK_TYPE, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from ...coordinator import Context
from ...links.lorawan import Route, ServerLink
from ...meters.cmi41xx import FAMILY, Module
from ..meter import Meter
from .module import ModuleState
from .uplink_interval import MISSED_UPLINKS

_LOGGER = logging.getLogger(__name__)


class LorawanBase(Meter):
    """Its subentry's unique id is the module's DevEUI."""

    context: Context[ServerLink]

    def __init__(self, context: Context[ServerLink], subentry: ConfigSubentry) -> None:
        super().__init__(context, subentry)
        self.state = ModuleState(self.dev_eui)
        self._stop_watching: CALLBACK_TYPE = lambda: None
        self._was_silent = False  # As far as the log has said.

    @property
    def dev_eui(self) -> str:
        """Of the module that is now in place."""
        return self.subentry.unique_id or ""

    @property
    def module(self) -> Module:
        """Which kind it is, as far as its uplinks have shown."""
        return self.product if isinstance(self.product, Module) else FAMILY

    @property
    def route(self) -> Route | None:
        """Where its commands go."""
        return self.context.link.route_to(self.dev_eui) or self.state.route

    @property
    def is_available(self) -> bool:
        """Whether its values can be trusted to be recent."""
        return super().is_available and not self.state.is_silent

    def start(self) -> None:
        """Begin, after any `restore`."""
        self._was_silent = self.state.is_silent
        self.async_add_listener(self._log_silence)
        super().start()

    def stop(self) -> None:
        """End, on an unload or because the meter was removed."""
        super().stop()
        self._stop_watching()

    def watch_silence(self) -> None:
        """Count the silence from the last uplink on."""
        self._stop_watching()
        limit = self.state.interval.limit
        quiet = (dt_util.utcnow() - self.last_seen).total_seconds() if self.last_seen else 0
        # What was sent while Home Assistant was off is lost, so wait for one more.
        wait = max(limit - quiet, limit / MISSED_UPLINKS)
        self._stop_watching = async_call_later(self.hass, wait, self._fall_silent)

    @callback
    def _fall_silent(self, now: datetime) -> None:
        if not self.state.is_silent:
            self.state.is_silent = True
            self.context.store.save_later()
            self.publish()

    @callback
    def _log_silence(self) -> None:
        """An outage has its own lines, so a meter gets one only if it is still missing after it."""
        if not self.context.is_connected or self.state.is_silent == self._was_silent:
            return
        self._was_silent = self.state.is_silent
        if self._was_silent:
            _LOGGER.warning("%s has fallen silent", self.subentry.title)
        else:
            _LOGGER.info("%s is heard again", self.subentry.title)
