"""A receiver."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.loader import async_get_loaded_integration
from homeassistant.util import dt as dt_util

from ...const import DOMAIN
from ...coordinator import Coordinator
from ...decoder import DecodeError, sender
from ...links.wireless.duplicates import DuplicateFilter
from ...links.wireless.events import Reception
from ...links.wireless.receiver import Receiver
from ...protocol.address import Address
from ..hub import Hub, MBusConfigEntry
from .heard import Arrival, Heard, HeardMeters
from .meter import Air, WirelessMeter
from .newcomers import restore_newcomers, store_newcomers
from .old_sensors import OldSensors
from .receiver_device import ReceiverDevice
from .settings import receiver_for

STICK_SILENT = "wireless_stick_silent"
# How often the receiver's counts are written, and silences are judged.
TICK = timedelta(seconds=30)


class WirelessHub(Hub[Receiver, WirelessMeter]):
    """Hands each telegram to its meter. Of a neighbour's, only the address is read."""

    def __init__(self, hass: HomeAssistant, entry: MBusConfigEntry) -> None:
        super().__init__(hass, entry, receiver_for(hass, entry.data))
        self.heard = HeardMeters()
        issue_tracker = async_get_loaded_integration(hass, DOMAIN).issue_tracker or ""
        self._air = Air(self.listened, self._heard_of, issue_tracker)
        self._device = ReceiverDevice(self.context)
        self._duplicates = DuplicateFilter()
        self._routes: dict[str | None, WirelessMeter] = {}
        self._listened = 0.0
        self._listening_since: float | None = None
        self.link.on_telegram = self._on_telegram

    @property
    def devices(self) -> list[Coordinator]:
        """All that have entities."""
        return [self._device, *super().devices]

    def listened(self) -> float:
        """Seconds for which meters could be heard, since the start."""
        since = self._listening_since
        return self._listened + (0 if since is None else self.hass.loop.time() - since)

    def meter_at(self, address: Address) -> WirelessMeter | None:
        """The meter that was added under this address, under its bare id, or under its radio's."""
        routes, identity = self._routes, address.identity
        heard = self.heard.get(identity)
        by_radio = routes.get(heard.radio_id) if heard else None
        return routes.get(identity) or routes.get(address.id) or by_radio

    def start(self) -> None:
        """Begin, with what was heard while the receiver was opened."""
        super().start()
        self._catch_up()
        self.entry.async_on_unload(
            async_track_time_interval(self.hass, self._tick, TICK, cancel_on_shutdown=True)
        )

    def follow_subentries(self, states: Mapping[str, Any] = {}) -> None:
        """Add, update and drop meters."""
        super().follow_subentries(states)
        self._routes = {meter.subentry.unique_id: meter for meter in self.meters.values()}
        self._catch_up()

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        not_added = (heard for heard in self.heard.values() if not self.meter_at(heard.address))
        return super().as_stored() | {"newcomers": store_newcomers(not_added, self.meters.values())}

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        restore_newcomers(stored.get("newcomers", ()), self.heard)

    def diagnostics(self) -> dict[str, Any]:
        """Of the neighbours, only how many there are."""
        link = self.link
        return super().diagnostics() | {
            "stick": link.facts and link.facts._asdict(),
            "telegrams": {"good": link.good, "damaged": link.damaged, "cut_off": link.cut_off},
            "strays": {stray.name.lower(): count for stray, count in link.strays.items()},
            "meters_heard": len(self.heard),
        }

    def _make_meter(self, subentry: ConfigSubentry) -> WirelessMeter:
        meter = WirelessMeter(self.context, self._air, subentry)
        meter.async_add_listener(OldSensors(meter).follow)
        return meter

    def _heard_of(self, subentry: ConfigSubentry) -> Heard | None:
        for heard in self.heard.named(subentry.unique_id):
            if (meter := self.meter_at(heard.address)) and meter.subentry is subentry:
                return heard
        return None

    def _catch_up(self) -> None:
        if self.context.is_started:
            for meter in list(self.meters.values()):
                meter.catch_up()

    def _on_telegram(self, reception: Reception) -> None:
        data = reception.telegram
        if self._duplicates.is_copy(data, self.hass.loop.time()):
            return
        try:
            address = sender(data)
        except DecodeError as error:
            if not error.address:
                return
            address = error.address
        heard = self.heard.note(address, Arrival(data, reception.rssi, dt_util.utcnow()))
        if self.context.is_started and (meter := self.meter_at(address)):
            meter.hear(heard)
        elif heard.count == 1:
            self.store.save_later()  # The meter that it replaces has stopped causing that.

    def _link_changed(self) -> None:
        self._listened = self.listened()
        self._listening_since = self.hass.loop.time() if self.context.is_connected else None
        if self.link.outage and self.link.outage.cause == "stick_silent":
            self.issues.report(STICK_SILENT)
        else:
            self.issues.clear(STICK_SILENT)
        super()._link_changed()

    @callback
    def _tick(self, now: datetime) -> None:
        self._device.publish()
        for meter in self.meters.values():
            meter.check_silence()
