"""Serial ports and network gateways, through serialx."""

import asyncio
import errno
import os
import re
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from math import inf
from typing import Any
from urllib.parse import urlsplit

import serialx
from serialx.common import UnknownUriScheme

from .link import LinkError
from .private_log import hide_bytes, privately
from .serialx_gaps import drop_unsent_on_close, transport_for

OPEN_TIMEOUT = 15.0
# A port that takes longer to accept bytes or settings, or to close, has stalled.
STALL_TIMEOUT = 3.0
# A gateway that takes one client needs a moment to see that the last one has gone.
_REOPEN_PAUSE = 0.25
# By port name, because a form, its scan, set-up and a reload each connect anew.
_closed_at: dict[str, float] = {}
_READ_SIZE = 4096
_PARITIES = {True: serialx.Parity.EVEN, False: serialx.Parity.NONE}
_GATEWAY_SCHEMES = ("socket://", "tcp://")
_HOST_AND_PORT = re.compile(r"(\[[0-9a-fA-F:]+\]|[\w.-]+):\d+")
_OPEN_FAULTS: dict[int | None, str] = {
    errno.ENOENT: "port_missing",
    errno.ENODEV: "port_missing",
    errno.ENXIO: "port_missing",
    errno.EBUSY: "port_busy",
    errno.EACCES: "port_denied",
    errno.EPERM: "port_denied",
}


def port_url(typed: str) -> str:
    """The URL for what a person typed: a bare `host:port` is a TCP gateway."""
    typed = typed.strip()
    return f"socket://{typed}" if _HOST_AND_PORT.fullmatch(typed) else typed


def port_name(url: str) -> str:
    """A URL that is safe to show: ESPHome proxies carry their key in the query."""
    return re.sub(r"//[^/]*@", "//", url.partition("?")[0])


def is_network(url: str) -> bool:
    """Whether the port is reached over a network."""
    return "://" in url and not url.startswith("device://")


def is_plain_gateway(url: str) -> bool:
    """Whether only bytes get through, and the line settings are the gateway's own."""
    return url.startswith(_GATEWAY_SCHEMES)


def host_and_port(url: str) -> tuple[str, int] | None:
    """Where a gateway is, if its URL says nothing else but how to speak to it."""
    with suppress(ValueError):
        parts = urlsplit(url)
        is_bare = not (parts.username or parts.query or parts.path.strip("/"))
        if url.startswith((*_GATEWAY_SCHEMES, "rfc2217://")) and is_bare:
            return (parts.hostname, parts.port) if parts.hostname and parts.port else None
    return None


def real_port(url: str) -> str:
    """With a local port's symlinks followed. This asks the file system, so it may block."""
    with suppress(ValueError):  # What is no path is refused when it is opened.
        return url if is_network(url) else os.path.realpath(url.removeprefix("device://"))
    return url


def is_same_port(one: str, other: str) -> bool:
    """Whether two URLs lead to one port, however they are spelt."""
    return (host_and_port(one) or one) == (host_and_port(other) or other)


class Port:
    """An open port whose every fault is a `LinkError`."""

    def __init__(self, serial: serialx.AsyncSerial, url: str) -> None:
        self._serial = serial
        self._is_local = not is_network(url)
        # serialx reports the speed last asked for, even if that change failed or was cut short.
        self._baud: int | None = serial.baudrate
        self._has_parity: bool | None = serial.parity is serialx.Parity.EVEN
        self._show_bytes: Callable[[], None] = lambda: None
        self.name = port_name(url)

    @classmethod
    async def open(cls, url: str, baud: int, *, even_parity: bool = False) -> Port:
        """Open a port with eight data bits and one stop bit."""
        if is_network(url):
            await _let_gateway_recover(port_name(url))
        try:
            async with asyncio.timeout(OPEN_TIMEOUT):
                with privately():
                    opening = _open(url, baud, _PARITIES[even_parity])
                    port = cls(await (opening if is_network(url) else _to_its_end(opening)), url)
        except Exception as error:  # Each serialx backend has errors of its own.
            raise _open_error(url, error) from None  # The original may quote a key.
        port._show_bytes = hide_bytes(is_esphome=url.startswith("esphome"))
        return port

    async def read(self) -> bytes:
        """Wait for some bytes."""
        try:
            with privately():
                if data := await self._serial.read(_READ_SIZE):
                    return data
        except (OSError, serialx.SerialException) as error:
            raise self._lost() from error
        raise self._lost()

    async def write(self, data: bytes) -> None:
        """Hand bytes to the driver. They may not have left when this returns."""
        try:
            async with asyncio.timeout(STALL_TIMEOUT):
                with privately():
                    await self._serial.write(data)
        except (OSError, serialx.SerialException) as error:
            raise self._lost() from error

    async def set_baud(self, baud: int) -> None:
        """Change the line's speed."""
        if baud == self._baud:
            return
        self._baud = None
        try:
            await self._reconfigure(baudrate=baud)
        except LinkError:
            raise
        except Exception as error:
            raise LinkError("baud_refused", name=self.name, baud=baud) from error
        self._baud = baud

    async def set_parity(self, *, even: bool) -> None:
        """Change the line's parity. Bytes that have not left yet are dropped."""
        if even == self._has_parity:
            return
        self._has_parity = None
        try:
            await self._reconfigure(parity=_PARITIES[even])
        except LinkError:
            raise
        except Exception as error:
            # A virtual port has no parity, and refuses a setting that changes nothing.
            if error.args[:1] != (errno.EINVAL,):
                raise self._lost() from error
        self._has_parity = even

    async def close(self) -> None:
        """Close at once. Unsent bytes are dropped, so that no command leaves late."""
        _closed_at[self.name] = asyncio.get_running_loop().time()
        try:
            with suppress(OSError, serialx.SerialException):
                self._serial.abort()
                async with asyncio.timeout(STALL_TIMEOUT):
                    await self._serial.wait_closed()
        finally:
            self._show_bytes()

    async def _reconfigure(self, **settings: Any) -> None:
        try:
            # A network port has to read on, for the far end's reply.
            with _not_reading(self._serial.transport) if self._is_local else nullcontext():
                async with asyncio.timeout(STALL_TIMEOUT):
                    await self._serial.reconfigure_port(**settings)
        except TimeoutError as error:
            raise self._lost() from error

    def _lost(self) -> LinkError:
        return LinkError("connection_lost", name=self.name)


@contextmanager
def _not_reading(transport: asyncio.ReadTransport) -> Iterator[None]:
    """A new speed empties a tty from a thread, and serialx takes an empty read for an unplug."""
    transport.pause_reading()
    try:
        yield
    finally:
        with privately():
            transport.resume_reading()


async def _let_gateway_recover(name: str) -> None:
    closed_for = asyncio.get_running_loop().time() - _closed_at.get(name, -inf)
    if 0 <= closed_for < _REOPEN_PAUSE:
        await asyncio.sleep(_REOPEN_PAUSE - closed_for)


async def _open(url: str, baud: int, parity: serialx.Parity) -> serialx.AsyncSerial:
    serial = serialx.async_serial_for_url(
        url, baudrate=baud, parity=parity, transport_cls=transport_for(url)
    )
    try:
        await serial.open()
    except OSError as error:
        if error.errno != errno.EINVAL or is_network(url):
            raise
        # A virtual port (socat) has no parity, and refuses settings that change nothing else.
        async with serialx.async_serial_for_url(url, baudrate=2 * baud):
            pass
        await serial.open()
    drop_unsent_on_close(serial.transport)
    return serial


async def _to_its_end(opening: Awaitable[serialx.AsyncSerial]) -> serialx.AsyncSerial:
    """A local port opens in a thread. If that fails after a cancellation, asyncio logs an error."""
    task = asyncio.ensure_future(opening)
    try:
        await asyncio.wait([task])
    except asyncio.CancelledError:
        with suppress(Exception):  # Nobody wants the port any more, or why it did not open.
            async with asyncio.timeout(STALL_TIMEOUT):
                await (await task).close()
        raise
    return task.result()


def _open_error(url: str, error: Exception) -> LinkError:
    if isinstance(error, UnknownUriScheme | ValueError):
        cause = "port_invalid"
    elif is_network(url):
        cause = "gateway_unreachable"
    else:
        cause = _OPEN_FAULTS.get(getattr(error, "errno", None), "port_invalid")
    return LinkError(cause, name=port_name(url))
