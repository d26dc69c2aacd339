"""Saying on a meter's device page why it shows nothing, long before a repair would."""

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import Platform
from homeassistant.helpers import entity_registry as er

from ...coordinator import Coordinator
from ...protocol.errors import DecodeError, MissingKeyError, WrongKeyError
from ...readings.descriptions import SensorDescription

_KEY = "key_notice"
_MISSING, _WRONG = "missing", "wrong"
_STATES: dict[type[DecodeError], str] = {MissingKeyError: _MISSING, WrongKeyError: _WRONG}


class KeyNotice:
    """A sensor that exists only while a meter's readings are locked."""

    def __init__(self, meter: Coordinator, *, has_key: bool) -> None:
        """A notice from before a restart stands until the meter is heard."""
        self._meter = meter
        self._state: str | None = None
        if meter.registry_entry(Platform.SENSOR, _KEY):
            self.show(WrongKeyError if has_key else MissingKeyError)

    def show(self, error: type[DecodeError]) -> None:
        """Show it at the next `publish`, if the error is about the key."""
        if error in _STATES:
            self._state = _STATES[error]
            self._meter.describe(
                SensorDescription(
                    key=_KEY,
                    translation_key=_KEY,
                    device_class=SensorDeviceClass.ENUM,
                    options=[_MISSING, _WRONG],
                    value=lambda: self._state,
                    is_available=lambda: True,
                )
            )

    def clear(self) -> None:
        """Take it off the page."""
        if not self._state:
            return
        self._state = None
        self._meter.withdraw(SensorDescription, _KEY)
        if sensor := self._meter.registry_entry(Platform.SENSOR, _KEY):
            er.async_get(self._meter.hass).async_remove(sensor.entity_id)
