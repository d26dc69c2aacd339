"""Our own connection to an MQTT broker, through paho's interface for outside event loops."""

import asyncio
import logging
import secrets
import socket
import ssl
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from .link import LinkError
from .mqtt import Broker, OnMessage, check_topics

_LOGGER = logging.getLogger(__name__)

# By OpenSSL's code. Its own words are English, and only for the log.
_CERTIFICATE_FAULTS = {
    **dict.fromkeys((9, 10), "broker_certificate_date"),
    **dict.fromkeys((62, 64), "broker_certificate_name"),
}
CONNECT_TIMEOUT = 15.0
_KEEP_ALIVE_CHECK = 5.0  # Seconds between paho's chances to send a ping, or to miss its answer.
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
        self._login = username or None, password
        self._session: _Session | None = None

    async def connect(self, topics: Sequence[str], on_message: OnMessage) -> None:
        """Connect and subscribe, or raise `LinkError`."""
        check_topics(topics)
        self._session = session = _Session(self.name, on_message, self._tls, *self._login)
        try:
            async with asyncio.timeout(CONNECT_TIMEOUT):
                welcome = await session.open(self._host, self._port)
                if welcome.is_failure:
                    cause = "broker_auth" if welcome in _REFUSED_LOGIN else "broker_unreachable"
                    raise LinkError(cause, name=self.name)
                answers = await session.subscribe(topics)
        except (OSError, ValueError, OverflowError) as error:
            raise self._connect_error(error) from error
        # A broker may allow only the topics of its own network server.
        if all(answer.is_failure for answer in answers):
            raise LinkError("broker_subscription", name=self.name, topic=", ".join(topics))

    async def wait_lost(self) -> None:
        """Wait until the connection ends, then raise `LinkError`."""
        if self._session:
            await self._session.ended.wait()
        raise LinkError("connection_lost", name=self.name)

    async def publish(self, topic: str, payload: bytes) -> None:
        """Publish at most once and never retained, or raise `LinkError`."""
        if not (self._session and await self._session.publish(topic, payload)):
            raise LinkError("connection_lost", name=self.name)

    async def close(self) -> None:
        """Disconnect."""
        session, self._session = self._session, None
        if session:
            session.end()

    def _connect_error(self, error: Exception) -> LinkError:
        if isinstance(error, ssl.SSLError | ConnectionResetError) and self._tls:
            reason = getattr(error, "verify_message", None) or getattr(error, "reason", None)
            cause = _CERTIFICATE_FAULTS.get(getattr(error, "verify_code", 0), "broker_tls")
            return LinkError(cause, name=self.name, reason=reason or error.strerror)
        return LinkError("broker_unreachable", name=self.name)


class _WatchedTls(ssl.SSLContext):
    """Leaves the work to another context, and keeps the socket so that a handshake can be ended."""

    context: ssl.SSLContext
    wrapped: ssl.SSLSocket | None = None

    def wrap_socket(self, *args: Any, **options: Any) -> ssl.SSLSocket:
        self.wrapped = self.context.wrap_socket(*args, **options)
        return self.wrapped


class _Session:
    """One connection, which can be given up at any moment.

    paho dials in a thread; all else happens in the event loop. Messages are handed on as they are
    read, so there is no queue to overflow: a flood waits at the broker.
    """

    def __init__(
        self,
        name: str,
        on_message: OnMessage,
        tls: ssl.SSLContext | None,
        username: str | None,
        password: str | None,
    ) -> None:
        self.ended = asyncio.Event()
        self._name, self._deliver = name, on_message
        self._loop = asyncio.get_running_loop()
        self._answer: asyncio.Future[Any] = self._loop.create_future()
        self._dialling: asyncio.Future[Any] | None = None
        self._descriptor: int | None = None  # While the loop watches the socket.
        self._timer: asyncio.TimerHandle | None = None
        self._tls = _WatchedTls(ssl.PROTOCOL_TLS_CLIENT)
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            client_id=f"mbus{secrets.token_hex(8)}",
            protocol=MQTTProtocolVersion.MQTTv311,
            reconnect_on_failure=False,
        )
        client.connect_timeout = CONNECT_TIMEOUT
        client.username_pw_set(username, password)
        client.on_connect = client.on_subscribe = self._on_answer
        client.on_message = self._on_message
        if tls:
            self._tls.context = tls
            client.tls_set_context(self._tls)

    async def open(self, host: str, port: int) -> ReasonCode:
        """The broker's answer to the login."""
        self._dialling = self._loop.run_in_executor(None, self._client.connect, host, port)
        await asyncio.wait([self._dialling])  # Unlike a plain await, this does not cancel it.
        self._dialling.result()
        if connection := self._client.socket():
            self._descriptor = connection.fileno()
            self._loop.add_reader(self._descriptor, self._run, self._read)
        self._keep_alive()
        welcome: ReasonCode = await self._next_answer()
        return welcome

    async def subscribe(self, topics: Sequence[str]) -> list[ReasonCode]:
        """The broker's answer to each topic."""
        self._run(lambda: self._client.subscribe([(topic, 0) for topic in topics]))
        answers: list[ReasonCode] = await self._next_answer()
        return answers

    async def publish(self, topic: str, payload: bytes) -> bool:
        """Whether the connection took it."""
        self._run(lambda: self._client.publish(topic, payload, qos=0, retain=False))
        is_taken = not self.ended.is_set()
        await asyncio.sleep(0)  # A caller's loop of these must not keep us from reading.
        return is_taken

    def end(self) -> None:
        """Say goodbye if that is still possible, and release everything."""
        self.ended.set()
        self._answer.cancel()
        if self._timer:
            self._timer.cancel()
        if self._descriptor is not None:
            self._loop.remove_reader(self._descriptor)
            self._loop.remove_writer(self._descriptor)
            self._descriptor = None
        if self._dialling and not self._dialling.done():
            self._dialling.add_done_callback(self._hang_up)
            if self._tls.wrapped:
                with suppress(OSError):  # Not TLS's own, which the thread is using.
                    socket.socket.shutdown(self._tls.wrapped, socket.SHUT_RDWR)
        elif self._dialling:
            self._hang_up(self._dialling)

    def _hang_up(self, dialling: asyncio.Future[Any]) -> None:
        if not dialling.cancelled() and not dialling.exception():
            self._client.disconnect()
        for connection in (self._client.socket(), self._tls.wrapped):
            if connection:
                connection.close()

    async def _next_answer(self) -> Any:
        await asyncio.wait([self._answer])
        if self._answer.cancelled():
            raise ConnectionAbortedError
        answer, self._answer = self._answer, self._loop.create_future()
        if self.ended.is_set():
            self._answer.cancel()
        return answer.result()

    def _run(self, work: Callable[[], object]) -> None:
        """Let paho work, then wait for whatever it needs next."""
        if self._descriptor is None:
            self.end()
            return
        try:
            work()
        except Exception as error:  # paho raises anything at bytes that are not MQTT.
            _LOGGER.debug("Gave up the connection to %s: %r", self._name, error)
            self.end()
        if self._descriptor is None or not self._client.socket():
            self.end()
        elif self._client.want_write():
            self._loop.add_writer(self._descriptor, self._run, self._client.loop_write)
        else:
            self._loop.remove_writer(self._descriptor)

    def _read(self) -> None:
        self._client.loop_read()
        # What TLS has already decrypted does not wake the loop.
        while isinstance(tls := self._client.socket(), ssl.SSLSocket) and tls.pending():
            self._client.loop_read()

    def _keep_alive(self) -> None:
        self._timer = self._loop.call_later(_KEEP_ALIVE_CHECK, self._keep_alive)
        self._run(self._client.loop_misc)

    def _on_answer(self, client: Client, data: object, about: object, answer: Any, _: Any) -> None:
        if not self._answer.done():
            self._answer.set_result(answer)

    def _on_message(self, client: Client, data: object, message: MQTTMessage) -> None:
        try:
            self._deliver(message.topic, message.payload, message.retain)
        except Exception:
            # One message must not cost the connection.
            _LOGGER.exception("Unexpected error on a message from %s", self._name)
