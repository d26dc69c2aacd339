"""The MQTT messages of The Things Stack v3 and ChirpStack v4 and v3. No I/O."""

import base64
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import fields
from .fields import find
from .messages import Downlink, Fate, Report, Route, Uplink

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

type _Body = dict[str, Any]
type _Path = tuple[str, ...]


class OversizeError(Exception):
    """The message is longer than `LARGEST_MESSAGE`."""


class ProtobufError(Exception):
    """The server is set to send Protobuf in place of JSON."""


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """Where one kind of server puts things."""

    dev_eui: _Path  # Finding it there is what identifies the server.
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


def _ids(*values: object) -> tuple[str, ...]:
    return tuple(value for value in values if isinstance(value, str))


_THINGS_STACK_FATES = {
    "downlink_sent": Fate.SENT,
    "downlink_ack": Fate.ACKNOWLEDGED,
    "downlink_nack": Fate.FAILED,
    "downlink_failed": Fate.FAILED,
}


def _things_stack_report(dev_eui: str, body: _Body) -> Report | None:
    for key, fate in _THINGS_STACK_FATES.items():
        if event := body.get(key):
            ids = fields.items(find(find(event, "downlink") or event, "correlation_ids"))
            return Report(
                dev_eui, fate, _ids(*ids), None, fields.text(find(event, "error", "name"))
            )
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
    "chirpstack_3": Dialect(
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
    ),
}


def topics_for(topic: str | None) -> tuple[str, ...]:
    """What to subscribe to, given the uplink topic that a person typed, if any."""
    if not (topic := (topic or "").strip()):
        return DEFAULT_TOPICS
    for end, wider in _WITH_FATES.items():
        if topic.endswith(end):
            return tuple(topic.removesuffix(end) + other for other in wider)
    return (topic,)


def parse(topic: str, message: bytes, retained: bool) -> Uplink | Report | None:
    """What a message says, or None if it is not for us.

    Raises `OversizeError` or `ProtobufError`.
    """
    if len(message) > LARGEST_MESSAGE:
        raise OversizeError
    if _PROTOBUF_V4.match(message) or (
        message.startswith(_PROTOBUF_V3) and topic.endswith(("/event/up", "/rx"))
    ):
        raise ProtobufError
    try:
        body = json.loads(message)
    except ValueError, RecursionError:
        return None
    for name, dialect in DIALECTS.items():
        if dev_eui := fields.eui(find(body, *dialect.dev_eui)):
            if dialect.is_uplink(body):
                return _uplink(dialect, dev_eui, body, retained, _route(dev_eui, name, topic))
            # A retained report is about some earlier downlink.
            return None if retained else dialect.report(dev_eui, body)
    return None


def command(route: Route, downlink: Downlink, payload: bytes) -> bytes:
    """The message that makes a server queue a downlink."""
    body = DIALECTS[route.dialect].command(downlink, base64.b64encode(payload).decode())
    return json.dumps(body).encode()


def _route(dev_eui: str, dialect: str, topic: str) -> Route | None:
    for up, down in DIALECTS[dialect].routes.items():
        if topic.endswith(up):
            return Route(dev_eui, dialect, topic.removesuffix(up) + down)
    return None


def _uplink(
    dialect: Dialect, dev_eui: str, body: _Body, retained: bool, route: Route | None
) -> Uplink | None:
    frame = find(body, *dialect.frame)
    if not isinstance(frame, dict):
        return None
    port = fields.counter(frame.get(dialect.port))
    frame_counter = fields.counter(frame.get(dialect.frame_counter, 0))  # Zero is left out.
    payload = fields.binary(frame.get(dialect.payload))
    if not port or not payload or frame_counter is None:  # Port 0 is the network's own.
        return None
    rssi, snr = fields.best_signal(frame.get(dialect.gateways), dialect.snr)
    return Uplink(
        dev_eui=dev_eui,
        port=port,
        frame_counter=frame_counter,
        payload=payload,
        time=fields.moment(body.get(dialect.time)),
        rssi=rssi,
        snr=snr,
        retained=retained,
        route=route,
    )
