"""Our own connection to an MQTT broker."""

import asyncio
import logging
import secrets
import socket
import ssl
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import aiomqtt
from paho.mqtt.client import MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from .link import LinkError
from .mqtt import Broker, OnMessage, check_topics

_LOGGER = logging.getLogger(__name__)

CONNECT_TIMEOUT = 15.0
_REPLY_TIMEOUT = 10.0
_GOODBYE_TIMEOUT = 1.0
_REFUSED_LOGIN = ("Bad user name or password", "Not authorized")


class OwnBroker(Broker):
    """A connection of our own, in MQTT 3.1.1 at QoS 0: all that The Things Network speaks."""

    def __init__(
        self,
        host: str,
        port: int,
        *,
        tls: ssl.SSLContext | None = None,
        username: str | None = None,
        password: str | None = None,
    ) -> None:
        self.name = f"{host}:{port}"
        self._host, self._port = host, port
        self._tls = tls
        self._credentials = {"username": username or None, "password": password}
        self._client: _Client | None = None

    async def connect(self, topics: Sequence[str], on_message: OnMessage) -> None:
        """Connect and subscribe, or raise `LinkError`."""
        check_topics(topics)
        try:
            async with asyncio.timeout(CONNECT_TIMEOUT):
                self._client = client = _Client(
                    on_message, self._host, self._port, **self._credentials
                )
                await client.open(self._tls)
                answers = await client.subscribe([(topic, 0) for topic in topics])
        except (aiomqtt.MqttError, OSError, ValueError, OverflowError) as error:
            raise self._connect_error(error) from error
        # A broker may allow only the topics of its own network server.
        if all(isinstance(answer, ReasonCode) and answer.is_failure for answer in answers):
            raise LinkError("broker_subscription", name=self.name, topic=", ".join(topics))

    async def wait_lost(self) -> None:
        """Wait until the connection ends, then raise `LinkError`."""
        if self._client:
            await self._client.wait_lost()
        raise LinkError("connection_lost", name=self.name)

    async def publish(self, topic: str, payload: bytes) -> None:
        """Publish at most once and never retained, or raise `LinkError`."""
        if not self._client:
            raise LinkError("connection_lost", name=self.name)
        try:
            await self._client.publish(topic, payload, qos=0, retain=False)
        except aiomqtt.MqttError as error:
            raise LinkError("connection_lost", name=self.name) from error

    async def close(self) -> None:
        """Disconnect."""
        client, self._client = self._client, None
        if client:
            await client.close()

    def _connect_error(self, error: Exception) -> LinkError:
        if isinstance(error, aiomqtt.MqttCodeError) and error.rc in _REFUSED_LOGIN:
            return LinkError("broker_auth", name=self.name)
        # aiomqtt keeps only the text of what went wrong, but Python keeps the context.
        fault = error.__context__
        if isinstance(fault, ssl.SSLError | ConnectionResetError) and self._tls:
            reason = getattr(fault, "verify_message", None) or getattr(fault, "reason", None)
            return LinkError("broker_tls", name=self.name, reason=reason or fault.strerror)
        return LinkError("broker_unreachable", name=self.name)


class _Client(aiomqtt.Client):
    """One connection, which can be given up at any moment.

    aiomqtt connects in a thread that cannot be stopped, and leaves the socket open when the
    broker does not answer. So we make the socket, and shut it to end both. Messages are handed
    on as they are read, so there is no queue to overflow: a flood waits at the broker.
    """

    def __init__(self, on_message: OnMessage, host: str, port: int, **options: Any) -> None:
        super().__init__(
            host,
            port,
            identifier=f"mbus{secrets.token_hex(8)}",
            protocol=aiomqtt.ProtocolVersion.V311,
            timeout=_REPLY_TIMEOUT,
            **options,
        )
        self._deliver = on_message
        self._socket: socket.socket | None = None
        self._login: asyncio.Task[object] | None = None
        self._thread_done = asyncio.Event()

    async def open(self, tls: ssl.SSLContext | None) -> None:
        transport, _ = await self._loop.create_connection(
            asyncio.Protocol, self._hostname, self._port, happy_eyeballs_delay=0.25
        )
        self._socket = own = transport.get_extra_info("socket").dup()
        transport.abort()

        def create_socket() -> socket.socket:
            copy = own.dup()
            copy.settimeout(CONNECT_TIMEOUT)
            return tls.wrap_socket(copy, server_hostname=self._hostname) if tls else copy

        self._client._create_socket = create_socket  # type: ignore[method-assign]
        self._login = self._loop.create_task(self.__aenter__())
        await asyncio.wait([self._login])  # Unlike a plain await, this does not cancel it.
        self._login.result()

    async def wait_lost(self) -> None:
        await asyncio.wait([self._disconnected])

    async def close(self) -> None:
        if not (self._socket and self._login):
            return
        try:
            if self._client.is_connected() and not self._disconnected.done():
                self._client.disconnect()
                await asyncio.wait([self._disconnected], timeout=_GOODBYE_TIMEOUT)
        finally:
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
            await self._thread_done.wait()
            await asyncio.sleep(0)  # aiomqtt may be about to watch the socket.
            self._client._sock_close()
            self._socket.close()
            work = [job for job in (self._login, self._misc_task, self._disconnected) if job]
            for job in work:
                job.cancel()
            await asyncio.gather(*work, return_exceptions=True)

    def _client_connect(self) -> None:
        try:
            super()._client_connect()
        finally:
            self._loop.call_soon_threadsafe(self._thread_done.set)

    def _on_message(self, client: object, userdata: object, message: MQTTMessage) -> None:
        try:
            self._deliver(message.topic, message.payload, message.retain)
        except Exception:
            # One message must not cost the connection.
            _LOGGER.exception("Unexpected error on a message from %s", self._hostname)
