"""One meter on any link: what it has said, and whether it is still the same meter."""

import logging
from collections import deque
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util import dt as dt_util
from homeassistant.util.signal_type import SignalType

from ..const import (
    CONF_IDENTITY,
    CONF_LINK,
    CONF_MEDIUM,
    CONF_PULSES,
    CONF_REPLACEMENTS,
    DOMAIN,
)
from ..coordinator import Context, Coordinator, Issues
from ..meters import PRODUCTS
from ..meters.cmi41xx import UNREACHABLE
from ..meters.product import STANDARD, Product
from ..protocol.errors import DecodeError
from ..protocol.telegram import Telegram
from ..readings.derived import with_derived
from ..readings.descriptions import BinarySensorDescription, SensorDescription
from ..readings.latest import Reading, Readings
from ..readings.media import medium_name
from ..readings.names import maker_of, medium_of, meter_label
from ..readings.pulse_size import expect_new_sizes, with_pulse_sizes
from ..readings.quantities import SUM
from ..readings.secrets import holds_secret
from ..readings.sensors import flag_sensor, is_wanted, reading_sensor
from .announcer import Announcer
from .corrector import Corrector
from .last_seen import last_seen_sensor
from .stand_ins import retire_stand_ins
from .storage import stored_time
from .stored_secrets import forget_secrets
from .totals import Totals
from .traffic import Traffic

_LOGGER = logging.getLogger(__name__)

KEPT_RAW_TELEGRAMS = 16
KEPT_TELEGRAMS = 4
OTHER_METER = "other_meter"
TRAFFIC: SignalType[Meter] = SignalType(f"{DOMAIN}_traffic")  # Its `last_traffic` is new.
# By these, the device pickers in services.yaml tell the links apart.
_MODEL_IDS = {"wired": "M-Bus", "wireless": "wM-Bus", "lorawan": "LoRaWAN"}


class Meter(Coordinator):
    """A subentry. Its `unique_id` is the meter that is now in place.

    Each link adds how telegrams arrive, and hands them to `take`.
    """

    def __init__(self, context: Context, subentry: ConfigSubentry) -> None:
        super().__init__(context, subentry.data[CONF_IDENTITY], subentry.subentry_id)
        self.subentry = subentry
        self.issues = Issues(context, subentry.subentry_id)
        self.is_running = False
        self.readings = Readings()
        self.totals = Totals(self)
        self.flags: dict[str, bool] = {}
        self.has_old_defaults = False  # Release 0.1.0 added it.
        self.product: Product = STANDARD
        self.medium: int | None = None
        self.meter_id: str | None = None  # Of the meter that a module is plugged into.
        self.last_seen: datetime | None = None
        self.stranger: Telegram | None = None  # From another meter in this one's place.
        self.raw_telegrams: deque[bytes] = deque(maxlen=KEPT_RAW_TELEGRAMS)
        self.telegrams: deque[Telegram] = deque(maxlen=KEPT_TELEGRAMS)  # For their stored values.
        self.last_traffic: Traffic | None = None
        self._replacements: int = subentry.data.get(CONF_REPLACEMENTS, 0)
        self._facts: dict[str, Any] = {}
        self._corrector = Corrector(
            self, self.readings, is_wanted=partial(is_wanted, self), describe_all=self._describe_all
        )

    @property
    def is_available(self) -> bool:
        """Whether its values can be trusted to be recent."""
        return super().is_available and not self.stranger

    @property
    def recommended_statistic(self) -> str | None:
        """One that suits the energy dashboard better than the sensor of its total."""
        return None

    @property
    def cost_statistic(self) -> str | None:
        """The cost that goes with that."""
        return None

    @property
    def layouts(self) -> object:
        """What a `Decoder` needs to read its compact frames."""
        return None

    def start(self) -> None:
        """Begin, after any `restore`."""
        self.is_running = True
        forget_secrets(self, self.readings)
        self.describe(last_seen_sensor(self))
        self.async_add_listener(Announcer(self).follow)
        self.async_add_listener(self.totals.report)
        self._corrector.resume()
        self.reconfigure()

    def stop(self) -> None:
        """End, on an unload or because the meter was removed."""
        self.is_running = False
        self.issues.clear_all()

    def reconfigure(self) -> None:
        """Follow the subentry. Called at the start, and whenever it has changed."""
        if self._replacements != (replacements := self.subentry.data.get(CONF_REPLACEMENTS, 0)):
            self._replacements = replacements
            self._start_new_meter()
            self.context.store.save_soon()
        self._follow_owner()
        link = self.context.entry.data[CONF_LINK]
        self.register(name=self.subentry.title, model_id=_MODEL_IDS[link])
        self._describe_all()
        self.publish()

    def replace(self, unique_id: str | None, changes: Mapping[str, Any] = {}) -> None:
        """Hand the entities and their history to another meter. `changes` go into its data."""
        self.hass.config_entries.async_update_subentry(
            self.context.entry,
            self.subentry,
            unique_id=unique_id,
            data={**self.subentry.data, **changes, CONF_REPLACEMENTS: self._replacements + 1},
        )

    def answer_step(self, key: str, *, is_use: bool) -> None:
        """Take the owner's word on a total's held step: it was use, or the register was reset."""
        self.readings[key].answer(medium_name(self.medium), is_use=is_use)
        self.context.store.save_now()

    def unique_id_of(self, telegram: Telegram) -> str | None:
        """Whose telegram it is. One that names nobody is this meter's."""
        return telegram.identity or self.subentry.unique_id

    def is_own(self, telegram: Telegram) -> bool:
        """Whether a telegram is from this meter and, behind a module, from the same meter."""
        ids = {self.meter_id, telegram.meter_id} - {None}
        return self.unique_id_of(telegram) == self.subentry.unique_id and len(ids) < 2

    def take(
        self, telegram: Telegram, raw: Sequence[bytes] = (), at: datetime | None = None
    ) -> bool:
        """Update the entities, unless the telegram is another meter's. `raw` is for diagnostics."""
        self.raw_telegrams.extend(each for each in raw if not holds_secret(each, telegram))
        telegram = with_pulse_sizes(telegram, self.subentry.data.get(CONF_PULSES, {}))
        before, self.stranger = self.stranger, None if self.is_own(telegram) else telegram
        if self.stranger and not before:
            _LOGGER.warning("Another meter answers in place of %s", self.subentry.title)
        elif before and not self.stranger:
            _LOGGER.info("%s is back in its place", self.subentry.title)
        cause = OTHER_METER if self.stranger else None
        at = at or dt_util.utcnow()
        self.note_traffic(Traffic(at, raw, telegram, cause))
        if self.stranger:
            self._note_stranger(telegram, at)
        else:
            self._take_own(telegram, at)
        self.context.store.save_later()
        self.publish()
        return not self.stranger

    def refuse(self, error: DecodeError, raw: Sequence[bytes], at: datetime | None = None) -> None:
        """Note what could not be decoded."""
        self.raw_telegrams.extend(raw)
        self.note_traffic(Traffic(at or dt_util.utcnow(), raw, None, error.cause, error.details))

    def note_traffic(self, traffic: Traffic) -> None:
        """Tell the live page, if it is open."""
        self.last_traffic = traffic
        async_dispatcher_send(self.hass, TRAFFIC, self)

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON, without secrets: diagnostics show it."""
        return {
            "replacements": self._replacements,
            "has_old_defaults": self.has_old_defaults,
            "product": self.product.key,
            "medium": self.medium,
            "meter_id": self.meter_id,
            "last_seen": self.last_seen and self.last_seen.isoformat(),
            "flags": dict(self.flags),
            "readings": [reading.as_dict() for reading in self.readings.values()],
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`. Raises anything if the data is damaged."""
        self._replacements = int(stored["replacements"])
        self.has_old_defaults = bool(stored.get("has_old_defaults", True))
        self.product = PRODUCTS.get(stored["product"], STANDARD)
        self.medium = stored["medium"] and int(stored["medium"])
        self.meter_id = stored["meter_id"] and str(stored["meter_id"])
        self.last_seen = stored_time(stored["last_seen"])
        self.flags = {name: bool(is_set) for name, is_set in stored["flags"].items()}
        for reading in map(Reading.from_dict, stored["readings"]):
            self.readings[reading.meaning.key] = reading
            # After a power cut the history may be ahead of the store, and would book a fall.
            if reading.total and not self.context.store.was_closed:
                reading.value = None

    def diagnostics(self) -> dict[str, Any]:
        """What a developer needs to see."""
        return self.as_stored() | {
            "is_available": self.is_available,
            "telegrams": [raw.hex().upper() for raw in self.raw_telegrams if not holds_secret(raw)],
        }

    def _start_new_meter(self) -> None:
        self.readings.start_new_meter()
        self.telegrams.clear()
        self.flags = {}
        self.product = STANDARD
        self.meter_id = self.stranger = None
        self.issues.clear_all()

    def _follow_owner(self) -> None:
        """A pulse's size changes a key, and a medium the class and the name of a sensor."""
        expect_new_sizes(self.readings, self.subentry.data.get(CONF_PULSES, {}))
        if (medium := self.subentry.data.get(CONF_MEDIUM, self.medium)) != self.medium:
            self.medium = medium
            for reading in self.readings.values():
                reading.is_present &= SUM not in reading.meaning.qualifiers  # Of electricity.
            self._corrector.remake(self.readings)

    def _note_stranger(self, telegram: Telegram, at: datetime) -> None:
        """If it replaces this meter, its use counts from its first reading."""
        other = meter_label(self.hass, telegram, telegram.module_id and telegram.meter_id)
        self.issues.report(OTHER_METER, is_fixable=True, other=other)
        records = with_derived(telegram, medium_name(self.medium)).records
        name = telegram.meter_id or _header_name(telegram)
        self.readings.note_stranger(records, at.timestamp(), name)

    def _take_own(self, telegram: Telegram, at: datetime) -> None:
        self.issues.clear(OTHER_METER)
        self.last_seen = at
        self.telegrams.append(telegram)
        self._learn(telegram)
        is_part = telegram.more_follows and len(self.telegrams) == 1
        telegram = with_derived(telegram, medium_name(self.medium), self.readings, is_part=is_part)
        self.flags |= telegram.flags
        if telegram.product == self.product.key:  # Or its keys are not the product's.
            self._corrector.compare(telegram.records)
        self._take_readings(telegram, at.timestamp())
        self._describe_all()

    def _learn(self, telegram: Telegram) -> None:
        # A short telegram may not show which product sent it.
        if telegram.model or not self.product.model:
            self.product = PRODUCTS[telegram.product]
        sent = self.product.medium or medium_of(telegram)
        self.medium = self.subentry.data.get(CONF_MEDIUM) or sent or self.medium
        self.meter_id = telegram.meter_id or self.meter_id
        if (facts := self._device_facts(telegram)) != self._facts:
            self._facts = facts
            self.register(**facts)

    def _device_facts(self, telegram: Telegram) -> dict[str, Any]:
        return {
            "manufacturer": maker_of(telegram),
            "model": self.product.model,
            "serial_number": telegram.id,
        }

    def _take_readings(self, telegram: Telegram, now: float) -> None:
        self.totals.check_clock()
        count, offsets = len(self.readings), self.readings.offsets()
        if telegram.flags.get(UNREACHABLE):
            self.readings.forget_live_values()
        name = self.meter_id or _header_name(telegram)
        carried = self.readings.take(telegram.records, now, medium_name(self.medium), name)
        if self.product.is_complete(telegram):
            for key in self.readings.keys() - carried:
                self.readings[key].is_present = False
        retire_stand_ins(self, self.readings, count)
        if self.readings.offsets() != offsets or len(self.readings) != count:
            self.context.store.save_soon()

    def _describe_all(self) -> None:
        """Declare the entities that the readings, the flags and the product call for."""
        for key, reading in self.readings.items():
            if not (self.is_described(SensorDescription, key) or key in self._corrector.pending):
                self.describe(reading_sensor(self, reading))
        for name in self.flags:
            if not self.is_described(BinarySensorDescription, name):
                self.describe(flag_sensor(self, name))


def _header_name(telegram: Telegram) -> str | None:
    """Not its `identity`: that of a module stays the same in another meter."""
    return telegram.address.identity if telegram.address else None
