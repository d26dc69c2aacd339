"""A network server that Home Assistant is connected to itself, from release 2026.12 on.

Its `lorawan` integration exports only a `DeviceManager`, which deletes every device of an entry
that it did not make. So we take the connection from its registry, and `tests/newest` tells us
when that changes. Nothing of it is imported before there is a connection: 2026.10 has none.
"""

import asyncio
import logging
from contextlib import ExitStack
from importlib import import_module
from typing import Any

from homeassistant.core import HomeAssistant

from ...links.link import LinkError
from ...links.lorawan import Downlink, Fate, Route, ServerLink, Uplink
from ...links.lorawan.dialects import DOWNLINK_PORT
from ...links.lorawan.messages import Report

_LOGGER = logging.getLogger(__name__)

# Seconds that the other integration gets to connect, as at start-up or after a reload.
CONNECT_WAIT = 5.0
_LOOK_EVERY = 0.25
_REGISTRY, _LIBRARY, _DIALECT, _THINGS_STACK = "lorawan", "lorawan_connection", "core", "tts"


def connected_servers(hass: HomeAssistant) -> dict[str, str]:
    """Their titles, by the id of the config entry that provides each."""
    entries = map(hass.config_entries.async_get_entry, _registered(hass))
    return {entry.entry_id: entry.title for entry in entries if entry}


def _registered(hass: HomeAssistant) -> dict[str, Any]:
    return getattr(hass.data.get(_REGISTRY), "connections", {})


class HomeAssistantServerLink(ServerLink):
    """It gives no frame counters, and does not say when a downlink was sent."""

    def __init__(self, hass: HomeAssistant, provider_id: str) -> None:
        super().__init__("Home Assistant's LoRaWAN server")
        self._hass = hass
        self._provider_id = provider_id
        self._connection: Any = None
        self._subscriptions = ExitStack()
        self._is_lost = asyncio.Event()

    def route_to(self, dev_eui: str) -> Route:
        """The server finds a device by its DevEUI."""
        return Route(dev_eui, _DIALECT, dev_eui)

    def usable(self, route: Route | None) -> Route:
        """The route, if a downlink can go along it now. Otherwise raises `LinkError`."""
        if not self.is_open or route is None:
            raise LinkError("server_not_connected")
        return route

    def retries(self, route: Route) -> bool:
        """Whether the server sends a lost downlink again, after all that were queued since."""
        return bool(self._connection.stack_type == _THINGS_STACK)

    async def send(
        self, route: Route | None, payload: bytes, *, confirmed: bool = True
    ) -> Downlink:
        """Queue a downlink, or raise `LinkError`."""
        dev_eui, library = self.usable(route).dev_eui, import_module(_LIBRARY)
        request = library.Downlink(dev_eui.lower(), DOWNLINK_PORT, payload, confirmed=confirmed)
        try:
            item_id = await self._connection.async_send_downlink(request)
        except library.DownlinkError as error:
            _LOGGER.warning("%s did not take a command: %s", self.name, error)
            raise LinkError("downlink_refused") from error
        self.follow(downlink := Downlink(item_id, dev_eui, confirmed))
        return downlink

    async def _open(self) -> None:
        registered = await self._wait_for_provider()
        self._connection = registered.connection
        self._is_lost.clear()
        listeners = self._hass.data[_REGISTRY].connection_change_listeners
        library = import_module(_LIBRARY)
        self._subscriptions.callback(library.subscribe(listeners, self._note_change))
        try:
            stop = await self._connection.async_subscribe(brands=None, listener=self._receive)
        except library.ConnectionUnavailable as error:
            raise LinkError("server_not_connected") from error
        self._subscriptions.callback(stop)
        # Home Assistant keeps each device's last uplink, as a broker may.
        for device in list(registered.devices.values()):
            if device.uplink:
                self._take_uplink(device.uplink, retained=True)

    async def _serve(self) -> None:
        await self._is_lost.wait()
        raise LinkError("server_not_connected")

    async def _close(self) -> None:
        self._subscriptions.close()
        self.devices.clear()

    async def _wait_for_provider(self) -> Any:
        if not self._hass.config_entries.async_get_entry(self._provider_id):
            raise LinkError("server_removed")
        # At start-up there may not even be a registry to listen to.
        for _ in range(round(CONNECT_WAIT / _LOOK_EVERY)):
            if registered := _registered(self._hass).get(self._provider_id):
                return registered
            await asyncio.sleep(_LOOK_EVERY)
        raise LinkError("server_not_connected")

    def _note_change(self, change: tuple[str, object]) -> None:
        if change[0] == self._provider_id:
            self._is_lost.set()

    def _receive(self, event: Any) -> None:
        dev_eui = event.dev_eui.upper()
        match event.type:
            case "added" | "updated":
                self.devices[dev_eui] = event.descriptor.name
            case "removed":
                self.devices.pop(dev_eui, None)
            case "up":
                self._take_uplink(event, retained=False)
                self._assume_sent(dev_eui)
            case "ack":
                fate = Fate.ACKNOWLEDGED if event.acknowledged else Fate.FAILED
                # The Things Stack's last failure looks like those after which it tries again.
                is_retried = fate is Fate.FAILED and self.retries(self.route_to(dev_eui))
                self._update(Report(dev_eui, fate, (event.queue_item_id,), is_retried=is_retried))

    def _take_uplink(self, event: Any, *, retained: bool) -> None:
        if not (event.f_port and event.data):  # The network's own frames.
            return
        gateways = event.receptions
        uplink = Uplink(
            dev_eui=event.dev_eui.upper(),
            port=event.f_port,
            frame_counter=None,
            payload=event.data,
            time=event.received_at,
            rssi=max((each.rssi for each in gateways if each.rssi is not None), default=None),
            snr=max((each.snr for each in gateways if each.snr is not None), default=None),
            retained=retained,
            route=None,
        )
        self.on_uplink(uplink)

    def _assume_sent(self, dev_eui: str) -> None:
        """Nothing is ever heard of an unconfirmed downlink. It leaves when its turn has come."""
        waiting = (each for each in self._downlinks if each.dev_eui == dev_eui and each.is_waiting)
        if (first := next(waiting, None)) and not first.confirmed:
            self._update(Report(dev_eui, Fate.SENT, (first.id,)))
