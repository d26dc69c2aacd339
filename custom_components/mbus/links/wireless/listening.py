"""A port of ours that radios send to, by TCP or UDP."""

import asyncio
import errno
import logging
import socket
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, cast

from ..link import LinkError
from .events import Event, Stray
from .parser import FRAME_GAP
from .receiver import Receiver
from .senders import Senders
from .text import TextParser

_LOGGER = logging.getLogger(__name__)

MOST_CLIENTS = 16
_READ_SIZE = 4096


class _Door(NamedTuple):
    """What TCP and UDP have in common."""

    senders: Senders
    on_event: Callable[[Event], None]
    on_stray: Callable[[Stray], None]
    on_refused: Callable[[str], None]


class ListeningReceiver(Receiver):
    """ESPHome components connect once for each telegram, and a pipe into netcat once for all.

    `senders` are the addresses and networks that are allowed. A connection is closed once it has
    been silent for `idle_timeout` seconds.
    """

    reads_text = True

    def __init__(
        self,
        host: str | None,
        port: int,
        senders: Iterable[str] = (),
        idle_timeout: float | None = None,
    ) -> None:
        super().__init__(f"{host or '*'}:{port}")
        self._host = host  # None is every interface.
        self.port = port
        self.udp_fault: LinkError | None = None  # TCP works all the same.
        self._door = _Door(Senders(senders), self._handle, self._note_stray, self._refuse)
        self._idle_timeout = idle_timeout
        self._server: asyncio.Server | None = None
        self._clients: list[asyncio.BaseTransport] = []
        self._mailboxes: list[_Mailbox] = []

    async def _open(self) -> None:
        try:
            self._server = await asyncio.get_running_loop().create_server(
                lambda: _Client(self._door, self._clients, self._idle_timeout),
                self._host,
                self.port,
            )
        except (OSError, OverflowError, ValueError) as error:
            raise self._fault(error) from None
        self.port = self._server.sockets[0].getsockname()[1]
        self.udp_fault = None
        try:
            for tcp in self._server.sockets:
                self._mailboxes.append(
                    await _Mailbox.open(self._door, tcp.family, tcp.getsockname())
                )
        except OSError as error:
            self.udp_fault = self._fault(error)
            _LOGGER.warning("%s takes only TCP, as UDP failed: %s", self.name, error)

    async def _serve(self) -> None:
        await asyncio.Future()

    async def _close(self) -> None:
        server, self._server = self._server, None
        while self._mailboxes:
            await self._mailboxes.pop().close()
        if server:
            server.close()
            server.abort_clients()
            await server.wait_closed()

    def _fault(self, error: Exception) -> LinkError:
        is_busy = getattr(error, "errno", None) == errno.EADDRINUSE
        return LinkError("listen_busy" if is_busy else "listen_failed", name=self.name)

    def _refuse(self, sender: str) -> None:
        self.last_refused = sender
        self._note_stray(Stray.NOT_ALLOWED)


def _lines_in(data: bytes) -> int:
    """As the rate counts them. Bytes without a line end are work too."""
    return max(data.count(b"\n"), 1 + (len(data) - 1) // _READ_SIZE, 1)


class _Mailbox(asyncio.DatagramProtocol):
    """Each datagram is read alone: after a lost one, two halves could make a wrong telegram."""

    def __init__(self, door: _Door) -> None:
        self._door = door
        self._closed = asyncio.Event()

    @classmethod
    async def open(cls, door: _Door, family: int, address: Any) -> _Mailbox:
        udp = socket.socket(family, socket.SOCK_DGRAM)
        try:
            if family == socket.AF_INET6:  # IPv4 has a socket of its own.
                udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, True)
            udp.bind(address)
        except OSError:
            udp.close()
            raise
        loop = asyncio.get_running_loop()
        return (await loop.create_datagram_endpoint(lambda: cls(door), sock=udp))[1]

    async def close(self) -> None:
        self._transport.close()
        await self._closed.wait()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport

    def connection_lost(self, exc: Exception | None) -> None:
        self._closed.set()

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        door, sender, now = self._door, addr[0], asyncio.get_running_loop().time()
        if not door.senders.allows(sender):
            door.on_refused(sender)
        elif door.senders.wait(sender, now):
            door.on_stray(Stray.TOO_FAST)
        else:
            door.senders.charge(sender, _lines_in(data), now)
            parser = TextParser(door.on_stray)
            for event in parser.feed(data) + parser.flush():
                door.on_event(event)


class _Client(asyncio.BufferedProtocol):
    """One connection. Its small buffer keeps a flood from holding the event loop."""

    def __init__(
        self, door: _Door, clients: list[asyncio.BaseTransport], idle_timeout: float | None
    ) -> None:
        self._door = door
        self._clients = clients
        self._idle_timeout = idle_timeout
        self._loop = asyncio.get_running_loop()
        self._parser = TextParser(door.on_stray)
        self._buffer = bytearray(_READ_SIZE)
        self._timers: list[asyncio.TimerHandle] = []

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._sender: str = transport.get_extra_info("peername")[0]
        if not self._door.senders.allows(self._sender):
            self._door.on_refused(self._sender)
            self._transport.abort()
            return
        self._clients.append(transport)
        if len(self._clients) > MOST_CLIENTS:
            # The longest silent one goes, so that dead peers cannot lock the living out.
            self._clients.pop(0).close()
        self._await_more()

    def get_buffer(self, sizehint: int) -> bytearray:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        self._clients.remove(self._transport)
        self._clients.append(self._transport)
        data = bytes(self._buffer[:nbytes])
        self._door.senders.charge(self._sender, _lines_in(data), self._loop.time())
        self._announce(self._parser.feed(data))
        self._await_more()

    def eof_received(self) -> None:
        self._flush()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._transport in self._clients:
            self._clients.remove(self._transport)
        self._cancel_timers()
        if exc:  # Small devices often end a connection with a reset.
            self._flush()

    def _await_more(self) -> None:
        """A sender that is too fast is made to wait, which loses nothing."""
        self._cancel_timers()
        later = self._loop.call_later
        if wait := self._door.senders.wait(self._sender, self._loop.time()):
            self._transport.pause_reading()
            self._timers.append(later(wait, self._transport.resume_reading))
        if self._parser.held:
            self._timers.append(later(wait + FRAME_GAP, self._flush))
        if self._idle_timeout:
            self._timers.append(later(wait + self._idle_timeout, self._transport.close))

    def _cancel_timers(self) -> None:
        while self._timers:
            self._timers.pop().cancel()

    def _flush(self) -> None:
        self._announce(self._parser.flush())

    def _announce(self, events: list[Event]) -> None:
        for event in events:
            self._door.on_event(event)
