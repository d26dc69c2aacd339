"""The private members of serialx that `links/serialx_gaps.py` uses."""

import socket
import struct

import pytest
import serialx

from custom_components.mbus.links.port import Port
from custom_components.mbus.links.serialx_gaps import drop_unsent_on_close
from tests.simulator.lines import Rfc2217Line, TcpLine


@pytest.mark.parametrize("gateway", [TcpLine, Rfc2217Line])
async def test_tcp_transport_leads_to_the_socket(gateway):
    async with gateway() as line, serialx.async_serial_for_url(line.url, baudrate=2400) as serial:
        drop_unsent_on_close(serial.transport)
        tcp = serial.transport._tcp_transport.get_extra_info("socket")
        assert tcp.getsockopt(socket.SOL_SOCKET, socket.SO_LINGER, 8) == struct.pack("ii", 1, 0)


async def test_send_and_wait_is_where_acknowledgements_are_awaited():
    class LikeSer2net(Rfc2217Line):
        def _set(self, code, value):
            if code not in (10, 11):  # The masks of the line's state and the modem's.
                super()._set(code, value)

    async with LikeSer2net() as line:
        port = await Port.open(line.url, 2400, even_parity=True)
        await port.set_baud(300)
        assert (line.baud, line.has_parity) == (300, True)
        await port.close()
