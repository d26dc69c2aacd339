"""The broker that Home Assistant's MQTT integration is connected to."""

import asyncio
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from homeassistant.components import mqtt
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..links.link import LinkError
from ..links.mqtt import Broker, OnMessage, check_topics

# Seconds that the integration gets to connect, as at start-up or after a reload.
CONNECT_WAIT = 5.0


class HomeAssistantBroker(Broker):
    """Its own causes of `LinkError` are `mqtt_not_set_up` and `mqtt_not_connected`."""

    name = "Home Assistant's MQTT broker"

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._listeners = ExitStack()
        self._subscriptions = ExitStack()
        self._is_up = asyncio.Event()
        self._is_lost = asyncio.Event()
        self._is_lost.set()

    async def connect(self, topics: Sequence[str], on_message: OnMessage) -> None:
        """Subscribe, or raise `LinkError`."""
        check_topics(topics)
        if not mqtt.mqtt_config_entry_enabled(self._hass):
            raise LinkError("mqtt_not_set_up")

        @callback
        def deliver(message: mqtt.ReceiveMessage) -> None:
            assert not isinstance(message.payload, str)
            on_message(message.topic, bytes(message.payload), message.retain)

        for stop in (
            mqtt.async_subscribe_connection_status(self._hass, self._follow),
            async_dispatcher_connect(self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._follow),
        ):
            self._listeners.callback(stop)
        self._follow()
        with suppress(TimeoutError):
            async with asyncio.timeout(CONNECT_WAIT):
                await self._is_up.wait()
        if not self._is_up.is_set():
            raise LinkError("mqtt_not_connected")
        self._is_lost.clear()
        for topic in topics:
            stop = await mqtt.async_subscribe(self._hass, topic, deliver, encoding=None)
            self._subscriptions.callback(stop)

    async def wait_lost(self) -> None:
        """Wait until the integration disconnects or is unloaded, then raise `LinkError`."""
        await self._is_lost.wait()
        raise LinkError("mqtt_not_connected")

    async def publish(self, topic: str, payload: bytes) -> None:
        """Publish at most once and never retained, or raise `LinkError`."""
        if self._is_lost.is_set():
            raise LinkError("mqtt_not_connected")
        try:
            await mqtt.async_publish(self._hass, topic, payload, qos=0, retain=False)
        except HomeAssistantError as error:
            raise LinkError("mqtt_not_connected") from error

    async def close(self) -> None:
        """Unsubscribe. The integration stays connected."""
        self._listeners.close()
        self._drop()

    @callback
    def _follow(self, *_: object) -> None:
        entries: list[ConfigEntry] = self._hass.config_entries.async_entries(mqtt.DOMAIN)
        is_loaded = any(entry.state is ConfigEntryState.LOADED for entry in entries)
        if is_loaded and mqtt.is_connected(self._hass):
            self._is_up.set()
        else:
            self._drop()

    def _drop(self) -> None:
        # At once: a reload copies subscriptions to a new client, where we could never end them.
        self._subscriptions.close()
        self._is_up.clear()
        self._is_lost.set()
