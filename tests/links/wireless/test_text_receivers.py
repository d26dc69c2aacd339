import asyncio

import aiomqtt
import pytest

from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.own_broker import OwnBroker
from custom_components.mbus.links.wireless.listening import MOST_CLIENTS, ListeningReceiver
from custom_components.mbus.links.wireless.text_receivers import (
    RECONNECT_AFTER,
    MqttReceiver,
    TextReceiver,
)
from tests.clock import eventually
from tests.simulator.broker import EmbeddedBroker
from tests.simulator.lines import TcpLine

from .samples import AWKWARD, SHORT

HEX = SHORT.hex().encode()
LINE = b"T1;1;1;2026-01-31 12:00:00.00Z;-71;;;0x" + HEX + b"\n"


@pytest.fixture
async def connect():
    writers = []

    async def connect(receiver):
        reader, writer = await asyncio.open_connection("127.0.0.1", receiver.port)
        writers.append(writer)
        return reader, writer

    yield connect
    for writer in writers:
        writer.close()


async def test_lines_are_read_and_a_damaged_one_is_counted(clock, start, line):
    receiver = TextReceiver(line.url)
    heard = await start(receiver)
    line.write(b"Found 1 device\n" + LINE.replace(b"T1;1;1", b"T1;1;0") + LINE + HEX)
    await clock.run(2)
    assert heard == [(SHORT, -71), (SHORT, None)]
    assert (receiver.good, receiver.damaged, line.received) == (2, 1, b"")


async def test_a_dead_peer_is_replaced_or_reported(clock, start):
    async with TcpLine() as line:
        receiver = TextReceiver(line.url)
        heard = await start(receiver)
        dead, line.client = line.client, None  # It has forgotten us, and says nothing.
        await clock.run(RECONNECT_AFTER + 5)
        assert dead.is_closing()
        assert receiver.outage is None
        line.write(HEX)
        line.hang_up()
        await clock.until(lambda: heard)
    await clock.run(5)
    assert receiver.outage.cause == "gateway_unreachable"


async def test_a_connection_for_each_telegram(clock, start, connect):
    receiver = ListeningReceiver("127.0.0.1", 0)
    heard = await start(receiver)
    for message in (HEX, LINE, AWKWARD):
        _, writer = await connect(receiver)
        writer.write(message)
        writer.close()
        await clock.run(0.1)
    assert heard == [(SHORT, None), (SHORT, -71), (AWKWARD, None)]


async def test_two_clients_lines_are_not_mixed(clock, start, connect):
    receiver = ListeningReceiver("127.0.0.1", 0)
    heard = await start(receiver)
    writers = [(await connect(receiver))[1] for _ in range(2)]
    for part in (HEX[:20], HEX[20:]):
        for writer in writers:
            writer.write(part)
            await clock.run(0.1)
    await clock.run(2)
    assert heard == 2 * [(SHORT, None)]


async def test_idle_clients_make_room(clock, start, connect):
    receiver = ListeningReceiver("127.0.0.1", 0)
    heard = await start(receiver)
    clients = [await connect(receiver) for _ in range(MOST_CLIENTS)]
    await clock.run(0.1)
    clients[0][1].write(LINE)
    await clock.run(0.1)
    (await connect(receiver))[1].write(LINE)
    await clock.run(0.1)
    assert len(heard) == 2
    assert [number for number, (reader, _) in enumerate(clients) if reader.at_eof()] == [1]


async def test_closing_frees_the_port_and_its_clients(clock, connect):
    first = ListeningReceiver("127.0.0.1", 0)
    await first.open()
    reader, _ = await connect(first)
    await clock.run(0.1)
    second = ListeningReceiver("127.0.0.1", first.port)
    with pytest.raises(LinkError, match="listen busy"):
        await second.open()
    await first.close()
    assert await reader.read() == b""
    await second.open()
    await second.close()


async def test_an_impossible_port_is_refused():
    with pytest.raises(LinkError, match="listen failed"):
        await ListeningReceiver("127.0.0.1", -1).open()


async def test_one_topic_covers_several_radios_and_skips_what_was_retained():
    async with EmbeddedBroker() as broker, aiomqtt.Client(broker.host, broker.port) as radio:
        await radio.publish("wmbus/cellar/telegram", HEX, qos=1, retain=True)
        receiver, heard = MqttReceiver(OwnBroker(broker.host, broker.port), "wmbus/#"), []
        receiver.on_telegram = heard.append
        await receiver.open()
        await radio.publish("wmbus/cellar/status", "online")
        await radio.publish("wmbus/cellar/telegram", HEX[:-1])
        await radio.publish("wmbus/cellar/telegram", LINE)
        await radio.publish("wmbus/attic/telegram", AWKWARD)
        await eventually(lambda: (AWKWARD, None) in heard)
        await receiver.close()
    assert (heard, receiver.damaged) == ([(SHORT, -71), (AWKWARD, None)], 1)
