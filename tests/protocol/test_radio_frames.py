from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.mbus.protocol.crc import crc16
from custom_components.mbus.protocol.errors import MalformedError
from custom_components.mbus.protocol.radio_frames import strip_crcs, strip_format_a, strip_format_b
from tests.simulator.sticks.air import format_a, format_b


def telegram(size):
    return bytes([size - 1, *range(1, size)])


def flipped(frame, at):
    return frame[:at] + bytes([frame[at] ^ 1]) + frame[at + 1 :]


def test_the_crc_has_the_standard_check_value():
    assert crc16(b"123456789") == 0xC2B7


@pytest.mark.parametrize(("wrap", "longest"), [(format_a, 256), (format_b, 252), (bytes, 256)])
def test_every_length_gives_its_telegram(wrap, longest):
    for size in range(10, longest + 1):
        assert strip_crcs(wrap(telegram(size))) == telegram(size)


@pytest.mark.parametrize(
    ("wrap", "strip"),
    [(format_a, strip_crcs), (format_a, strip_format_a), (format_b, strip_format_b)],
)
@pytest.mark.parametrize("size", [30, 150])
def test_a_wrong_bit_anywhere_is_refused(wrap, strip, size):
    frame = wrap(telegram(size))
    for at in range(len(frame)):
        with pytest.raises(MalformedError):
            strip(flipped(frame, at))


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (b"", "too short"),
        (bytes(12), "too short"),
        (telegram(30)[:-1], "calls for 30 bytes, not 29"),
        (flipped(format_a(telegram(40)), 31), "CRC of block 3"),
        (flipped(format_b(telegram(150)), 140), "CRC of block 2"),
    ],
)
def test_an_error_names_its_cause(frame, cause):
    with pytest.raises(MalformedError, match=cause):
        strip_crcs(frame)


@given(st.binary(max_size=255), st.integers(0, 8))
def test_any_bytes_give_a_telegram_or_our_error(content, crc_bytes):
    with suppress(MalformedError):
        result = strip_crcs(bytes([len(content)]) + content + bytes(crc_bytes))
        assert result[0] == len(result) - 1
