"""UDP, and who may send how much for how long. All on loopback ports of the test's own."""

import socket

import pytest

from custom_components.mbus.links.wireless.events import Stray
from custom_components.mbus.links.wireless.listening import ListeningReceiver
from custom_components.mbus.links.wireless.senders import (
    BURST,
    LINES_A_SECOND,
    MOST_SENDERS,
    Senders,
)

from .samples import AWKWARD, SHORT

HEX = SHORT.hex().encode()
LINE = HEX + b"\n"
AT_ONCE = BURST * LINES_A_SECOND
TCP, UDP = socket.SOCK_STREAM, socket.SOCK_DGRAM


@pytest.fixture
def radio():
    sockets = []

    def connected(receiver, kind, address="127.0.0.1"):
        sockets.append(sender := socket.socket(type=kind))
        sender.bind((address, 0))
        sender.connect(("127.0.0.1", receiver.port))
        return sender

    yield connected
    for each in sockets:
        each.close()


def is_closed(sender):
    try:
        return sender.recv(1, socket.MSG_DONTWAIT) == b""
    except BlockingIOError:
        return False


async def test_each_datagram_is_read_alone(clock, start, radio):
    receiver = ListeningReceiver("127.0.0.1", 0)
    heard = await start(receiver)
    for datagram in (HEX, AWKWARD, 2 * LINE, HEX[:24], HEX[24:], b"", b"hello"):
        radio(receiver, UDP).send(datagram)
    await clock.run(2)
    assert [each.telegram for each in heard] == [SHORT, AWKWARD, SHORT, SHORT]
    assert (receiver.damaged, receiver.strays) == (1, {Stray.TEXT: 2})


async def test_tcp_works_although_udp_is_taken(clock, start, radio):
    with socket.socket(type=UDP) as other_program:
        other_program.bind(("127.0.0.1", 0))
        receiver = ListeningReceiver(*other_program.getsockname())
        heard = await start(receiver)
        radio(receiver, TCP).send(LINE)
        await clock.run(1)
    assert (len(heard), receiver.udp_fault.cause) == (1, "listen_busy")


@pytest.mark.parametrize("kind", [TCP, UDP])
async def test_only_allowed_senders_are_heard(clock, start, radio, kind):
    receiver = ListeningReceiver("127.0.0.1", 0, ["127.0.0.2", "127.0.1.0/24"])
    heard = await start(receiver)
    for address in ("127.0.0.2", "127.0.0.3", "127.0.1.9"):
        radio(receiver, kind, address).send(LINE)
    await clock.run(1)
    assert len(heard) == 2
    assert (receiver.strays, receiver.last_refused) == ({Stray.NOT_ALLOWED: 1}, "127.0.0.3")


@pytest.mark.parametrize("idle_timeout", [3600, None])
async def test_a_silent_connection_is_closed_only_if_that_is_set(clock, start, radio, idle_timeout):
    receiver = ListeningReceiver("127.0.0.1", 0, idle_timeout=idle_timeout)
    await start(receiver)
    silent, busy = radio(receiver, TCP), radio(receiver, TCP)
    await clock.run(3000)
    busy.send(LINE)
    await clock.run(3000)
    assert (is_closed(silent), is_closed(busy)) == (bool(idle_timeout), False)


async def test_a_fast_connection_waits_and_loses_nothing(clock, start, radio):
    receiver = ListeningReceiver("127.0.0.1", 0)
    heard = await start(receiver)
    radio(receiver, TCP).sendall(2 * AT_ONCE * b"hello\n" + 200 * LINE)
    radio(receiver, TCP, "127.0.0.2").send(AWKWARD.hex().encode() + b"\n")
    await clock.run(1)
    assert [each.telegram for each in heard] == [AWKWARD]
    assert receiver.strays.total() < 1.5 * AT_ONCE
    await clock.run(2 * BURST)
    assert (len(heard), receiver.damaged, receiver.strays.total()) == (201, 0, 2 * AT_ONCE)


async def test_datagrams_that_come_too_fast_are_dropped_and_counted(clock, start, radio):
    receiver = ListeningReceiver("127.0.0.1", 0)
    heard = await start(receiver)
    sender = radio(receiver, UDP)
    for datagram in ((AT_ONCE + LINES_A_SECOND) * b"\n", LINE):
        sender.send(datagram)
    await clock.run(2)
    assert (heard, receiver.strays) == ([], {Stray.TOO_FAST: 1})
    sender.send(LINE)
    await clock.run(1)
    assert len(heard) == 1


def test_many_addresses_do_not_multiply_the_rate():
    senders = Senders()
    for number in range(MOST_SENDERS + 1):
        senders.charge(f"10.0.0.{number}", 2 * AT_ONCE, now=0)
    assert senders.wait("10.0.1.1", now=0) == BURST
    assert senders.wait("10.0.1.1", now=BURST) == 0
