"""The ways to a simulated device: a pseudo-terminal, and gateways with and without RFC 2217.

A line hands what it receives to `on_data`, and keeps it in `received`.
"""

import asyncio
import os
import re
import termios
import tty
from contextlib import suppress
from math import inf
from pathlib import Path

_SPEEDS = {getattr(termios, name): int(name[1:]) for name in dir(termios) if name[1:].isdigit()}
_KEPT_BYTES = 1 << 20


class Line:
    url = None
    baud = None  # The speed that the host has set, where the device can tell.
    has_parity = None  # Likewise. A pseudo-terminal forgets it.

    def __init__(self):
        self.on_data = lambda data: None
        self.received = bytearray()

    async def __aenter__(self):
        await self.plug()
        return self

    async def __aexit__(self, *_):
        await self.unplug()

    def _deliver(self, data):
        self.received += data
        del self.received[:-_KEPT_BYTES]
        self.on_data(data)


class PtyLine(Line):
    """A serial port behind a symlink. Each `plug` makes a new tty, as a replug does."""

    def __init__(self, path):
        super().__init__()
        self.url = str(path)
        self._master = self._slave = None

    @property
    def baud(self):
        return _SPEEDS.get(termios.tcgetattr(self._slave)[4])

    async def plug(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self._point_at(os.ttyname(self._slave))
        asyncio.get_running_loop().add_reader(self._master, self._read)

    async def unplug(self):
        if self._master is not None:
            asyncio.get_running_loop().remove_reader(self._master)
            self._point_at(None)
            os.close(self._master)
            os.close(self._slave)
            self._master = self._slave = None

    def write(self, data):
        if self._master is not None:
            with suppress(BlockingIOError):  # Nobody is reading, and a real port would overrun too.
                os.write(self._master, data)

    def _point_at(self, target):
        Path(self.url).unlink(missing_ok=True)
        if target:
            Path(self.url).symlink_to(target)

    def _read(self):
        self._deliver(os.read(self._master, 4096))


class TcpLine(Line):
    """A transparent gateway on loopback. Like most real ones it takes one client.

    For `recovery` seconds after a client has left, it still turns the next one away.
    """

    has_parity = True

    def __init__(self, port=0, recovery=0):
        super().__init__()
        self.port = port
        self.recovery = recovery
        self.client = None
        self._free_at = -inf
        self._server = None

    @property
    def url(self):
        return f"socket://127.0.0.1:{self.port}"

    async def plug(self):
        loop = asyncio.get_running_loop()
        self._server = await loop.create_server(lambda: _Client(self), "127.0.0.1", self.port)
        self.port = self._server.sockets[0].getsockname()[1]

    async def unplug(self):
        if self._server:
            self._server.close()
            self._server.abort_clients()
            await self._server.wait_closed()
            self._server = None

    def hang_up(self):
        if self.client:
            self.client.close()

    def write(self, data):
        if self.client and not self.client.is_closing():
            self.client.write(data)

    def _is_taken(self):
        if self.client and _is_connected(self.client):
            return True
        if self.client:
            self._release()
        return asyncio.get_running_loop().time() < self._free_at

    def _release(self):
        self.client = None
        self._free_at = asyncio.get_running_loop().time() + self.recovery


class Rfc2217Line(TcpLine):
    """A gateway whose line settings the host chooses. While `is_stalled`, nothing moves."""

    _TOKEN = re.compile(
        rb"\xff\xfa\x2c(?P<setting>(?:[^\xff]|\xff\xff)*)\xff\xf0"
        rb"|\xff(?P<option>[\xfb-\xfe].)|(?P<data>(?:[^\xff]|\xff\xff)+)",
        re.DOTALL,
    )
    _AGREEMENT = {0xFB: 0xFD, 0xFD: 0xFB}  # WILL and DO.  # noqa: RUF012

    is_stalled = False
    _unread = b""
    _agreed = frozenset()

    @property
    def url(self):
        return f"rfc2217://127.0.0.1:{self.port}"

    def write(self, data):
        super().write(data.replace(b"\xff", b"\xff\xff"))

    def _deliver(self, data):
        self._unread += data
        while not self.is_stalled and (token := self._TOKEN.match(self._unread)):
            self._unread = self._unread[token.end() :]
            if token["data"]:
                super()._deliver(token["data"].replace(b"\xff\xff", b"\xff"))
            elif token["setting"]:
                self._set(token["setting"][0], token["setting"][1:])
            elif token["option"] not in self._agreed:  # Or both ends would agree for ever.
                self._agreed |= {token["option"]}
                if verb := self._AGREEMENT.get(token["option"][0]):
                    super().write(bytes([0xFF, verb, token["option"][1]]))

    def _set(self, code, value):
        if code == 1:
            self.baud = int.from_bytes(value)
        elif code == 3:
            self.has_parity = value != b"\x01"
        super().write(bytes([0xFF, 0xFA, 0x2C, code + 100, *value, 0xFF, 0xF0]))

    def _release(self):
        self._unread, self._agreed = b"", frozenset()
        super()._release()


def _is_connected(transport):
    """Ask the kernel: a busy loop may see the next client before the last one's reset."""
    try:
        transport.get_extra_info("socket").getpeername()
    except OSError:
        return False
    return not transport.is_closing()


class _Client(asyncio.Protocol):
    def __init__(self, line):
        self._line = line

    def connection_made(self, transport):
        self._transport = transport
        if self._line._is_taken():
            transport.close()
        else:
            self._line.client = transport

    def data_received(self, data):
        self._line._deliver(data)

    def connection_lost(self, exc):
        if self._line.client is self._transport:
            self._line._release()
