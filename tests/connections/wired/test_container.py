"""A radio meter behind a converter that passes its telegrams on whole, as a CMeX50 does."""

import pytest

from custom_components.mbus.decoder import Decoder
from custom_components.mbus.protocol.errors import WrongKeyError
from tests.simulator.radio import KEY, Transmitter, compact
from tests.simulator.wired import Meter, bcd, integer

from .commands.helpers import VOLUME, WATER, act

READ_NOW = "button.water_meter_20000001_read_now"


def converter(radio, order=1):
    def container():
        telegram = radio.telegram()
        return bytes([0x0D, 0xFD, 0x3B, len(telegram)]) + telegram[::order]

    return Meter("20000001", records=[bcd("0C 78", 62000001), integer("02 75", 3), container])


def decode(meter, key=None):
    return Decoder().decode(meter.hear(0x4B, 0), key=key)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("mode", [5, 7])
async def test_the_telegram_is_read_whichever_way_round_it_is(order, mode):
    telegram = decode(converter(Transmitter(key=KEY, mode=mode), order), KEY)
    assert (telegram.value("volume"), telegram.value("serial_number")) == (123.456, "62000001")


async def test_a_container_of_something_else_leaves_the_rest():
    for contents in ("00", "03 02 44 01", "02 AA BB"):
        meter = Meter(records=[bytes.fromhex(f"0D FD 3B {contents}"), bcd("0C 13", 1000)])
        assert decode(meter).value("volume") == 1


async def test_no_key_repeats_when_the_converter_and_the_meter_send_the_same():
    telegram = decode(converter(Transmitter(records=[bcd("0C 78", 1), bcd("0C 78", 2)])))
    keys = ("serial_number", "serial_number_no_2", "serial_number_no_3")
    assert [telegram.value(key) for key in keys] == ["62000001", "00000001", "00000002"]


async def test_the_meter_s_key_opens_it(home, install):
    radio = Transmitter(key=KEY)
    entry, _ = await install(converter(radio))
    assert list(home.issues()) == ["wired_key_needed"]

    answers = {"poll_interval": 1800, "key": KEY.hex()}
    await home.reconfigure_meter(entry, WATER, "settings", answers)
    await home.until(VOLUME, "123.456", limit=5)
    radio.volume = 123.457
    await home.call("button.press", entity_id=READ_NOW)
    assert (home.state(VOLUME), home.issues()) == ("123.457", {})


async def test_without_the_key_the_converter_s_own_records_remain():
    meter = converter(Transmitter(key=KEY))
    assert decode(meter).value("serial_number") == "62000001"
    with pytest.raises(WrongKeyError):
        decode(meter, bytes(range(1, 17))[::-1])


async def test_another_meter_s_telegram_is_not_taken(home, install):
    radio = Transmitter()
    await install(converter(radio))
    radio.id, radio.volume = "20000002", 123.457
    await home.call("button.press", entity_id=READ_NOW)
    assert home.state(VOLUME) == "123.456"


async def test_a_compact_telegram_is_read_after_a_restart(home, install):
    radio = Transmitter()
    entry, _ = await install(converter(radio))
    await home.restart(entry)

    short = radio.wrap(compact([(b"\x0c\x13", bytes.fromhex("57 34 12 00"))]), is_compact=True)
    radio.telegram = lambda: short
    await home.call("button.press", entity_id=READ_NOW)
    assert home.state(VOLUME) == "123.457"
    pasted = await act(home, WATER, "decode", data=short.hex(), response=True)
    assert pasted["records"][0]["value"] == 123.457
