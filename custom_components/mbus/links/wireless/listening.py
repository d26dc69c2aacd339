"""A TCP server for radios that connect to us."""

import asyncio
import errno
from collections.abc import Callable

from ..link import LinkError
from .events import Event
from .parser import FRAME_GAP
from .receiver import Receiver
from .text import TextParser

MOST_CLIENTS = 16
_READ_SIZE = 4096


class ListeningReceiver(Receiver):
    """A TCP port of ours. ESPHome components connect to it, once for each telegram."""

    def __init__(self, host: str | None, port: int) -> None:
        super().__init__(f"{host or '*'}:{port}")
        self._host = host  # None is every interface.
        self.port = port
        self._server: asyncio.Server | None = None
        self._clients: list[asyncio.BaseTransport] = []

    async def _open(self) -> None:
        try:
            self._server = await asyncio.get_running_loop().create_server(
                lambda: _Client(self._clients, self._handle), self._host, self.port
            )
        except (OSError, OverflowError, ValueError) as error:
            is_busy = getattr(error, "errno", None) == errno.EADDRINUSE
            raise LinkError("listen_busy" if is_busy else "listen_failed", name=self.name) from None
        self.port = self._server.sockets[0].getsockname()[1]

    async def _serve(self) -> None:
        await asyncio.Future()

    async def _close(self) -> None:
        server, self._server = self._server, None
        if server:
            server.close()
            server.abort_clients()
            await server.wait_closed()


class _Client(asyncio.BufferedProtocol):
    """One connection. Its small buffer keeps a flood from holding the event loop."""

    def __init__(
        self, clients: list[asyncio.BaseTransport], on_event: Callable[[Event], None]
    ) -> None:
        self._clients = clients
        self._on_event = on_event
        self._parser = TextParser()
        self._buffer = bytearray(_READ_SIZE)
        self._gap: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport
        self._clients.append(transport)
        if len(self._clients) > MOST_CLIENTS:
            # The longest silent one goes, so that dead peers cannot lock the living out.
            self._clients.pop(0).close()

    def get_buffer(self, sizehint: int) -> bytearray:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        self._clients.remove(self._transport)
        self._clients.append(self._transport)
        self._announce(self._parser.feed(bytes(self._buffer[:nbytes])))

    def eof_received(self) -> None:
        self._flush()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._transport in self._clients:
            self._clients.remove(self._transport)
        if self._gap:
            self._gap.cancel()
        if exc:  # Small devices often end a connection with a reset.
            self._flush()

    def _flush(self) -> None:
        self._announce(self._parser.flush())

    def _announce(self, events: list[Event]) -> None:
        if self._gap:
            self._gap.cancel()
        if self._parser.held:
            self._gap = asyncio.get_running_loop().call_later(FRAME_GAP, self._flush)
        for event in events:
            self._on_event(event)
