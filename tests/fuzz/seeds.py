"""The good bytes from which mutation starts: the simulators', and any corpus's."""

import json
import re
from collections.abc import Callable
from typing import NamedTuple

from tests.bench.samples import wired_frames
from tests.simulator import radio
from tests.simulator.lorawan import SERVERS, CMi4110, CMi4130
from tests.simulator.lorawan.servers import Item
from tests.simulator.sticks.air import format_a, format_b
from tests.simulator.wired.meter import long_frame

_LONGEST_BODY = 255
_LONGEST_PAYLOAD = 190  # Leaves room for every layer around it.
_UUID = re.compile(rb"[0-9a-f]{8}-[0-9a-f-]{27}")  # Random, so it would make runs differ.


class Seed(NamedTuple):
    """`content` is mutated, and `seal` then adds what would stop it at the first check."""

    content: bytes
    seal: Callable[[bytes], bytes] = bytes
    context: object = None  # A key or a topic.


def _wired_frame(body):
    return long_frame(body[:_LONGEST_BODY])


def _radio_telegram(body):
    return bytes([len(body[:_LONGEST_BODY])]) + body[:_LONGEST_BODY]


def _inside(wrap):
    return lambda payload: wrap(payload[:_LONGEST_PAYLOAD])


def _of_link(cases, link):
    """The bytes and the key of each case, and of the telegrams that lead up to it."""
    return [
        (data, case.get("key") and bytes.fromhex(case["key"]))
        for case in cases
        if case.get("link") == link
        for data in (*map(bytes.fromhex, case.get("before", ())), case["data"])
    ]


def wired(cases):
    frames = [(frame, None) for frame in wired_frames()] + _of_link(cases, "wired")
    return [
        seed
        for frame, key in frames
        for seed in (Seed(frame, bytes, key), *4 * [Seed(frame[4:-2], _wired_frame, key)])
    ]


def _radio_meters():
    converter = radio.link_address("ABC", "70000001", 1, 0x37)
    return [
        *(radio.Transmitter(key=key, radio=converter) for key in (None, radio.KEY)),
        *(radio.KamstrupWater(key=key) for key in (None, radio.KEY)),
        *(radio.CMi1020W(key=key) for key in (None, radio.KEY)),
        radio.Transmitter(key=radio.KEY, already_decrypted=True),
        *radio.neighbours(8),
    ]


def radio_telegrams():
    return [meter.telegram() for meter in _radio_meters() for _ in range(2)]


def wireless(cases):
    telegrams = [(meter.telegram(), meter.key) for meter in _radio_meters() for _ in range(2)]
    seeds = [
        seed
        for telegram, key in telegrams + _of_link(cases, "wireless")
        for seed in (Seed(telegram, bytes, key), *3 * [Seed(telegram[1:], _radio_telegram, key)])
    ]
    # Changes under the encryption and the payload's CRC.
    kamstrup = radio.KamstrupWater(key=None)
    for body in (kamstrup.full()[19:], kamstrup.compact()[19:]):
        seeds += 8 * [Seed(body, _inside(radio.KamstrupWater().wrap), radio.KEY)]
    for frame in wired_frames():
        for meter in (radio.CMi1020W(key=radio.KEY), radio.Transmitter(key=radio.KEY, mode=7)):
            seeds.append(Seed(frame[19:-2], _inside(meter.wrap), radio.KEY))
    return seeds


def uplinks(cases):
    modules = [kind(message_format=code) for kind in (CMi4110, CMi4130) for code in kind.FORMATS]
    payloads = [one for module in modules for one in (*module.payloads(), module.clock_message())]
    return [Seed(data) for data in (*payloads, *(data for data, _ in _of_link(cases, "lorawan")))]


def bus_bytes():
    echo = bytes.fromhex("10 7B FD 78 16")
    return [Seed(echo + frame + b"\xe5") for frame in wired_frames()]


def stick_output(stick, name, cases):
    frames = [stick.frame(telegram, -70) for telegram in radio_telegrams()]
    frames += [case["data"] for case in cases if case.get("stick") == name]
    return [
        Seed(first + second) for first, second in zip(frames, frames[1:] + frames[:1], strict=True)
    ]


def texts(cases):
    forms = (
        bytes,
        format_a,
        lambda data: data.hex(" ").encode(),
        lambda data: format_b(data).hex().encode(),
        lambda data: f"T1;1;1;2026-01-31 12:00:00.000;97;148;12345678;0x{data.hex()}\n".encode(),
        lambda data: json.dumps({"model": "Wireless-MBus", "data": data.hex()}).encode(),
        lambda data: json.dumps({"rssi": -88, "frame": format_a(data).hex()}).encode(),
    )
    lines = [form(telegram) for telegram in radio_telegrams() for form in forms]
    lines += [case["data"] for case in cases if case.get("stick") in ("rtl_wmbus", "rtl_433")]
    return list(map(Seed, lines))


async def server_messages():
    """Uplinks and every kind of word on a downlink, taken before they reach a broker."""
    seeds = []

    async def keep(topic, message, retain=False):
        data = message if isinstance(message, bytes) else message.encode()
        seeds.append(Seed(_UUID.sub(b"00000000-0000-4000-8000-000000000000", data), bytes, topic))

    for name, kind in SERVERS.items():
        module = CMi4110()
        server = kind(None, module)
        server.publish = keep
        id = ["ours"] if name == "things_stack" else "ours"
        for lost, refused in ((False, False), (True, False), (False, True)):
            server.lose_downlinks, server.refuse_downlinks = lost, refused
            server.queues[module.dev_eui].append(Item(2, b"\x00", confirmed=True, id=id))
            await server.transmit(module)
    return seeds
