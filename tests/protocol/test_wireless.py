"""Standard radio telegrams: their layers, and their encryption."""

import pytest

from custom_components.mbus.decoder import DecodeError, Decoder, sender
from custom_components.mbus.protocol.errors import (
    ApplicationError,
    MalformedError,
    MissingKeyError,
    UnsupportedError,
    WrongKeyError,
)
from tests.simulator.radio import (
    KEY,
    KamstrupWater,
    Transmitter,
    cmac,
    crc,
    encrypt_cbc,
    framed,
    header_address,
    link_address,
    neighbours,
)
from tests.simulator.sticks.air import format_a, format_b
from tests.simulator.wired.records import bcd, integer

METER = link_address("ABC", "20000001", 1, 7)
RADIO = link_address("XYZ", "99999999", 3, 0x37)
VOLUME = bcd("0C 13", 123_456)
OTHER_KEY = bytes(16)
ENCRYPTED = {
    "mode 5": lambda **options: Transmitter(key=KEY, **options),
    "mode 5, long": lambda **options: Transmitter(key=KEY, radio=RADIO, **options),
    "mode 7": lambda **options: Transmitter(key=KEY, mode=7, **options),
    "mode 7, long": lambda **options: Transmitter(key=KEY, mode=7, radio=RADIO, **options),
    "link": lambda **options: KamstrupWater("20000001", volume=123.456, **options),
}
each_cipher = pytest.mark.parametrize("make", ENCRYPTED.values(), ids=ENCRYPTED)


def decode(data, key=None):
    return Decoder().decode(data, link="wireless", key=key)


def changed(data, position, mask=1):
    result = bytearray(data)
    result[position] ^= mask
    return bytes(result)


@pytest.mark.parametrize("frame", [bytes, format_a, format_b])
@pytest.mark.parametrize("count", [1, 30])
def test_link_crcs_are_optional(frame, count):
    data = frame(Transmitter(records=[VOLUME] * count, status=4).telegram())

    telegram = decode(data)

    assert [record.value for record in telegram.records] == [123.456] * count
    assert telegram.identity == sender(data).identity == "ABC-20000001-07"
    assert (telegram.is_decrypted, telegram.counter) == (False, None)
    assert telegram.flags["power_low"]


def test_wrong_link_crc_is_refused():
    with pytest.raises(MalformedError, match="CRC of block 2"):
        decode(changed(format_a(Transmitter().telegram()), 20))


@pytest.mark.parametrize(
    "layers",
    [
        lambda body: body,
        lambda body: b"\x8c\x20\x01" + body,
        lambda body: b"\x8e\x20\x01" + RADIO + body,
        lambda body: b"\x8d\x20\x01" + bytes(4) + crc(body) + body,
        lambda body: b"\x8f\x20\x01" + RADIO + bytes(4) + crc(body) + body,
        lambda body: b"\x8c\x20\x01\x90\x02\x00\x00" + body,
    ],
)
@pytest.mark.parametrize(
    ("link", "header"),
    [
        (METER, b"\x78"),
        (METER, b"\x7a" + bytes(4)),
        (RADIO, b"\x72" + header_address(METER) + bytes(4)),
    ],
)
def test_every_header_under_every_layer(layers, link, header):
    data = framed(link, layers(header + VOLUME))

    telegram = decode(data)

    assert telegram.value("volume") == 123.456
    assert telegram.address == sender(data)
    assert telegram.identity == "ABC-20000001-07"


@each_cipher
def test_key_opens_it(make):
    data = make().telegram()

    telegram = decode(data, KEY)

    assert telegram.value("volume") == 123.456
    assert telegram.is_decrypted
    assert telegram.address == sender(data)
    assert telegram.id == "20000001"


@each_cipher
@pytest.mark.parametrize(
    ("key", "kind"), [(None, MissingKeyError), (OTHER_KEY, WrongKeyError), (b"short", DecodeError)]
)
def test_refusal_names_the_cause_and_the_meter(make, key, kind):
    data = make().telegram()

    with pytest.raises(DecodeError) as caught:
        decode(data, key)

    assert caught.type is kind
    assert caught.value.address == sender(data)


@each_cipher
@pytest.mark.parametrize("key", [None, KEY, OTHER_KEY])
def test_already_decrypted_is_read_but_proves_nothing(make, key):
    telegram = decode(make(already_decrypted=True).telegram(), key)

    assert telegram.value("volume") == 123.456
    assert (telegram.is_decrypted, telegram.counter) == (False, None)


def test_clear_telegram_proves_nothing_either():
    assert not decode(Transmitter().telegram(), KEY).is_decrypted


@pytest.mark.parametrize("mode", [5, 7])
def test_clear_tail_is_read_with_the_key(mode):
    data = Transmitter(key=KEY, mode=mode, clear_records=[integer("02 65", 2150)]).telegram()

    assert [record.value for record in decode(data, KEY).records] == [123.456, 21.5]
    with pytest.raises(MissingKeyError):
        decode(data)


def test_left_over_link_crc_is_no_record():
    data = Transmitter(key=KEY, clear_records=[b"\x00\x13"]).telegram()

    assert [record.key for record in decode(data, KEY).records] == ["volume"]


@pytest.mark.parametrize("count", [0x00, 0xF0])
def test_block_count_that_means_all(count):
    data = Transmitter(key=KEY).telegram()

    assert decode(data[:13] + bytes([count]) + data[14:], KEY).value("volume") == 123.456


def test_mode_7_gives_its_counter():
    assert decode(Transmitter(key=KEY, mode=7, counter=70_000).telegram(), KEY).counter == 70_001


def test_mode_7_takes_no_change_to_what_its_mac_covers():
    data = Transmitter(key=KEY, mode=7, clear_records=[VOLUME]).telegram()

    for position in range(17, len(data)):
        with pytest.raises(DecodeError):
            decode(changed(data, position), KEY)


def test_mode_7_without_its_mac_is_refused():
    data = Transmitter(key=KEY, mode=7).telegram()

    with pytest.raises(MalformedError, match="CMAC"):
        decode(framed(METER, data[30:]), KEY)


def mode_7_with_every_option(plain):
    counter, key_info, length = b"\x05\x00\x00\x00", b"\x01\x00", b"\x1b\x00"
    context = counter + METER[2:6] + b"\x07" * 7
    body = b"\x7a\x01\x00\x10\x27\x50\x09" + counter
    body += encrypt_cbc(cmac(KEY, b"\x00" + context), bytes(16), plain.ljust(16, b"\x2f"))
    mac = cmac(cmac(KEY, b"\x01" + context), b"\x67" + key_info + counter + length + body)
    return framed(METER, b"\x90\x1b\x00\x3e\x67" + key_info + counter + mac + length + body)


def test_mode_7_with_every_optional_field():
    telegram = decode(mode_7_with_every_option(b"\x2f\x2f" + VOLUME), KEY)

    assert (telegram.value("volume"), telegram.counter) == (123.456, 5)
    with pytest.raises(WrongKeyError):
        decode(mode_7_with_every_option(VOLUME), KEY)


def test_repeater_bits_do_not_break_link_encryption():
    assert decode(changed(KamstrupWater().telegram(), 11, 0x12), KEY).value("volume") == 6.408


def test_meter_named_only_inside_link_encryption_is_listed_under_its_radio():
    data = KamstrupWater().wrap(b"\x72" + header_address(METER) + bytes(4) + VOLUME)

    telegram = decode(data, KEY)

    assert telegram.address == sender(data)
    assert (telegram.id, telegram.meter_id) == ("76348799", "20000001")


@pytest.mark.parametrize(
    ("body", "kind", "words"),
    [
        ("7A 0100", MalformedError, "header needs"),
        ("8D 2001 00000020 00", MalformedError, "cut off"),
        ("8D 2001 00000000 0000 78", MalformedError, "CRC"),
        ("8D 2001 00000040 0000 78", UnsupportedError, "type 2"),
        ("90", MalformedError, "cut off"),
        ("90 02 0140 78", UnsupportedError, "fragments"),
        ("90 04 002C 25 00 78", MalformedError, "wrong length"),
        ("7A 0100 1003" + "00" * 16, UnsupportedError, "mode 3"),
        ("7A 0100 1007", MalformedError, "incomplete"),
        ("7A 0100 1007 20" + "00" * 16, UnsupportedError, "derive"),
        ("7A 0100 2005" + "00" * 16, MalformedError, "incomplete"),
        ("90 0F 002C 25" + "00" * 12 + "7A 0100 2007 10" + "00" * 16, MalformedError, "incomplete"),
        ("51 0C13", UnsupportedError, "type 51"),
        ("6E 01000000 08", ApplicationError, "busy"),
    ],
)
def test_refusals(body, kind, words):
    with pytest.raises(kind, match=words) as caught:
        decode(framed(METER, bytes.fromhex(body)), KEY)

    assert caught.value.address.id == "20000001"


@pytest.mark.parametrize(("body", "rest"), [("", ""), ("8A 01000000", ""), ("A3 0C1301", "0C1301")])
def test_heard_without_a_reading(body, rest):
    telegram = decode(framed(METER, bytes.fromhex(body)))

    assert (telegram.id, telegram.records) == ("20000001", [])
    assert telegram.as_dict()["maker_data"] == rest


def test_neighbours_are_all_different_and_readable():
    meters = neighbours(60, seed=1)

    telegrams = [decode(meter.telegram(), meter.key) for meter in meters]

    assert len({telegram.identity for telegram in telegrams}) == 60
    assert sum(telegram.is_decrypted for telegram in telegrams) == 30
    assert all(telegram.records[0].value for telegram in telegrams)
