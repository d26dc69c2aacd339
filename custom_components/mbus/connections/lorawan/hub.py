"""The connection to a network server, and the modules that it hears."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from homeassistant.config_entries import SOURCE_REAUTH, ConfigSubentry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryNotReady

from ...links.lorawan import Downlink, Flaw, Freshness, Route, ServerLink, Unreadable, Uplink
from ...meters.cmi41xx import UPLINK_PORTS, is_elvaco
from ..hub import Hub, MBusConfigEntry
from ..subentries import add_subentry
from .arrival import Arrival
from .meter import LorawanMeter
from .settings import (
    CONF_ADD_AUTOMATICALLY,
    CONF_KNOWN,
    CONF_SERVER,
    PLACE,
    REFUSED_LOGIN,
    link_for,
    subentry_for,
)
from .trail import Trail

MAX_AUTOMATIC = 50  # A connection with this many meters adds no more by itself.
MAX_HEARD = 256

_PROTOBUF, _TOO_MANY = "lorawan_protobuf", "lorawan_too_many"


@dataclass(slots=True)
class Heard:
    """A module that is not added. Its next uplink may be a day away, so the last one is kept."""

    arrival: Arrival
    freshness: Freshness = field(default_factory=Freshness)
    trail: Trail = field(default_factory=Trail)


class LorawanHub(Hub[ServerLink, LorawanMeter]):
    """Hands each uplink to the meter of its DevEUI, and adds the modules that are new."""

    def __init__(self, hass: HomeAssistant, entry: MBusConfigEntry) -> None:
        super().__init__(hass, entry, link_for(hass, entry.data))
        self.by_eui: dict[str, LorawanMeter] = {}
        self.heard: dict[str, Heard] = {}  # By DevEUI, the latest last.
        self._has_moved = False  # To another server, so that stored routes lead nowhere.
        self._place = zlib.crc32(repr([entry.data.get(key) for key in PLACE]).encode())
        self.link.on_uplink = self._receive
        self.link.on_unreadable = self._note_unreadable
        self.link.on_fate = self._note_fate
        self.link.on_protobuf = lambda: self.issues.report(_PROTOBUF)

    def _make_meter(self, subentry: ConfigSubentry) -> LorawanMeter:
        return LorawanMeter(self.context, subentry)

    async def async_open(self) -> None:
        """Restore the meters and connect.

        A refused login is asked for, and also tried again: The Things Stack refuses good ones
        when it has faults of its own.
        """
        try:
            await super().async_open()
        except ConfigEntryNotReady as error:
            if error.translation_key == REFUSED_LOGIN:
                self.entry.async_start_reauth(self.hass)
            raise

    async def async_stop(self) -> None:
        """Take no more uplinks while the connection closes: they would start timers and meters."""
        self.link.on_uplink = lambda uplink: None
        self.link.on_unreadable = lambda message: None
        await super().async_stop()

    def follow_subentries(self, states: Mapping[str, Any] = {}) -> None:
        """Add, update and drop meters, and remember each DevEUI so that it is added only once."""
        for key, meter in self.meters.items():
            if key not in self.entry.subentries and (latest := meter.latest):
                latest = latest.routed(meter.state.route)
                self._keep(Heard(latest, meter.state.freshness, meter.trail))
        super().follow_subentries(states)
        if self._has_moved:
            for key in states.keys() & self.meters.keys():
                self.meters[key].state.route = None
        self.by_eui = {meter.dev_eui: meter for meter in self.meters.values()}
        for dev_eui in self.by_eui.keys() & self.heard.keys():
            heard = self.heard.pop(dev_eui)
            self.by_eui[dev_eui].adopt(heard.arrival, heard.trail)
        if len(self.meters) < MAX_AUTOMATIC:
            self.issues.clear(_TOO_MANY)
        if self.by_eui.keys() - self._known:
            known = {CONF_KNOWN: sorted({*self._known, *self.by_eui})}
            self.hass.config_entries.async_update_entry(
                self.entry, options={**self.entry.options, **known}
            )

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        trails = {dev_eui: heard.trail.as_stored() for dev_eui, heard in self.heard.items()}
        return super().as_stored() | {"place": self._place, "heard": trails}

    def restore(self, stored: Mapping[str, Any]) -> None:
        """The inverse of `as_stored`."""
        self._has_moved = stored.get("place") != self._place
        for dev_eui, kept in stored.get("heard", {}).items():
            if latest := (trail := Trail.from_stored(kept)).latest(dev_eui):
                self._keep(Heard(latest, trail=trail))

    def diagnostics(self) -> dict[str, Any]:
        """What a developer needs to see of the connection. Its name is the broker's host."""
        return super().diagnostics() | {
            "name": self.entry.data[CONF_SERVER],
            "outage": self.link.outage and self.link.outage.cause,
            "modules_not_added": len(self.heard),
            "oversize_messages": self.link.oversize_messages,
        }

    @property
    def _known(self) -> list[str]:
        known: list[str] = self.entry.options.get(CONF_KNOWN, [])
        return known

    def _receive(self, uplink: Uplink) -> None:
        self.issues.clear(_PROTOBUF)
        if uplink.route:
            self._take_from_others(uplink.route)
        meter = self.by_eui.get(uplink.dev_eui)
        if uplink.port not in UPLINK_PORTS:
            if meter:
                meter.unreadable.note(Flaw.OTHER_PORT, str(uplink.port))
        elif meter:
            meter.receive(Arrival.of(uplink))
        elif is_elvaco(uplink.dev_eui):
            self._hear(Arrival.of(uplink))

    def _hear(self, arrival: Arrival) -> None:
        """An uplink of a module that is not added."""
        dev_eui = arrival.uplink.dev_eui
        heard = self.heard.get(dev_eui) or Heard(arrival)
        if arrival.telegram and (fresh := arrival.if_fresh(heard.freshness)):
            if fresh.meter_id or not heard.arrival.meter_id:
                heard.arrival = fresh
            is_first = heard.trail.note(fresh)
            (self.store.save_soon if is_first else self.store.save_later)()
            self._keep(heard)
            self._add_if_new(dev_eui, heard.arrival.meter_id)

    def _note_unreadable(self, message: Unreadable) -> None:
        for dev_eui, meter in self.by_eui.items():
            route = meter.state.route
            if dev_eui == message.dev_eui or (route and route.topic in message.downlink_topics):
                meter.unreadable.note(message.flaw)

    def _take_from_others(self, route: Route) -> None:
        """The Things Stack's topics hold a device's name, which a successor can be given."""
        for meter in self.meters.values():
            if route.displaces(meter.state.route):
                meter.state.route = None
                self.store.save_soon()
        for heard in self.heard.values():
            if route.displaces(heard.arrival.uplink.route):
                heard.arrival = heard.arrival.routed(None)

    def _keep(self, heard: Heard) -> None:
        dev_eui = heard.arrival.uplink.dev_eui
        self.heard.pop(dev_eui, None)
        self.heard[dev_eui] = heard
        if len(self.heard) > MAX_HEARD:
            del self.heard[next(iter(self.heard))]

    def _add_if_new(self, dev_eui: str, meter_id: str | None) -> None:
        if not self.entry.data[CONF_ADD_AUTOMATICALLY] or dev_eui in self._known:
            return
        if len(self.meters) >= MAX_AUTOMATIC:
            self.issues.report(_TOO_MANY, limit=MAX_AUTOMATIC)
            return
        add_subentry(self.hass, self.entry, subentry_for(self.hass, dev_eui, meter_id))
        self.follow_subentries()  # Retained uplinks come before the entry has its listener.

    def _note_fate(self, downlink: Downlink) -> None:
        if meter := self.by_eui.get(downlink.dev_eui):
            meter.delivery.note_fate(downlink)

    def _link_changed(self) -> None:
        super()._link_changed()
        if not (outage := self.link.outage):
            for flow in list(self.entry.async_get_active_flows(self.hass, {SOURCE_REAUTH})):
                self.hass.config_entries.flow.async_abort(flow["flow_id"])
        elif outage.cause == REFUSED_LOGIN:
            self.entry.async_start_reauth(self.hass)
