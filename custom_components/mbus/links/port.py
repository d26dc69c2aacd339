"""Serial ports and network gateways, through serialx."""

import asyncio
import errno
import logging
import re
import socket
import struct
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from math import inf

import serialx
from serialx.common import UnknownUriScheme

from .link import LinkError

OPEN_TIMEOUT = 15.0
# A gateway that takes one client needs a moment to see that the last one has gone.
_REOPEN_PAUSE = 0.25
# By port name, because a form, its scan, set-up and a reload each connect anew.
_closed_at: dict[str, float] = {}
_READ_SIZE = 4096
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

# These log the bytes that they carry, and commands hold passwords.
_BYTE_LOGGERS = (
    "serialx.descriptor_transport",
    "serialx.platforms.serial_posix",
    "serialx.platforms.serial_rfc2217",
    "aioesphomeapi.connection",
    "aioesphomeapi._frame_helper.base",
)
# A transport's callbacks inherit this from the call that set them up.
_IS_OUR_PORT = ContextVar("is_our_port", default=False)


def _may_be_logged(record: logging.LogRecord) -> bool:
    """Drop the byte dumps of our ports, and leave those of other integrations."""
    if record.levelno > logging.DEBUG:
        return True
    # An ESPHome connection may be shared, and then it receives outside our context.
    return not _IS_OUR_PORT.get() and "SerialProxy" not in record.getMessage()


for _name in _BYTE_LOGGERS:
    logging.getLogger(_name).addFilter(_may_be_logged)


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


class Port:
    """An open port whose every fault is a `LinkError`."""

    def __init__(self, serial: serialx.AsyncSerial, url: str) -> None:
        self._serial = serial
        self._is_local = not is_network(url)
        # serialx reports the speed last asked for, even if that change failed or was cut short.
        self._baud: int | None = serial.baudrate
        self.name = port_name(url)

    @classmethod
    async def open(cls, url: str, baud: int, *, even_parity: bool = False) -> Port:
        """Open a port with eight data bits and one stop bit."""
        parity = serialx.Parity.EVEN if even_parity else serialx.Parity.NONE
        if is_network(url):
            await _let_gateway_recover(port_name(url))
        try:
            async with asyncio.timeout(OPEN_TIMEOUT):
                with _IS_OUR_PORT.set(True):
                    return cls(await _open(url, baud, parity), url)
        except Exception as error:  # Each serialx backend has errors of its own.
            raise _open_error(url, error) from None  # The original may quote a key.

    async def read(self) -> bytes:
        """Wait for some bytes."""
        try:
            with _IS_OUR_PORT.set(True):
                if data := await self._serial.read(_READ_SIZE):
                    return data
        except (OSError, serialx.SerialException) as error:
            raise self._lost() from error
        raise self._lost()

    async def write(self, data: bytes) -> None:
        """Hand bytes to the driver. They may not have left when this returns."""
        try:
            with _IS_OUR_PORT.set(True):
                await self._serial.write(data)
        except (OSError, serialx.SerialException) as error:
            raise self._lost() from error

    async def set_baud(self, baud: int) -> None:
        """Change the line's speed."""
        if baud == self._baud:
            return
        self._baud = None
        try:
            # A network port has to read on, for the far end's reply.
            with _not_reading(self._serial.transport) if self._is_local else nullcontext():
                await self._serial.reconfigure_port(baudrate=baud)
        except Exception as error:
            raise LinkError("baud_refused", name=self.name, baud=baud) from error
        self._baud = baud

    async def close(self) -> None:
        """Close at once. Unsent bytes are dropped, so that no command leaves late."""
        _closed_at[self.name] = asyncio.get_running_loop().time()
        with suppress(OSError, serialx.SerialException):
            self._serial.abort()
            await self._serial.wait_closed()

    def _lost(self) -> LinkError:
        return LinkError("connection_lost", name=self.name)


@contextmanager
def _not_reading(transport: asyncio.ReadTransport) -> Iterator[None]:
    """A new speed empties a tty from a thread, and serialx takes an empty read for an unplug."""
    transport.pause_reading()
    try:
        yield
    finally:
        with _IS_OUR_PORT.set(True):
            transport.resume_reading()


async def _let_gateway_recover(name: str) -> None:
    closed_for = asyncio.get_running_loop().time() - _closed_at.get(name, -inf)
    if 0 <= closed_for < _REOPEN_PAUSE:
        await asyncio.sleep(_REOPEN_PAUSE - closed_for)


async def _open(url: str, baud: int, parity: serialx.Parity) -> serialx.AsyncSerial:
    serial = serialx.async_serial_for_url(url, baudrate=baud, parity=parity)
    try:
        await serial.open()
    except OSError as error:
        if error.errno != errno.EINVAL or is_network(url):
            raise
        # A virtual port (socat) has no parity, and refuses settings that change nothing else.
        async with serialx.async_serial_for_url(url, baudrate=2 * baud):
            pass
        await serial.open()
    # Or the kernel would go on delivering after a close. serialx has no public way to the socket.
    if tcp := getattr(serial.transport, "_tcp_transport", None):
        no_linger = struct.pack("ii", 1, 0)
        tcp.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, no_linger)
    return serial


def _open_error(url: str, error: Exception) -> LinkError:
    if isinstance(error, UnknownUriScheme | ValueError):
        cause = "port_invalid"
    elif is_network(url):
        cause = "gateway_unreachable"
    else:
        cause = _OPEN_FAULTS.get(getattr(error, "errno", None), "port_invalid")
    return LinkError(cause, name=port_name(url))
