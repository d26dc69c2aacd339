import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.mbus.links.wireless.events import Loss, Reception
from custom_components.mbus.links.wireless.text import LONGEST_LINE, TextParser, parse_message
from custom_components.mbus.protocol.errors import DecodeError, MalformedError, UnsupportedError
from tests.simulator.sticks.air import format_a, format_b

from .samples import AWKWARD, LONG, SHORT, parse

HEX = SHORT.hex()
RTL = "T1;1;1;2026-01-31 12:00:00.000;97;148;12345678;0x"
CSV = "2026-01-31 12:00:00,,,Wireless-MBus,C,12345678,1,7,Water,122,1,0,,,ELV,68,21,{},CRC,,,"


def with_l(telegram, change):
    return (bytes([telegram[0] + change]) + telegram[1:]).hex()


def rtl_433(digits):
    return json.dumps({"model": "Wireless-MBus", "mode": "T", "rssi": -0.1, "data": digits})


FORMS = [
    (HEX, None),
    (f" 0X{HEX.upper()}\r", None),
    (SHORT.hex(" "), None),
    (SHORT.hex(":"), None),
    (f"|{HEX[:20]}_{HEX[20:]}|", None),
    (format_a(SHORT).hex(), None),
    (format_b(SHORT).hex(), None),
    (with_l(SHORT, 2), None),
    (RTL + HEX, None),
    (f"t2a;{RTL}{HEX}", None),
    (f"{RTL}{HEX[:20]};0x{HEX}", None),
    (RTL.replace("T1", "C1") + with_l(SHORT, 2), None),
    (f"S1;1;1;2026-01-31 12:00:00.00Z;-71;;;0x{HEX}", -71),
    (rtl_433(HEX), None),
    (rtl_433(with_l(SHORT, 2)), None),
    (rtl_433(with_l(SHORT, -2) + "abcd"), None),
    (json.dumps({"mode": "T", "rssi": -88, "frame": HEX}), -88),
    (json.dumps({"rssi": float("nan"), "frame": HEX}), None),
    (f"telegram=|{HEX[:30]}_{HEX[30:]}|+12", None),
    (f"[2025-02-21_20:04:16] telegram=|{HEX[:30]}|{HEX[30:]}|", None),
    (f'(iperl) log "telegram=||{HEX}|+0"', None),
    (CSV.format(with_l(SHORT, -2) + "abcd"), None),
    (CSV.format(HEX), None),
    (f"<165>1 2026-01-31T12:00:00Z pi rtl_433 - - - {rtl_433(HEX)}", None),
    (f"[D][wmbus:132]: Meter ID [0x12345678] RSSI: -58 dBm LQI: 128 T: {HEX} (21)\x1b[0m", -58),
    (f"\x1b[0;32m[I][wmbus:085]: iperl [0x12345678] RSSI: -71dBm T: {HEX} (21) T1 A\x1b[0m", -71),
    (f"18:05:01\t[D]\t[wmbus:158]\t\x1b[0mT: {SHORT.hex('.')} (21)", None),
]


@pytest.mark.parametrize(("text", "rssi"), FORMS)
def test_every_form_as_a_message_and_in_a_stream(text, rssi):
    assert parse_message(text) == Reception(SHORT, rssi)
    data = f"starting\n{text}\n{text}".encode()
    for at in range(len(data)):
        assert parse(TextParser(), data[:at], data[at:]) == 2 * [Reception(SHORT, rssi)]


def test_an_old_rtl_wmbus_counts_both_crcs_of_a_long_frame():
    assert parse_message(RTL + with_l(LONG, 4)) == Reception(LONG)


def test_a_binary_telegram_may_hold_line_ends():
    assert parse_message(AWKWARD) == Reception(AWKWARD)
    for at in range(len(AWKWARD)):
        assert parse(TextParser(), AWKWARD[:at], AWKWARD[at:]) == [Reception(AWKWARD)]


@pytest.mark.parametrize(
    ("data", "telegrams"),
    [
        # Noise, and then a line end with something after it that starts like a binary telegram.
        (b"\x8c\xfd\n" + AWKWARD, [AWKWARD]),
        (f"{HEX}\n".encode() + AWKWARD, [SHORT, AWKWARD]),
        (b"\x8c\x44\n" + f"{HEX}\n".encode(), [SHORT]),
        # Text that has the length and the C field of a binary telegram.
        (b"3D is starting up\n" + 33 * b"." + b"\xff", []),
    ],
    ids=["noise first", "text first", "noise like a start", "text like a telegram"],
)
def test_a_mix_of_text_and_binary_is_read_alike_wherever_it_is_split(data, telegrams):
    events = parse(TextParser(), data)
    assert [each.telegram for each in events if isinstance(each, Reception)] == telegrams
    for at in range(len(data)):
        assert parse(TextParser(), data[:at], data[at:]) == events


@settings(max_examples=200)
@given(st.lists(st.sampled_from([AWKWARD, LONG, HEX.encode(), b"\n", b"\xff", b"3D"]), max_size=8))
def test_any_mix_is_read_alike_byte_by_byte(parts):
    data = b"".join(parts)
    assert parse(TextParser(), *(bytes([byte]) for byte in data)) == parse(TextParser(), data)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (RTL.replace("1;1;1", "1;1;0") + HEX, "reports this telegram as damaged"),
        (RTL.replace("1;1;1", "1;0;1") + HEX, "reports this telegram as damaged"),
        (RTL + HEX[:8] + RTL.replace("1;1;1", "1;0;1") + HEX, "reports this telegram as damaged"),
        (RTL[:20], "ends before"),
        (RTL + HEX[:-6], "calls for 21 bytes, not 18"),
        (RTL + "zz", "not in hex"),
        (HEX[:-1], "odd number"),
        (f"telegram=|{HEX[:-6]}", "calls for 21 bytes, not 18"),
        (f"[I][wmbus:085]: T: {HEX[:-4]}", "ends before"),
        (CSV[:50], "ends before"),
        (rtl_433(with_l(SHORT, 4)), "lost bytes"),
        (rtl_433(with_l(LONG, 2)), "lost bytes"),
        (rtl_433(HEX)[:-5], "JSON is not valid"),
        ('{"a":' + "[" * 8000, "JSON is not valid"),
        ("0" * (LONGEST_LINE + 1), "longer than"),
    ],
    ids=lambda value: value[:30],
)
def test_damage_is_named_and_counted(text, cause):
    with pytest.raises(MalformedError, match=cause):
        parse_message(text)
    assert parse(TextParser(), f"{text}\n{HEX}\n".encode()) == [Loss.DAMAGED, Reception(SHORT)]


@pytest.mark.parametrize("text", ["", "online", "21", '{"model": "Thermometer"}', "Zähler"])
def test_other_messages_are_not_damage(text):
    with pytest.raises(UnsupportedError):
        parse_message(text)
    assert parse(TextParser(), f"{text}\n".encode()) == []


def test_an_endless_line_is_not_kept():
    parser = TextParser()
    for _ in range(10):
        parser.feed(b"0" * 4096)
    assert parser.held == LONGEST_LINE + 1
    assert parse(parser, f"\n{HEX}\n".encode()) == [Loss.DAMAGED, Reception(SHORT)]


@settings(max_examples=300)
@given(st.sampled_from(FORMS), st.integers(0, 120), st.integers(0, 60), st.binary(max_size=8))
def test_any_bytes_give_a_telegram_or_our_error(form, at, cut, noise):
    data = form[0].encode()[:at] + noise + form[0].encode()[at + cut :]
    with suppress(DecodeError):
        telegram = parse_message(data).telegram
        assert telegram[0] == len(telegram) - 1
    parser = TextParser()
    parse(parser, data)
    assert parse(parser, HEX.encode()) == [Reception(SHORT)]
