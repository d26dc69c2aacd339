import asyncio
import gc
import os
import ssl

import pytest

from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.mqtt import is_topic_filter
from custom_components.mbus.links.own_broker import OwnBroker
from tests.clock import eventually
from tests.mqtt_integration import needs_mosquitto
from tests.simulator.broker import HOST, EmbeddedBroker, Mosquitto, free_port
from tests.simulator.lines import TcpLine
from tests.simulator.lorawan import ThingsStack

each_broker = pytest.mark.parametrize(
    "kind", [EmbeddedBroker, pytest.param(Mosquitto, marks=needs_mosquitto)]
)
LOGIN = {"username": "heat@ttn", "password": "NNSXS.SECRET"}


@pytest.fixture(autouse=True)
async def _nothing_left_behind(caplog):
    gc.collect()
    files, tasks = set(os.listdir("/dev/fd")), len(asyncio.all_tasks())
    yield
    await eventually(lambda: len(os.listdir("/dev/fd")) <= len(files), limit=2)
    assert len(asyncio.all_tasks()) == tasks
    gc.collect()
    logged = caplog.get_records("call") + caplog.records
    assert not [line for line in logged if line.name == "asyncio" and line.levelname == "ERROR"]


async def refusal(client, topics=("a",)):
    with pytest.raises(LinkError) as caught:
        await client.connect(topics, print)
    await client.close()
    return caught.value


@each_broker
@pytest.mark.parametrize("tls", [False, True])
async def test_messages_pass_both_ways(kind, tls, caplog):
    heard = []
    async with kind(tls=tls, **LOGIN) as broker, ThingsStack(broker) as other:
        await other.publish("a/old", b"\x00\xff", retain=True)
        client = OwnBroker(HOST, broker.port, tls=broker.client_context(), **LOGIN)
        for _ in range(2):  # What we published the first time was not retained.
            heard.clear()
            await client.connect(["a/+", "b/#"], lambda *message: heard.append(message))
            await eventually(lambda: heard)
            await client.publish("b/new", b"hello")
            await eventually(lambda: heard[-1][0] == "b/new")
            await client.close()
            assert set(heard) == {("a/old", b"\x00\xff", True), ("b/new", b"hello", False)}
    ours = [line.getMessage() for line in caplog.records if not line.name.startswith("amqtt")]
    assert "SECRET" not in "".join(ours)


@each_broker
@pytest.mark.parametrize("login", [{}, LOGIN | {"password": "wrong"}])
async def test_refused_login(kind, login):
    async with kind(**LOGIN) as broker:
        error = await refusal(OwnBroker(HOST, broker.port, **login))
    assert (error.cause, error.details) == ("broker_auth", {"name": f"{HOST}:{broker.port}"})


async def test_nobody_listens():
    assert (await refusal(OwnBroker(HOST, free_port()))).cause == "broker_unreachable"


async def test_impossible_port():
    assert (await refusal(OwnBroker(HOST, 70000))).cause == "broker_unreachable"


@each_broker
async def test_untrusted_certificate(kind):
    async with kind(tls=True) as broker:
        trusts_nobody = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        error = await refusal(OwnBroker(HOST, broker.port, tls=trusts_nobody))
    assert error.cause == "broker_tls"
    assert "signed certificate" in error.details["reason"]


@pytest.mark.parametrize(
    ("host", "last_year", "fault"), [(HOST, 2021, "date"), ("localhost", 2120, "name")]
)
async def test_a_certificate_s_fault_is_named(host, last_year, fault):
    async with EmbeddedBroker(tls=True, last_year=last_year) as broker:
        trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        trusting.load_verify_locations(cadata=broker.certificate.decode())
        error = await refusal(OwnBroker(host, broker.port, tls=trusting))
    assert error.cause == f"broker_certificate_{fault}"


@needs_mosquitto
async def test_tls_to_a_plain_port():
    async with Mosquitto() as broker:
        client = OwnBroker(HOST, broker.port, tls=ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
        assert (await refusal(client)).cause == "broker_tls"


async def test_one_allowed_subscription_is_enough():
    async with EmbeddedBroker(topic_prefix="v3/") as broker:
        client = OwnBroker(HOST, broker.port)
        await client.connect(["application/#", "v3/#"], print)
        await client.close()
        error = await refusal(client, ["application/#"])
    assert (error.cause, error.details["topic"]) == ("broker_subscription", "application/#")


async def test_invalid_topic():
    assert (await refusal(OwnBroker(HOST, free_port()), ["a/#/b"])).cause == "topic_invalid"


def test_topic_filters():
    assert all(map(is_topic_filter, ["#", "+", "/#", "a/+/b/#", "v3/heat@ttn/devices/+/up"]))
    assert not any(map(is_topic_filter, ["", "a#", "#/#", "a/+b", "a\0", "a" * 2000]))


async def test_host_that_never_answers(clock):
    async with TcpLine() as line:
        error = await clock.finish(refusal(OwnBroker(HOST, line.port)))
        assert error.cause == "broker_unreachable"
        await eventually(lambda: line.client is None)


@pytest.mark.parametrize("tls", [None, ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)])
async def test_giving_up_while_connecting(tls):
    async with TcpLine() as line:
        client = OwnBroker(HOST, line.port, tls=tls)
        connecting = asyncio.create_task(client.connect(["a"], print))
        await eventually(lambda: line.received)
        connecting.cancel()
        await asyncio.wait([connecting])
        await client.close()
        await eventually(lambda: line.client is None)


@each_broker
async def test_lost_connection(kind):
    async with kind() as broker:
        client = OwnBroker(HOST, broker.port)
        await client.connect(["a"], print)
    with pytest.raises(LinkError, match="connection lost"):
        await client.wait_lost()
    with pytest.raises(LinkError, match="connection lost"):
        await client.publish("a", b"")
    await client.close()


@needs_mosquitto
@pytest.mark.parametrize("tls", [False, True])
async def test_burst_survives_a_failing_callback(tls, caplog):
    heard = []

    def on_message(topic, payload, retained):
        heard.append(int(payload))
        assert payload != b"3"

    async with Mosquitto(tls=tls) as broker:
        client = OwnBroker(HOST, broker.port, tls=broker.client_context())
        await client.connect(["a"], on_message)
        for number in range(300):
            await client.publish("a", b"%d" % number)
        await eventually(lambda: len(heard) == 300)
        await client.close()
    assert heard == list(range(300))
    assert caplog.text.count("Unexpected error on a message") == 1


@pytest.mark.parametrize("greeting", [b"HTTP/1.1 400 Bad Request\r\n\r\n", b"\x20\x02\x00\x03"])
async def test_another_service_or_a_busy_broker_is_no_refused_login(greeting):
    async def greet(reader, writer):
        await reader.read(1)
        writer.write(greeting)
        writer.close()

    async with await asyncio.start_server(greet, HOST, 0) as server:
        client = OwnBroker(HOST, server.sockets[0].getsockname()[1])
        assert (await refusal(client)).cause == "broker_unreachable"
