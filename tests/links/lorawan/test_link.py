import asyncio
import json
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime, timedelta

import pytest

from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.lorawan import Downlink, LorawanLink, Route, topics_for
from custom_components.mbus.links.own_broker import OwnBroker
from tests.clock import eventually
from tests.links.test_mqtt import LOGIN, needs_mosquitto
from tests.simulator.broker import HOST, EmbeddedBroker, Mosquitto
from tests.simulator.lorawan import SERVERS, ChirpStack4, CMi4110, ThingsStack

COMPACT = bytes.fromhex("00070101")
HALF_HOURLY = bytes.fromhex("0006021E00")
each_server = pytest.mark.parametrize("kind", SERVERS.values(), ids=SERVERS)


class Site:
    """One module, its server, and our link to it."""

    def __init__(self, server, topic=None):
        self.server, self.module, broker = server, server.modules[0], server.broker
        client = OwnBroker(HOST, broker.port, username=broker.username, password=broker.password)
        self.link = LorawanLink(client, topics_for(topic))
        self.uplinks, self.fates, self.protobuf = [], [], []
        self.link.on_uplink = self.uplinks.append
        self.link.on_fate = lambda downlink: self.fates.append((downlink.id, downlink.fate))
        self.link.on_protobuf = lambda: self.protobuf.append(True)

    async def uplink(self):
        """Send an uplink, and wait for it and for all that the server published with it."""
        await self.server.transmit(self.module)
        await self.server.transmit(marker := CMi4110("94193A01020000FF", "marker"))
        await eventually(lambda: self.uplinks and self.uplinks[-1].dev_eui == marker.dev_eui)
        self.uplinks.pop()
        return self.uplinks[-1]

    async def send(self, payload, **options):
        queue = self.server.queues[self.module.dev_eui]
        before = len(queue)
        route = Route(*json.loads(json.dumps(self.uplinks[-1].route)))
        downlink = await self.link.send(route, payload, **options)
        await eventually(lambda: len(queue) > before)
        return downlink


@asynccontextmanager
async def running(site):
    await site.link.open()
    task = asyncio.create_task(site.link.run())
    try:
        yield site
    finally:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
        await site.link.close()


@asynccontextmanager
async def connected(kind, broker=None, topic=None, **options):
    async with (
        broker or EmbeddedBroker() as broker,
        kind(broker, CMi4110(), **options) as server,
        running(Site(server, topic)) as site,
    ):
        yield site


@each_server
async def test_uplink(kind):
    async with connected(kind) as site:
        await site.server.uplink(site.module, b"\x01\x02", port=3)
        await site.server.uplink(site.module, b"", port=0)
        await site.uplink()
    first, second = site.uplinks
    assert first.dev_eui == "94193A0102000001"
    assert (first.port, first.frame_counter, first.payload) == (3, 0, b"\x01\x02")
    assert (first.rssi, first.snr, first.retained) == (-97, 6.5, False)
    assert (second.port, second.frame_counter) == (2, 2)
    if getattr(site.server, "marshaler", None) == "json_v3":
        assert first.time is None
    else:
        assert abs(first.time - datetime.now(UTC)) < timedelta(minutes=5)


@each_server
async def test_downlinks_wait_for_uplinks_and_go_in_order(kind):
    async with connected(kind) as site:
        await site.uplink()
        first, second = await site.send(COMPACT), await site.send(HALF_HOURLY)
        assert (first.fate, second.fate, site.module.heard) == ("queued", "queued", [])
        await site.uplink()
        assert (first.fate, second.fate) == ("sent", "queued")
        assert (await site.uplink()).payload[0] == 0x01
        await site.uplink()
    assert site.module.heard == [(2, COMPACT), (2, HALF_HOURLY)]
    assert site.fates == [
        (downlink.id, fate) for downlink in (first, second) for fate in ("sent", "acknowledged")
    ]


@each_server
async def test_unconfirmed_downlink_ends_as_sent(kind):
    async with connected(kind) as site:
        await site.uplink()
        first, second = await site.send(COMPACT, confirmed=False), await site.send(HALF_HOURLY)
        for _ in range(3):
            await site.uplink()
    assert (first.fate, second.fate) == ("sent", "acknowledged")


@each_server
async def test_lost_downlink_fails(kind):
    async with connected(kind) as site:
        await site.uplink()
        site.server.lose_downlinks = True
        await site.send(COMPACT)
        await site.uplink()
        site.server.lose_downlinks = False
        await site.uplink()
        await site.uplink()
    second_try = ["sent", "acknowledged"] if kind is ThingsStack else []
    assert [fate for _, fate in site.fates] == ["sent", "failed", *second_try]


@each_server
async def test_refused_downlink_fails_with_a_reason(kind):
    async with connected(kind) as site:
        await site.uplink()
        site.server.refuse_downlinks = True
        downlink = await site.send(COMPACT)
        await site.uplink()
    assert downlink.fate == "failed"
    assert downlink.reason in ("Too large", "application_downlink_too_long")


@pytest.mark.parametrize("kind", [ThingsStack, ChirpStack4])
async def test_fate_of_anothers_downlink_is_not_ours(kind):
    async with connected(kind) as site, running(Site(site.server)) as other:
        await site.uplink()
        await other.link.send(site.uplinks[0].route, HALF_HOURLY)
        await eventually(lambda: site.server.commands)
        ours = await site.send(COMPACT)
        await site.uplink()
        assert site.module.heard == [(2, HALF_HOURLY)]
        assert (ours.fate, site.fates) == ("queued", [])


@each_server
async def test_stored_downlink_is_followed_after_our_restart(kind):
    async with EmbeddedBroker() as broker, kind(broker, CMi4110()) as server:
        async with running(Site(server)) as site:
            await site.uplink()
            sent = await site.send(COMPACT)
            await site.uplink()
        downlink = Downlink.from_dict(json.loads(json.dumps(sent.as_dict())))
        async with running(Site(server)) as site:
            site.link.follow(downlink)
            await site.uplink()
    assert site.fates == [(sent.id, "acknowledged")]


@each_server
async def test_changed_topic(kind):
    topic, _ = kind(None, prefix="town/").message(CMi4110(name="+", dev_eui="00" * 8), b"")
    async with connected(kind, topic=topic.replace("00" * 8, "+"), prefix="town/") as site:
        await site.uplink()
        downlink = await site.send(COMPACT)
        await site.uplink()
    assert (downlink.fate, site.module.format) == ("sent", 0x01)


async def test_topic_that_hides_the_way_back():
    async with connected(ChirpStack4, topic="heat/#") as site:
        await site.server.publish("heat/cellar", site.server.message(site.module, b"\x01")[1])
        await eventually(lambda: site.uplinks)
        with pytest.raises(LinkError, match="downlink no route"):
            await site.link.send(site.uplinks[0].route, COMPACT)


@each_server
async def test_broker_restart(kind, clock, caplog):
    async with connected(kind) as site:
        route = (await site.uplink()).route
        await site.server.broker.stop()
        await clock.until(lambda: site.link.outage)
        with pytest.raises(LinkError, match="connection lost"):
            await site.link.send(route, HALF_HOURLY)
        await clock.run(300)
        await site.server.broker.start()
        await clock.until(lambda: not site.link.outage, step=1)
        await site.server.reconnect()
        await site.send(COMPACT)
        assert (await site.uplink()).frame_counter == 1
    assert site.module.heard == [(2, COMPACT)]
    assert caplog.text.count("Lost the connection") == caplog.text.count("is back") == 1


@needs_mosquitto
async def test_mosquitto_restart_and_revoked_password():
    async with connected(ChirpStack4, Mosquitto(**LOGIN)) as site:
        broker = site.server.broker
        await broker.stop()
        await eventually(lambda: not site.link.is_open)
        await broker.start()
        await eventually(lambda: site.link.is_open)
        await site.server.reconnect()
        assert (await site.uplink()).dev_eui == site.module.dev_eui
        await broker.stop()
        broker.password = "another"
        await broker.start()
        await eventually(lambda: site.link.outage and site.link.outage.cause == "broker_auth", 30)


async def test_retained_uplink_says_so():
    async with EmbeddedBroker() as broker, ChirpStack4(broker, CMi4110()) as server:
        await server.uplink(server.modules[0], b"\x01", retain=True)
        async with running(Site(server)) as site:
            await site.uplink()
    assert [uplink.retained for uplink in site.uplinks] == [True, False]


async def test_bad_messages_cost_nothing(caplog):
    async with connected(ChirpStack4) as site:
        topic, message = site.server.message(site.module, b"\x01")
        protobuf = b"\x0a\x24" + ChirpStack4.APPLICATION.encode() + b"\x12\x06\x08\x80"
        too_long = message.ljust(65537)
        for bad in (too_long, too_long, b"[" * 60000, b"\xff", protobuf, message.ljust(65536)):
            await site.server.publish(topic, bad)
        await site.uplink()
    assert [uplink.frame_counter for uplink in site.uplinks] == [0, 1]
    assert (site.protobuf, site.link.oversize_messages) == ([True], 2)
    ours = [line.levelname for line in caplog.records if line.name.startswith("custom_components")]
    assert [level for level in ours if level != "DEBUG"] == ["WARNING"]


async def test_hourly_uplinks_keep_coming(clock):
    async with connected(ThingsStack) as site:
        site.module.format = 0x03
        sending = asyncio.create_task(site.server.run(3600))
        for hour in range(1, 4):
            await eventually(lambda hour=hour: len(site.uplinks) == 2 * hour)
            clock.jump(3600)
        sending.cancel()
    assert [uplink.payload[0] for uplink in site.uplinks] == [0x03, 0xFA] * 3
    assert site.uplinks[-1].time - site.uplinks[0].time >= timedelta(hours=2)
