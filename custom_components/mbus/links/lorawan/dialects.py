"""The MQTT messages of The Things Stack v3, ChirpStack v4 and v3, and RAK's gateways. No I/O."""

import base64
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from . import fields
from .fields import find
from .messages import Downlink, Fate, Flaw, Report, Route, Unreadable, Uplink

LARGEST_MESSAGE = 64 * 1024
DOWNLINK_PORT = 2

THINGS_STACK_TOPICS = ("v3/+/devices/+/up", "v3/+/devices/+/down/+")
DEFAULT_TOPICS = (
    *THINGS_STACK_TOPICS,
    "application/+/device/+/event/+",
    "application/+/device/+/+",  # ChirpStack before 3.11
)
# The end of an uplink topic -> the ends that also bring the fates of downlinks.
_WITH_FATES = {"/event/up": ("/event/+",), "/rx": ("/+",), "/up": ("/up", "/down/+")}

# ChirpStack v4 opens an uplink with a UUID in field 1, and v3 with a number.
_PROTOBUF_V4 = re.compile(rb"\x0a\x24[0-9a-f-]{36}")
_PROTOBUF_V3 = b"\x08"
_EUI_IN_TOPIC = re.compile("/device/([0-9A-Fa-f]{16})/")

type _Body = dict[str, Any]
type _Path = tuple[str, ...]


class OversizeError(Exception):
    """The message is longer than `LARGEST_MESSAGE`."""


class ProtobufError(Exception):
    """The server is set to send Protobuf in place of JSON."""


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """Where one kind of server puts things."""

    dev_eui: _Path  # Finding it there is what identifies the server,
    is_spoken: Callable[[_Body], bool] = lambda body: True  # together with this.
    time: str
    frame: _Path  # What holds the next five.
    port: str
    frame_counter: str
    payload: str
    gateways: str
    snr: str
    routes: dict[str, str]  # The end of an uplink's topic -> that of a downlink's.
    is_uplink: Callable[[_Body], bool]
    report: Callable[[str, _Body], Report | None]
    command: Callable[[Downlink, str], _Body]
    decode: Callable[[object], bytes | None] = fields.binary
    encode: Callable[[bytes], str] = lambda payload: base64.b64encode(payload).decode()
    confirms_queueing: bool = False  # It reports `QUEUED`, and drops a push in silence.
    retries: bool = False  # It sends a lost downlink again, after all that were queued since.


def _ids(*values: object) -> tuple[str, ...]:
    return tuple(value for value in values if isinstance(value, str))


_THINGS_STACK_FATES = {
    "downlink_queued": Fate.QUEUED,
    "downlink_sent": Fate.SENT,
    "downlink_ack": Fate.ACKNOWLEDGED,
    "downlink_nack": Fate.FAILED,
    "downlink_failed": Fate.FAILED,
}


def _things_stack_report(dev_eui: str | None, body: _Body) -> Report | None:
    for key, fate in _THINGS_STACK_FATES.items():
        if event := body.get(key):
            ids = fields.items(find(find(event, "downlink") or event, "correlation_ids"))
            reason = fields.text(find(event, "error", "name"))
            return Report(dev_eui, fate, _ids(*ids), None, reason, key == "downlink_nack")
    return None


def _things_stack_command(downlink: Downlink, data: str) -> _Body:
    item = {
        "f_port": DOWNLINK_PORT,
        "frm_payload": data,
        "priority": "NORMAL",
        "confirmed": downlink.confirmed,
        "correlation_ids": [downlink.id],
    }
    return {"downlinks": [item]}


def _chirpstack_fate(body: _Body) -> Fate:
    if body.keys() & {"downlinkId", "gatewayId", "txInfo"}:
        return Fate.SENT
    # Version 4.0 leaves out `acknowledged` when it is false.
    return Fate.ACKNOWLEDGED if body.get("acknowledged") is True else Fate.FAILED


def _chirpstack_4_report(dev_eui: str, body: _Body) -> Report | None:
    if ids := _ids(body.get("queueItemId")):
        return Report(dev_eui, _chirpstack_fate(body), ids)
    if ids := _ids(find(body, "context", "queue_item_id")):
        return Report(dev_eui, Fate.FAILED, ids, None, fields.text(body.get("description")))
    return None


def _chirpstack_3_command(downlink: Downlink, data: str) -> _Body:
    return {"confirmed": downlink.confirmed, "fPort": DOWNLINK_PORT, "data": data}


def _chirpstack_4_command(downlink: Downlink, data: str) -> _Body:
    names = {"id": downlink.id, "devEui": downlink.dev_eui.lower()}
    return names | _chirpstack_3_command(downlink, data)


def _chirpstack_3_report(dev_eui: str, body: _Body) -> Report | None:
    counter = fields.counter(body.get("fCnt"))
    if "error" in body:
        if (fields.text(body.get("type")) or "").startswith(("DOWNLINK", "DEVICE_QUEUE")):
            return Report(dev_eui, Fate.FAILED, None, counter, fields.text(body["error"]))
        return None
    if counter is None or "fPort" in body:
        return None
    fate = _chirpstack_fate(body) if "acknowledged" in body else Fate.SENT
    return Report(dev_eui, fate, None, counter)


_CHIRPSTACK_3 = Dialect(
    dev_eui=("devEUI",),
    time="publishedAt",
    frame=(),
    port="fPort",
    frame_counter="fCnt",
    payload="data",
    gateways="rxInfo",
    snr="loRaSNR",
    routes={"/event/up": "/command/down", "/rx": "/tx"},
    # Someone else's downlink command may have all the other fields.
    is_uplink=lambda body: "data" in body and "fCnt" in body,
    report=_chirpstack_3_report,
    command=_chirpstack_3_command,
)

# The names are stored in routes.
DIALECTS = {
    "things_stack_3": Dialect(
        dev_eui=("end_device_ids", "dev_eui"),
        time="received_at",
        frame=("uplink_message",),
        port="f_port",
        frame_counter="f_cnt",
        payload="frm_payload",
        gateways="rx_metadata",
        snr="snr",
        routes={"/up": "/down/push"},
        # What someone typed into the console's simulator is no reading.
        is_uplink=lambda body: "uplink_message" in body and not body.get("simulated"),
        report=_things_stack_report,
        command=_things_stack_command,
        confirms_queueing=True,
        retries=True,
    ),
    "chirpstack_4": Dialect(
        dev_eui=("deviceInfo", "devEui"),
        time="time",
        frame=(),
        port="fPort",
        frame_counter="fCnt",
        payload="data",
        gateways="rxInfo",
        snr="snr",
        routes={"/event/up": "/command/down"},
        is_uplink=lambda body: "data" in body,
        report=_chirpstack_4_report,
        command=_chirpstack_4_command,
    ),
    # RAK's gateways have ChirpStack 3 built in, and can be set to hex in both directions.
    "rak_hex": replace(
        _CHIRPSTACK_3,
        is_spoken=lambda body: "hex" in str(body.get("data_encode")).lower(),
        decode=fields.hexadecimal,
        encode=lambda payload: payload.hex().upper(),
    ),
    "chirpstack_3": _CHIRPSTACK_3,
}


def topics_for(topic: str | None) -> tuple[str, ...]:
    """What to subscribe to, given the uplink topic that a person typed, if any."""
    if not (topic := (topic or "").strip()):
        return DEFAULT_TOPICS
    for end, wider in _WITH_FATES.items():
        if topic.endswith(end):
            return tuple(topic.removesuffix(end) + other for other in wider)
    return (topic,)


def parse(
    topic: str,
    message: bytes,
    retained: bool,
    on_unreadable: Callable[[Unreadable], None] = lambda unreadable: None,
) -> Uplink | Report | None:
    """What a message says, or None if it is not for us or cannot be read.

    Raises `OversizeError` or `ProtobufError`.
    """

    def refuse(flaw: Flaw) -> None:
        if unreadable := _by_topic(flaw, topic):
            on_unreadable(unreadable)

    if len(message) > LARGEST_MESSAGE:
        refuse(Flaw.TOO_LONG)
        raise OversizeError
    if _PROTOBUF_V4.match(message) or (
        message.startswith(_PROTOBUF_V3) and topic.endswith(("/event/up", "/rx"))
    ):
        raise ProtobufError
    try:
        body = json.loads(message)
    except ValueError, RecursionError:
        if message:  # An empty one deletes what was retained.
            refuse(Flaw.NOT_JSON)
        return None
    for name, dialect in DIALECTS.items():
        if not ((dev_eui := fields.eui(find(body, *dialect.dev_eui))) and dialect.is_spoken(body)):
            continue
        if not dialect.is_uplink(body):
            # A retained report is about some earlier downlink.
            return None if retained else dialect.report(dev_eui, body)
        uplink = _uplink(dialect, dev_eui, body, retained, _route(dev_eui, name, topic))
        if not isinstance(uplink, Flaw):
            return uplink
        on_unreadable(Unreadable(uplink, dev_eui))
        return None
    refuse(Flaw.UNKNOWN_LAYOUT)
    # The Things Stack may leave the DevEUI out of a failure.
    return _things_stack_report(None, body) if isinstance(body, dict) and not retained else None


def command(route: Route, downlink: Downlink, payload: bytes) -> bytes:
    """The message that makes a server queue a downlink."""
    dialect = DIALECTS[route.dialect]
    return json.dumps(dialect.command(downlink, dialect.encode(payload))).encode()


def _route(dev_eui: str, dialect: str, topic: str) -> Route | None:
    for up, down in DIALECTS[dialect].routes.items():
        if topic.endswith(up):
            return Route(dev_eui, dialect, topic.removesuffix(up) + down)
    return None


def _by_topic(flaw: Flaw, topic: str) -> Unreadable | None:
    """Whose message it was, by its topic alone. None if that is not one of uplinks."""
    topics = tuple(route.topic for name in DIALECTS if (route := _route("", name, topic)))
    named = _EUI_IN_TOPIC.search(topic)
    return Unreadable(flaw, named[1].upper() if named else None, topics) if topics else None


def _uplink(
    dialect: Dialect, dev_eui: str, body: _Body, retained: bool, route: Route | None
) -> Uplink | Flaw | None:
    frame = find(body, *dialect.frame)
    if not isinstance(frame, dict):
        return Flaw.UNKNOWN_LAYOUT
    # Zeros are left out.
    port = fields.counter(frame.get(dialect.port, 0))
    frame_counter = fields.counter(frame.get(dialect.frame_counter, 0))
    if port == 0 or not frame.get(dialect.payload):  # The network's own frames.
        return None
    if port is None or frame_counter is None:
        return Flaw.UNKNOWN_LAYOUT
    if not (payload := dialect.decode(frame[dialect.payload])):
        return Flaw.UNKNOWN_CODING
    gateways = fields.items(frame.get(dialect.gateways))
    rssi, snr = fields.best_signal(gateways, dialect.snr)
    # ChirpStack 4's `time` is some gateway's. Newer versions add their own to each gateway.
    times = (*(find(gateway, "nsTime") for gateway in gateways), body.get(dialect.time))
    return Uplink(
        dev_eui=dev_eui,
        port=port,
        frame_counter=frame_counter,
        payload=payload,
        time=next(filter(None, map(fields.moment, times)), None),
        rssi=rssi,
        snr=snr,
        retained=retained,
        route=route,
    )
