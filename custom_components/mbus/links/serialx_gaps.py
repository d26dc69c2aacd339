"""What serialx has no public way to do. `tests/newest/test_serialx.py` watches each member."""

import socket
import struct

from serialx.common import BaseSerialTransport
from serialx.platforms.serial_rfc2217 import RFC2217SerialTransport
from serialx.platforms.serial_rfc2217.types import (
    Rfc2217Command,
    SetLinestateMaskCmd,
    SetModemstateMaskCmd,
)


class _Rfc2217Transport(RFC2217SerialTransport):
    """Does not wait for the acknowledgements that ser2net never sends."""

    async def _send_and_wait(self, cmd: Rfc2217Command) -> Rfc2217Command:
        if isinstance(cmd, SetModemstateMaskCmd | SetLinestateMaskCmd):
            return cmd  # They subscribe to states of the line that we never ask for.
        return await super()._send_and_wait(cmd)


def transport_for(url: str) -> type[BaseSerialTransport] | None:
    """A transport of ours, or None for serialx's own."""
    return _Rfc2217Transport if url.startswith("rfc2217://") else None


def drop_unsent_on_close(transport: BaseSerialTransport) -> None:
    """Or the kernel would go on delivering to a gateway after a close."""
    if tcp := getattr(transport, "_tcp_transport", None):
        no_linger = struct.pack("ii", 1, 0)
        tcp.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, no_linger)
