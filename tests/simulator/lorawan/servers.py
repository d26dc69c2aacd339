"""Network servers as their MQTT clients see them.

    async with EmbeddedBroker() as broker, ThingsStack(broker, CMi4110()) as server:
        await server.transmit(server.modules[0])

Modules are class A: one queued downlink goes out after each uplink, and a confirmed one is
acknowledged by the uplink after that. After a broker's restart, call `reconnect`.
"""

import asyncio
import base64
import json
import uuid
from collections import defaultdict, deque
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial

import aiomqtt

_KEPT_COMMANDS = 1000


def _base64(data):
    return base64.b64encode(data).decode()


def _now():
    return datetime.now(UTC).isoformat()


def _without_zeros(fields):
    return {name: value for name, value in fields.items() if value}


@dataclass
class Item:
    """A downlink in a device's queue."""

    port: int
    payload: bytes
    confirmed: bool
    id: object = None
    frame_counter: int = 0
    heard: bool = False
    attempts: int = 0


class _Server:
    """`prefix` goes before every topic, as when the operator has changed the templates."""

    encode, decode = staticmethod(_base64), staticmethod(base64.b64decode)

    def __init__(self, broker, *modules, prefix=""):
        self.broker, self.modules, self.prefix = broker, list(modules), prefix
        self.gateways = [(-110, -3.5), (-97, 6.5)]  # RSSI and SNR
        self.lose_downlinks = False  # They are sent, and the module does not hear them.
        self.refuse_downlinks = False  # They are dropped from the queue with an error.
        self.drop_commands = False  # Without a word, as when a key lacks the right.
        self.commands = deque(maxlen=_KEPT_COMMANDS)  # As (topic, JSON body).
        self.queues = defaultdict(deque)  # By DevEUI.
        self._unanswered = {}
        self._frame_counters = defaultdict(int)
        self._connection = AsyncExitStack()

    async def __aenter__(self):
        broker = self.broker
        client = aiomqtt.Client(
            broker.host,
            broker.port,
            username=broker.username,
            password=broker.password,
            tls_context=broker.client_context(),
        )
        self._client = await self._connection.enter_async_context(client)
        await client.subscribe(self._topic(None, self.COMMAND))
        self._listener = asyncio.create_task(self._listen())
        return self

    async def __aexit__(self, *_):
        self._listener.cancel()
        with suppress(asyncio.CancelledError, aiomqtt.MqttError):
            await self._listener
        with suppress(aiomqtt.MqttError):
            await self._connection.aclose()

    async def reconnect(self):
        await self.__aexit__()
        await self.__aenter__()

    async def publish(self, topic, message, retain=False):
        """Put any bytes on the broker. At QoS 1, so that the broker has them on return."""
        await self._client.publish(topic, message, qos=1, retain=retain)

    async def transmit(self, module, read_at=None):
        """Send one readout in the module's present format."""
        for payload in module.payloads(read_at):
            await self.uplink(module, payload)

    async def uplink(self, module, payload, *, port=2, retain=False):
        """Send one frame. Return its topic and message, for publishing again."""
        sent = self.message(module, payload, port=port)
        await self.publish(*sent, retain)
        if item := self._unanswered.pop(module.dev_eui, None):
            await self._event(module, *self._answered(module, item))
        if self.queues[module.dev_eui]:
            await self._downlink(module, self.queues[module.dev_eui].popleft())
        return sent

    def message(self, module, payload, *, port=2):
        """The topic and message of the module's next frame, for publishing late or never."""
        body = self._device(module) | self._up(module.frame_counter, port, self.encode(payload))
        module.frame_counter += 1
        return self._topic(module, self.UP), json.dumps(body).encode()

    def rejoin(self, module, *, lost=0, flush=False):
        """The module joins again, and so many of its first frames are not heard."""
        module.frame_counter = lost
        if flush:
            self.queues[module.dev_eui].clear()

    async def run(self, seconds):
        """Send every module's readout that often, until cancelled."""
        while True:
            for module in self.modules:
                await self.transmit(module)
                if module.format in module.SCHEDULED:
                    await self.uplink(module, module.clock_message())
            await asyncio.sleep(seconds)

    async def _downlink(self, module, item):
        self._frame_counters[module.dev_eui] += 1
        item.frame_counter = self._frame_counters[module.dev_eui]
        if self.refuse_downlinks:
            await self._event(module, *self._refused(item))
            return
        if not self.lose_downlinks:
            item.heard = True
            module.receive(item.port, item.payload)
        if item.confirmed:
            self._unanswered[module.dev_eui] = item
        await self._event(module, *self._sent(item))

    async def _event(self, module, event, fields):
        await self.publish(self._topic(module, event), json.dumps(self._device(module) | fields))

    async def _listen(self):
        async for message in self._client.messages:
            body = json.loads(message.payload)
            self.commands.append((message.topic.value, body))
            for module in () if self.drop_commands else self.modules:
                if message.topic.value == self._topic(module, self.COMMAND):
                    await self._enqueue(module, body)


class ThingsStack(_Server):
    """The Things Stack v3. It leaves out whatever is zero."""

    UP, COMMAND = "up", "down/push"
    ATTEMPTS = 8

    def _topic(self, module, end):
        return f"{self.prefix}v3/heat@ttn/devices/{module.name if module else '+'}/{end}"

    def _device(self, module):
        ids = {
            "device_id": module.name,
            "application_ids": {"application_id": "heat"},
            "dev_eui": module.dev_eui,
        }
        return {"end_device_ids": ids, "received_at": f"{datetime.now(UTC):%FT%T.%f}123Z"}

    def _up(self, frame_counter, port, data):
        gateways = [_without_zeros({"rssi": rssi, "snr": snr}) for rssi, snr in self.gateways]
        frame = {"f_port": port, "f_cnt": frame_counter, "frm_payload": data}
        return {"uplink_message": _without_zeros(frame | {"rx_metadata": gateways})}

    async def _enqueue(self, module, body):
        for fields in body["downlinks"]:
            payload = base64.b64decode(fields["frm_payload"])
            ids = [f"as:downlink:{uuid.uuid4().hex}", *fields.get("correlation_ids", ())]
            item = Item(fields["f_port"], payload, fields.get("confirmed", False), ids)
            self.queues[module.dev_eui].append(item)
            await self._event(module, "down/queued", {"downlink_queued": self._item(item)})

    def _item(self, item):
        fields = {"f_port": item.port, "f_cnt": item.frame_counter, "confirmed": item.confirmed}
        fields |= {"frm_payload": _base64(item.payload), "correlation_ids": item.id}
        return _without_zeros(fields)

    def _sent(self, item):
        return "down/sent", {"downlink_sent": self._item(item)}

    def _answered(self, module, item):
        if item.heard:
            return "down/ack", {"downlink_ack": self._item(item)}
        item.attempts += 1
        if item.attempts == self.ATTEMPTS:
            return self._refused(item, "application_downlink_max_attempts")
        self.queues[module.dev_eui].append(item)  # It tries again, after all that is queued.
        return "down/nack", {"downlink_nack": self._item(item)}

    def _refused(self, item, name="application_downlink_too_long"):
        error = {"namespace": "pkg/networkserver", "name": name}
        failure = {"downlink": self._item(item), "error": error}
        ids = {"application_ids": {"application_id": "heat"}}  # As documented, with no DevEUI.
        return "down/failed", {"end_device_ids": ids, "downlink_failed": failure}


class ChirpStack4(_Server):
    """An uplink's `time` is a gateway's. Only newer versions add their own."""

    gateway_clock, tells_own_time = timedelta(), False
    UP, COMMAND = "event/up", "command/down"
    APPLICATION = "0b7e1c52-3d4a-4f6b-9c8d-1a2b3c4d5e6f"

    def _topic(self, module, end):
        device = module.dev_eui.lower() if module else "+"
        return f"{self.prefix}application/{self.APPLICATION}/device/{device}/{end}"

    def _device(self, module):
        info = {"deviceName": module.name, "devEui": module.dev_eui.lower()}
        return {"time": _now(), "deviceInfo": {"applicationId": self.APPLICATION} | info}

    def _up(self, frame_counter, port, data):
        gateways = [_without_zeros({"rssi": rssi, "snr": snr}) for rssi, snr in self.gateways]
        if self.tells_own_time:
            gateways = [gateway | {"nsTime": _now()} for gateway in gateways]
        frame = {"fCnt": frame_counter, "fPort": port, "data": data, "rxInfo": gateways}
        frame["time"] = (datetime.now(UTC) + self.gateway_clock).isoformat()
        return {"deduplicationId": str(uuid.uuid4()), "txInfo": {"frequency": 868100000}} | frame

    async def _enqueue(self, module, body):
        if body.get("devEui") == module.dev_eui.lower():
            item_id = str(uuid.UUID(body["id"]) if "id" in body else uuid.uuid4())
            item = Item(body["fPort"], base64.b64decode(body["data"]), body["confirmed"], item_id)
            self.queues[module.dev_eui].append(item)

    def _sent(self, item):
        fields = {"queueItemId": item.id, "fCntDown": item.frame_counter}
        return "event/txack", fields | {"downlinkId": 7, "gatewayId": "0102030405060708"}

    def _answered(self, module, item):
        fields = {"queueItemId": item.id, "fCntDown": item.frame_counter}
        return "event/ack", fields | {"acknowledged": item.heard}

    def _refused(self, item):
        return "event/log", {
            "level": "ERROR",
            "code": "DOWNLINK_PAYLOAD_SIZE",
            "description": "Too large",
            "context": {"queue_item_id": item.id},
        }


class ChirpStack3(_Server):
    """The marshaler `json` gives base64 EUIs and a time; `json_v3` gives hex and none."""

    UP, COMMAND, EVENTS = "event/up", "command/down", "event/"

    def __init__(self, broker, *modules, marshaler="json_v3", **options):
        super().__init__(broker, *modules, **options)
        self.marshaler = marshaler

    def _topic(self, module, end):
        device = module.dev_eui.lower() if module else "+"
        return f"{self.prefix}application/5/device/{device}/{end}"

    def _device(self, module):
        fields = {"applicationID": "5", "deviceName": module.name, "devEUI": module.dev_eui.lower()}
        if self.marshaler == "json":
            fields |= {"devEUI": _base64(bytes.fromhex(module.dev_eui)), "publishedAt": _now()}
        return fields

    def _up(self, frame_counter, port, data):
        gateways = [{"rssi": rssi, "loRaSNR": snr} for rssi, snr in self.gateways]
        return {"fCnt": frame_counter, "fPort": port, "data": data or None, "rxInfo": gateways}

    async def _enqueue(self, module, body):
        item = Item(body["fPort"], self.decode(body["data"]), body["confirmed"])
        self.queues[module.dev_eui].append(item)

    def _sent(self, item):
        return f"{self.EVENTS}txack", {"fCnt": item.frame_counter}

    def _answered(self, module, item):
        return f"{self.EVENTS}ack", {"acknowledged": item.heard, "fCnt": item.frame_counter}

    def _refused(self, item):
        error = {"type": "DOWNLINK_PAYLOAD_SIZE", "error": "Too large"}
        return f"{self.EVENTS}error", error | {"fCnt": item.frame_counter}


class OldChirpStack3(ChirpStack3):
    """Before version 3.11."""

    UP, COMMAND, EVENTS = "rx", "tx", ""


class RakGateway(OldChirpStack3):
    """Its built-in server, set to hex."""

    encode, decode = staticmethod(bytes.hex), staticmethod(bytes.fromhex)

    def _up(self, frame_counter, port, data):
        return super()._up(frame_counter, port, data) | {"data_encode": "hexstring"}


SERVERS = {
    "things_stack": ThingsStack,
    "chirpstack_4": ChirpStack4,
    "chirpstack_3": ChirpStack3,
    "chirpstack_3_base64": partial(ChirpStack3, marshaler="json"),
    "chirpstack_3_old": OldChirpStack3,
    "rak_hex": RakGateway,
}
