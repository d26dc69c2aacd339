"""What is fuzzed, and what each part promises. A check returns whether the bytes were of use."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import NamedTuple

import orjson

from custom_components.mbus.decoder import DecodeError, Decoder, sender
from custom_components.mbus.links.lorawan import dialects
from custom_components.mbus.links.wireless.amber import AmberParser
from custom_components.mbus.links.wireless.cul import CulParser
from custom_components.mbus.links.wireless.events import Reception
from custom_components.mbus.links.wireless.im871a import Im871aParser
from custom_components.mbus.links.wireless.iu891a import Iu891aParser
from custom_components.mbus.links.wireless.rc1180 import Rc1180Parser
from custom_components.mbus.links.wireless.text import TextParser, parse_message
from custom_components.mbus.protocol.frames import parse_long_frame, sort_bytes
from custom_components.mbus.protocol.wired import outline
from tests.simulator.lines import Line
from tests.simulator.sticks import STICKS

from . import seeds
from .mutation import BINARY, TEXT

# The simulated stick, its settings, and the parser for what it then puts out.
STICK_FORMS = {
    "im871a": ("im871a", {}, Im871aParser),
    "iu891a": ("iu891a", {}, Iu891aParser),
    "cul_a": ("cul", {}, CulParser),
    "cul_b": ("cul", {"sends_format": "B"}, CulParser),
    "amber_framed": ("amb8465", {}, partial(AmberParser, framed=True, has_rssi=True)),
    "amber_bare": (
        "amb8465",
        {"framed": False, "adds_rssi": False},
        partial(AmberParser, framed=False, has_rssi=False),
    ),
    "rc1180": ("rc1180", {}, partial(Rc1180Parser, has_rssi=True)),
}


class Target(NamedTuple):
    seeds: list[seeds.Seed]
    check: Callable[[bytes, object], bool]
    changes: tuple = BINARY


def _check_json(value):
    json.dumps(value, allow_nan=False, default=str)
    orjson.dumps(value)  # Home Assistant's encoder, which has limits of its own.


def check_decoder(decoder, link, data, key):
    try:
        if link == "wireless":
            sender(data)
        telegram = decoder.decode(data, link, key)
    except DecodeError:
        return False
    _check_json(telegram.as_dict())
    keys = [record.key for record in telegram.records]
    assert len(set(keys)) == len(keys), "a key repeats"
    return bool(keys)


def check_sorting(data, _):
    frames = sort_bytes(data).frames
    for frame in frames:
        assert not parse_long_frame(frame).control & 0x40, "an echo passed for a reply"
        outline(frame)
    return bool(frames)


def _check_receptions(events):
    receptions = [event for event in events if isinstance(event, Reception)]
    for telegram, rssi in receptions:
        assert telegram[0] == len(telegram) - 1 >= 9, "L is wrong"
        _check_json(rssi)
    return bool(receptions)


def _events(parser, *pieces):
    return [event for piece in pieces for event in parser.feed(piece)] + parser.flush()


def check_stream(make_parser, data, _):
    events = _events(make_parser(), data)
    at = sum(data) % (len(data) + 1)
    assert _events(make_parser(), data[:at], data[at:]) == events, "the split makes a difference"
    return _check_receptions(events)


def check_text(data, _):
    try:
        return _check_receptions([parse_message(data)])
    except DecodeError:
        return False


def check_server_message(data, topic):
    try:
        result = dialects.parse(topic, data, False)
    except dialects.OversizeError, dialects.ProtobufError:
        return False
    if result:
        plain = asdict(result) | {"payload": None, "ids": None}  # These two are never stored.
        _check_json(plain | {"route": list(plain.get("route") or ())})
    return result is not None


async def make_targets(cases):
    """Every target by name, with seeds from the simulators and from these corpus cases."""
    check = partial(check_decoder, Decoder())
    sticks = {
        name: Target(
            seeds.stick_output(STICKS[kind](Line(), **settings), kind, cases),
            partial(check_stream, parser),
        )
        for name, (kind, settings, parser) in STICK_FORMS.items()
    }
    return {
        "wired": Target(seeds.wired(cases), partial(check, "wired")),
        "wireless": Target(seeds.wireless(cases), partial(check, "wireless")),
        "lorawan": Target(seeds.uplinks(cases), partial(check, "lorawan"), TEXT + BINARY),
        "bus_bytes": Target(seeds.bus_bytes(), check_sorting),
        **sticks,
        "text_message": Target(seeds.texts(cases), check_text, TEXT),
        "text_stream": Target(seeds.texts(cases), partial(check_stream, TextParser), TEXT),
        "server_message": Target(await seeds.server_messages(), check_server_message, TEXT),
    }
