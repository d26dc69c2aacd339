"""Telling automations that a meter has raised an alarm, fallen silent or returned.

It follows the meter and not its entities, whose states hide an alarm that began while they were
unavailable, and repeat an old one after every reload.
"""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple, Protocol

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..readings.alarms import is_alarm


class Happening(StrEnum):
    """Each is the name of a trigger."""

    ALARM = "alarm"
    FELL_SILENT = "fell_silent"
    RETURNED = "returned"


class News(NamedTuple):
    """What happened, and to which meter."""

    happening: Happening
    device: dr.DeviceEntry
    last_seen: datetime | None
    alarm: er.RegistryEntry | None = None


NEWS: SignalType[News] = SignalType(f"{DOMAIN}_news")


class Watched(Protocol):
    """What is followed of a meter."""

    hass: HomeAssistant
    is_running: bool
    flags: dict[str, bool]
    last_seen: datetime | None

    @property
    def is_available(self) -> bool:
        """Whether its values can be trusted to be recent."""

    @property
    def device(self) -> dr.DeviceEntry | None:
        """As the registry has it."""

    def registry_entry(self, platform: Platform, key: str) -> er.RegistryEntry | None:
        """One of its entities."""


class Announcer:
    """What holds when it is made, such as an alarm from before a restart, is no news."""

    def __init__(self, meter: Watched) -> None:
        self._meter = meter
        self._raised = {name for name, is_set in meter.flags.items() if is_set}
        self._is_silent = not meter.is_available
        self._seen_before_silence = meter.last_seen

    @callback
    def follow(self) -> None:
        """Announce what has changed since the last call."""
        if self._meter.is_running:
            self._follow_silence()
            self._follow_alarms()

    def _follow_silence(self) -> None:
        meter = self._meter
        if not self._is_silent and not meter.is_available:
            self._is_silent, self._seen_before_silence = True, meter.last_seen
            self._announce(Happening.FELL_SILENT)
        # That its connection is back does not show that the meter is.
        elif (
            self._is_silent and meter.is_available and meter.last_seen != self._seen_before_silence
        ):
            self._is_silent = False
            self._announce(Happening.RETURNED)

    def _follow_alarms(self) -> None:
        for name, is_set in self._meter.flags.items():
            if not is_set:
                self._raised.discard(name)
            elif name not in self._raised and (
                sensor := self._meter.registry_entry(Platform.BINARY_SENSOR, name)
            ):
                self._raised.add(name)
                if is_alarm(name) and not sensor.disabled:
                    self._announce(Happening.ALARM, sensor)

    def _announce(self, happening: Happening, alarm: er.RegistryEntry | None = None) -> None:
        meter = self._meter
        if device := meter.device:
            async_dispatcher_send(meter.hass, NEWS, News(happening, device, meter.last_seen, alarm))
