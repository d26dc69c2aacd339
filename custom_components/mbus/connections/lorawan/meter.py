"""A heat meter behind a LoRaWAN module."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from homeassistant.config_entries import ConfigSubentry

from ...coordinator import Context
from ...decoder import Telegram
from ...history.recorder import is_recording
from ...links.lorawan import Flaw, ServerLink
from ...meters import PRODUCTS
from ...meters.cmi41xx import Module, is_clock_message
from ...meters.cmi41xx.uplink import LONGEST_PAYLOAD
from ...meters.product import Product
from . import drift
from .arrival import Arrival
from .base import LorawanBase
from .controls import Controls
from .delivery import Delivery
from .entities import clock_entities, command_entities, signal_sensors
from .module import ModuleState
from .readout import plain_readout, scheduled_readout
from .settings import price_of
from .statistic import Statistic
from .trail import Trail
from .unreadable import UnreadableMessages
from .zone import Zone


class LorawanMeter(LorawanBase):
    """Takes its module's uplinks, and hands them to its helpers."""

    def __init__(self, context: Context[ServerLink], subentry: ConfigSubentry) -> None:
        super().__init__(context, subentry)
        self.delivery = Delivery(self)
        self.controls = Controls(self, self.delivery)
        self.statistic = Statistic(self)
        self.totals.more_questions = self.statistic.questions
        self.latest: Arrival | None = None  # That names a meter.
        self.trail = Trail()
        self._awaits_successor = False  # It was replaced, and has had no reading since.
        self.unreadable = UnreadableMessages(self)
        self._controlled: Module | None = None  # Whose commands the entities were made for.

    @property
    def recommended_statistic(self) -> str | None:
        """The one that is dated by the meter's clock, if it has that or is about to."""
        is_scheduled = self.module.is_scheduled(self.state.format) and is_recording(self.hass)
        return self.statistic.id if is_scheduled or self.statistic.has_begun else None

    @property
    def cost_statistic(self) -> str | None:
        """The cost that goes with that, if the owner has given a price."""
        has_price = price_of(self.subentry.data) is not None
        return self.statistic.cost.id if has_price and self.recommended_statistic else None

    def start(self) -> None:
        """Begin, after any `restore`."""
        self.describe(*signal_sensors(self, is_enabled=self.has_old_defaults))
        self.unreadable.describe()
        super().start()
        self.register(manufacturer="Elvaco")
        self.delivery.start()
        self.watch_silence()

    def stop(self) -> None:
        """End, on an unload or because the meter was removed."""
        super().stop()
        self.delivery.stop()
        self.statistic.stop()

    def reconfigure(self) -> None:
        """Follow the subentry, which may name another module or another meter."""
        if self.state.dev_eui != self.dev_eui:
            self.state, self.latest, self.trail = ModuleState(self.dev_eui), None, Trail()
            self.watch_silence()
            self.context.store.save_soon()
        former = self.meter_id
        super().reconfigure()
        if former and self.trail.meter_id != former:  # The new meter is behind the same module.
            self._catch_up(self.trail.arrivals(self.dev_eui))
        self.statistic.follow_price()

    def answer_step(self, key: str, *, is_use: bool) -> None:
        """Take the owner's word on a step that a sensor or the statistic holds."""
        if key == self.statistic.id:
            self.statistic.answer(is_use=is_use)
        else:
            super().answer_step(key, is_use=is_use)

    def adopt(self, latest: Arrival, trail: Trail) -> None:
        """Take what was heard of its module before that was its own."""
        earlier = trail.arrivals(self.dev_eui)
        if earlier and earlier[-1].uplink.payload == latest.uplink.payload:
            earlier.pop()
        self._catch_up(earlier)
        self.receive(latest)
        self.trail = trail

    def receive(self, arrival: Arrival) -> None:
        """Take an uplink, unless it is a copy or comes late."""
        state, uplink = self.state, arrival.uplink
        if not (fresh := arrival.if_fresh(state.freshness)):
            state.route = state.route or uplink.route
            return
        arrival = fresh
        if uplink.route != state.route:
            self.context.store.save_soon()
        state.route, state.rssi, state.snr = uplink.route, uplink.rssi, uplink.snr
        drift.note_uplink(state, arrival, self.controls.subtracted_offset)
        self.delivery.note_uplink()
        if arrival.fault:
            payload = uplink.payload[:LONGEST_PAYLOAD]
            self.refuse(arrival.fault, [payload], arrival.sent)
            self.unreadable.note(Flaw.UNDECODABLE, payload.hex(), arrival.fault)
            return
        self.unreadable.note_readable()
        if self.trail.note(arrival):
            self.context.store.save_soon()
        # An uplink that names no meter does not show that the right one is back.
        if arrival.meter_id or not self.stranger:
            self._take(arrival)

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        return super().as_stored() | {
            "module": self.state.as_stored(),
            "trail": self.trail.as_stored(),
            **self.statistic.as_stored(),
            "unreadable": self.unreadable.as_stored(),
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`. Raises anything if the data is damaged."""
        super().restore(stored)
        self.state = ModuleState.from_stored(stored["module"])
        self.statistic.restore(stored)
        if "trail" in stored:
            self.trail = Trail.from_stored(stored["trail"])
            self.latest = self.trail.latest(self.dev_eui)
        self.unreadable.restore(stored.get("unreadable"))

    def diagnostics(self) -> dict[str, Any]:
        """What a developer needs to see."""
        report = super().diagnostics()
        # The topic holds the user name.
        report["module"]["route"] = self.state.route and self.state.route.dialect
        return report | {"undecodable": self.unreadable.count}

    def _catch_up(self, arrivals: list[Arrival]) -> None:
        """A successor's use counts from its first reading, however late the owner told us."""
        for arrival in arrivals if self._awaits_successor else ():
            if arrival.telegram:
                self._take(arrival)

    def _take(self, arrival: Arrival) -> None:
        state, telegram, payload = self.state, arrival.telegram, arrival.uplink.payload
        assert telegram
        if telegram.meter_id:
            self.latest = arrival
        state.is_silent = False
        if self.is_own(telegram):
            self._follow_format(PRODUCTS[telegram.product], payload)
        is_taken = self.take(telegram, [payload], arrival.sent)
        self._awaits_successor &= not is_taken
        if is_taken and arrival.sent and not is_clock_message(payload):
            state.interval.note(arrival.sent)
            self._book(telegram, arrival.possibly_sent)
        self.watch_silence()

    def _follow_format(self, product: Product, payload: bytes) -> None:
        found = product.format_of(payload) if isinstance(product, Module) else None
        if found and found.name != self.state.format:
            self.state.format = found.name
            # What the new format leaves out would otherwise be shown for ever.
            self.readings.forget_live_values()
            self.flags = {}
            self.context.store.save_soon()

    def _book(self, telegram: Telegram, sent: list[datetime]) -> None:
        if self.module.is_scheduled(self.state.format):
            subtracted = self.controls.subtracted_offset
            self.statistic.take(scheduled_readout(telegram, sent, self.state.zone, subtracted))
        else:
            self.statistic.take(plain_readout(telegram, sent[0]))

    def _start_new_meter(self) -> None:
        product = self.product
        super()._start_new_meter()
        if self.state.format:  # The module has stayed.
            self.product = product
        self.state.drift, self.state.zone = None, Zone()
        self._awaits_successor = True
        self.statistic.start_new_meter()

    def _device_facts(self, telegram: Telegram) -> dict[str, Any]:
        return {"model": self.product.model, "serial_number": self.meter_id}

    def _describe_all(self) -> None:
        super()._describe_all()
        module = self.module
        if module.model and module is not self._controlled:
            if self._controlled:  # Entities keep the formats and limits that they were made with.
                self.hass.config_entries.async_schedule_reload(self.context.entry.entry_id)
            self._controlled = module
            self.describe(*command_entities(self.controls))
        if self.state.drift or module.is_scheduled(self.state.format):
            self.describe(*clock_entities(self.controls))
