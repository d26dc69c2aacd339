"""A meter that sends by radio."""

import logging
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from homeassistant.components.sensor import SensorDeviceClass, SensorStateClass
from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import SIGNAL_STRENGTH_DECIBELS_MILLIWATT, EntityCategory
from homeassistant.core import HomeAssistant

from ...const import CONF_KEY
from ...coordinator import Context
from ...decoder import DecodeError, Telegram
from ...readings.descriptions import SensorDescription
from ...readings.names import meter_title
from ...readings.usable_telegram import gives_reading
from ..meter import Meter
from ..subentries import key_of
from ..traffic import Traffic
from .heard import Arrival, Heard
from .key_notice import KeyNotice
from .secure_reader import CopyError, SecureReader
from .settings import CONF_SILENCE_LIMIT
from .silence import HOUR, Silence
from .telegram_faults import TelegramFaults

_LOGGER = logging.getLogger(__name__)

_SIGNAL = "signal_strength"


class Air(NamedTuple):
    """What a meter looks up at its receiver."""

    listened: Callable[[], float]  # Seconds for which meters could be heard.
    heard_of: Callable[[ConfigSubentry], Heard | None]
    issue_tracker: str


def unheard_title(hass: HomeAssistant, meter_id: str | None) -> str:
    """The title of a meter of which only the id is known."""
    return meter_title(hass, Telegram(None, [], meter_id=meter_id))


class WirelessMeter(Meter):
    """Its subentry's unique id is a bare id until a first reading shows its maker and medium."""

    def __init__(self, context: Context, air: Air, subentry: ConfigSubentry) -> None:
        super().__init__(context, subentry)
        self._air = air
        self.heard: Heard | None = None
        self.silence = Silence(air.listened)
        self._rssi: float | None = None
        self._reader = SecureReader()
        self._key = key_of(subentry)
        notice = KeyNotice(self, has_key=bool(self._key))
        self._faults = TelegramFaults(self.issues, air.issue_tracker, notice)
        self._was_silent = False
        self._last_reading: datetime | None = None
        self._is_behind = True  # What was heard before may now give more.
        self._is_catching_up = False
        self._not_understood: str | None = None

    @property
    def is_silent(self) -> bool:
        """Whether its last reading is too long ago."""
        hours = self.subentry.data.get(CONF_SILENCE_LIMIT)
        return self.silence.length > (hours * HOUR if hours else self.silence.limit)

    @property
    def is_available(self) -> bool:
        """Whether its values can be trusted to be recent."""
        return super().is_available and not self.is_silent

    @property
    def layouts(self) -> object:
        """What a `Decoder` needs to read its compact frames."""
        return self._reader.as_stored()["layouts"]

    def publish(self) -> None:
        """Show the present state."""
        if self._is_catching_up:
            return
        if self._was_silent != (is_silent := self.is_silent):
            self._was_silent = is_silent
            if is_silent:
                _LOGGER.warning("%s has fallen silent", self.subentry.title)
            else:
                _LOGGER.info("%s is heard again", self.subentry.title)
        self._describe_signal(is_enabled=False)
        super().publish()

    def check_silence(self) -> None:
        """Go unavailable if it is time."""
        if self.is_silent != self._was_silent:
            self.context.store.save_later()
            self.publish()

    def hear(self, heard: Heard) -> None:
        """Take the newest telegram from this meter's address."""
        self.heard = heard
        self._receive(heard.last)

    def catch_up(self) -> None:
        """Take what was heard since the last reading, if the meter has changed."""
        if not self._is_behind:
            return
        self._is_behind = False
        self.heard = self._air.heard_of(self.subentry) or self.heard
        # A rare layout may be weeks old. If its total were shown, those weeks would be booked now.
        self._is_catching_up = True
        try:
            for arrival in self._backlog():
                if not self._last_reading or arrival.time > self._last_reading:
                    self._receive(arrival)
        finally:
            self._is_catching_up = False
        self.publish()

    def reconfigure(self) -> None:
        """Follow the subentry."""
        if self._key != (key := key_of(self.subentry)):
            self._key = key
            self._start_counting()
        super().reconfigure()

    def set_key(self, key: str | None) -> None:
        """Store another key, or none."""
        self._faults.clear()
        data = {**self.subentry.data, CONF_KEY: key}
        self.hass.config_entries.async_update_subentry(self.context.entry, self.subentry, data=data)

    def accept_counter(self) -> None:
        """Go on from the counter that the meter now sends."""
        self._start_counting()
        self.catch_up()

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        return super().as_stored() | {
            "reader": self._reader.as_stored(),
            "silence": self.silence.as_stored(),
            "rssi": self._rssi,
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        super().restore(stored)
        self._reader = SecureReader(stored["reader"])
        self.silence.restore(stored["silence"])
        self._rssi = None if stored["rssi"] is None else float(stored["rssi"])
        self._describe_signal(is_enabled=True)  # Only a new meter's starts disabled.

    def diagnostics(self) -> dict[str, Any]:
        """With the clear bytes that gave no reading, since nobody should send us a key."""
        more = {"refused": self._faults.counts(), "not_understood": self._not_understood}
        return super().diagnostics() | more

    def _backlog(self) -> list[Arrival]:
        """A replacement's use counts from when it was first heard, a new meter's from now."""
        if not self.heard:
            return []
        return self.heard.since_first if self._replacements else self.heard.arrivals

    def _receive(self, arrival: Arrival) -> None:
        self._rssi = self._rssi if arrival.rssi is None else arrival.rssi
        try:
            telegram = self._reader.read(arrival.data, self._key)
        except CopyError:
            return
        except DecodeError as error:
            self._note_fault(type(error))
            self._not_understood = str(error)
            self.refuse(error, [arrival.data], arrival.time)
            self.publish()
            return
        if has_reading := gives_reading(telegram):
            self._faults.note_reading()
            self.silence.end()
            self._bind(telegram)
        else:
            if telegram.is_decrypted:
                self._faults.note_key_fits()
            self._note_fault(DecodeError)
            self._not_understood = (telegram.maker_data + telegram.unread).hex().upper()
        if telegram.identity == self.subentry.unique_id:
            if self.take(telegram, [arrival.data], arrival.time) and has_reading:
                self._last_reading = arrival.time
        else:  # Only the id is the same, and it may be a radio that the meter sends through.
            self.raw_telegrams.append(arrival.data)
            self.note_traffic(Traffic(arrival.time, [arrival.data], telegram))
            self.publish()

    def _note_fault(self, error: type[DecodeError]) -> None:
        silence = self.silence
        self._faults.note(error, self._air.listened(), silence.usual, was_read=silence.has_ended)

    def _bind(self, telegram: Telegram) -> None:
        """From now on, another maker's meter with the same id is another meter."""
        subentry = self.subentry
        if subentry.unique_id != telegram.identity:
            is_untitled = subentry.title == unheard_title(self.hass, subentry.unique_id)
            title = meter_title(self.hass, telegram) if is_untitled else subentry.title
            self.hass.config_entries.async_update_subentry(
                self.context.entry, subentry, unique_id=telegram.identity, title=title
            )

    def _start_counting(self) -> None:
        self._reader.counter, self._is_behind = None, True
        self._faults.clear()
        self.context.store.save_soon()

    def _start_new_meter(self) -> None:
        # Where the address stays, the old meter's telegrams must not count for the new one.
        if not self.stranger or self.stranger.identity != self.subentry.unique_id:
            self.last_seen = self._last_reading = self.heard = self._rssi = None
        self._reader, self.silence = SecureReader(), Silence(self._air.listened)
        self._start_counting()
        super()._start_new_meter()

    def _describe_signal(self, *, is_enabled: bool) -> None:
        if self._rssi is not None and not self.is_described(SensorDescription, _SIGNAL):
            self.describe(self._signal_sensor(is_enabled=is_enabled))

    def _signal_sensor(self, *, is_enabled: bool) -> SensorDescription:
        return SensorDescription(
            key=_SIGNAL,
            device_class=SensorDeviceClass.SIGNAL_STRENGTH,
            state_class=SensorStateClass.MEASUREMENT,
            native_unit_of_measurement=SIGNAL_STRENGTH_DECIBELS_MILLIWATT,
            entity_category=EntityCategory.DIAGNOSTIC,
            entity_registry_enabled_default=is_enabled,
            value=lambda: self._rssi and round(self._rssi),
        )
