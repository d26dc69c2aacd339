import json
from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.mbus.links.lorawan import Downlink, Uplink
from custom_components.mbus.links.lorawan.dialects import ProtobufError, command, parse
from custom_components.mbus.links.lorawan.messages import Report

EUI = "94193A0102000001"
ID = "6f1f3c0e-8a55-4c0b-b0c5-2f3f1d1f7a10"
TTS_TOPIC = "v3/heat@ttn/devices/cellar/up"
CHIRP_TOPIC = "application/5/device/94193a0102000001/event/up"
TTS_IDS = {"end_device_ids": {"device_id": "cellar", "dev_eui": EUI}}
V4_IDS = {"deviceInfo": {"deviceName": "cellar", "devEui": EUI.lower()}}
V3_IDS = {"applicationID": "5", "deviceName": "cellar", "devEUI": "lBk6AQIAAAE="}
TTS = TTS_IDS | {
    "received_at": "2025-10-16T12:07:00.123456789Z",
    "uplink_message": {"f_port": 2, "frm_payload": "AQI=", "rx_metadata": [{"rssi": -97}]},
}
V4 = V4_IDS | {"time": "2025-10-16T14:07:00+02:00", "fCnt": 7, "fPort": 2, "data": "AQI="}
V3 = V3_IDS | {"fCnt": 7, "fPort": 2, "data": "AQI=", "rxInfo": [{"rssi": -97, "loRaSNR": 6.5}]}
REPORTS = [
    TTS_IDS | {"downlink_failed": {"downlink": {"correlation_ids": [ID]}, "error": {"name": "x"}}},
    V4_IDS | {"queueItemId": ID, "fCntDown": 1},  # Version 4.0 leaves out what is false.
    V4_IDS | {"description": "x", "context": {"queue_item_id": ID}},
    V3_IDS | {"type": "DOWNLINK_GATEWAY", "error": "x", "fCnt": 1},
    V3_IDS | {"acknowledged": False, "fCnt": 1},
]


def parsed(body, topic=CHIRP_TOPIC, retained=False):
    return parse(topic, json.dumps(body).encode(), retained)


def test_omitted_zeros_and_nanoseconds():
    uplink = parsed(TTS, TTS_TOPIC)
    assert (uplink.frame_counter, uplink.rssi, uplink.snr) == (0, -97, 0)
    assert uplink.time == datetime(2025, 10, 16, 12, 7, 0, 123456, UTC)


def test_time_is_utc_and_no_gateway_gives_no_signal():
    uplink = parsed(V4)
    assert (uplink.time.isoformat(), uplink.rssi) == ("2025-10-16T12:07:00+00:00", None)


CHIRP_COMMAND = {"confirmed": True, "fPort": 2, "data": "AAYCHgA="}
TTS_COMMAND = {"f_port": 2, "frm_payload": "AAYCHgA=", "priority": "NORMAL", "confirmed": True}


@pytest.mark.parametrize(
    ("body", "up", "down", "expected"),
    [
        (TTS, "x/up", "x/down/push", {"downlinks": [TTS_COMMAND | {"correlation_ids": [ID]}]}),
        (V4, "x/event/up", "x/command/down", CHIRP_COMMAND | {"id": ID, "devEui": EUI.lower()}),
        (V3, "x/event/up", "x/command/down", CHIRP_COMMAND),
        (V3, "x/rx", "x/tx", CHIRP_COMMAND),
    ],
)
def test_commands(body, up, down, expected):
    route = parsed(body, up).route
    message = command(route, Downlink(ID, EUI, confirmed=True), bytes.fromhex("0006021E00"))
    assert (route.topic, json.loads(message)) == (down, expected)
    assert parse(down, message, False) is None  # The broker hands it back to us.


@pytest.mark.parametrize("body", REPORTS)
def test_failures_count_unless_retained(body):
    assert parsed(body).fate == "failed"
    assert parsed(body, retained=True) is None


@pytest.mark.parametrize(
    "body",
    [
        TTS | {"simulated": True},
        TTS_IDS | {"join_accept": {}},
        V4 | {"data": "not base64"},
        V4 | {"fCnt": -1},
        V4 | {"fCnt": "7"},
        V4 | {"fPort": True},
        V4 | {"deviceInfo": {"devEui": "94193a"}},
        V4_IDS | {"level": "ERROR", "code": "UPLINK_CODEC"},
        V3 | {"data": None},
        V3_IDS | {"type": "UPLINK_CODEC", "error": "x", "fCnt": 1},
        V3_IDS | {"margin": 6, "batteryLevel": 75},
        V3_IDS | CHIRP_COMMAND,
        [V4],
    ],
)
def test_other_messages_are_ignored(body):
    assert parsed(body) is None


def test_only_uplinks_are_taken_for_protobuf():
    with pytest.raises(ProtobufError):
        parse(CHIRP_TOPIC, b"\x08\x05\x12\x04heat", False)
    assert parse("camera/picture", b"\x08\x05\x12\x04heat", False) is None
    assert parse(CHIRP_TOPIC, b"\n" + json.dumps(V4).encode(), False).port == 2


def test_a_reason_is_short_printable_text():
    log = {"context": {"queue_item_id": "1"}, "description": "a\n\ud800" + "b" * 5000}
    assert parsed({"deviceInfo": {"devEui": EUI}} | log).reason == "a" + "b" * 197


ODD = st.sampled_from([10**400, "0001-01-01T00:00+23:00", "2025-10-16", "é", EUI, "\ud800"])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | ODD,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("rssi"), inner),
    max_leaves=3,
)


def damaged(value, data):
    """The value with one part, at any depth, replaced."""
    if not isinstance(value, dict | list) or data.draw(st.integers(0, 4)) == 4:
        return data.draw(JSON)
    if isinstance(value, list):
        return [damaged(value[0], data)]
    key = data.draw(st.sampled_from(list(value)))
    return value | {key: damaged(value[key], data)}


@settings(max_examples=500)
@given(st.sampled_from([TTS, V4, V3, *REPORTS]), st.data())
def test_any_field_may_hold_anything(body, data):
    event = parsed(damaged(body, data))
    assert isinstance(event, Uplink | Report | None)
    if isinstance(event, Uplink):
        json.dumps([event.rssi, event.snr], allow_nan=False)


@given(st.binary())
def test_any_bytes(message):
    with suppress(ProtobufError):
        assert parse(CHIRP_TOPIC, message, False) is None
