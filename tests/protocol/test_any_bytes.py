"""Whatever a wire carries gives a result that can be stored, or a `DecodeError`."""

import json
from contextlib import suppress

import orjson
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.mbus.decoder import DecodeError, Decoder

from .replies import HEADER, decode

thorough = settings(max_examples=200)

# No product, a CMi1020 with the records that give it away, a Z6 and an iEM3000.
SENDERS = st.sampled_from(
    [
        HEADER,
        "63400328 9615 01 00 00 00 0000  01FD1A55 01FD1B00 8340FD17000000 8C407853686900",
        "78563412 9315 33 03 00 00 0000",
        "78563412 A34C 01 02 00 00 0000  0583FF09 00000000",
    ]
)
SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 4, 6: 6, 7: 8, 9: 1, 10: 2, 11: 3, 12: 4, 14: 6}


def chain(first, *rest):
    """Codes with the extension bit on all but the last."""
    codes = bytes(code | 0x80 for code in (first, *rest))
    return codes[:-1] + bytes([codes[-1] & 0x7F])


@st.composite
def whole_records(draw):
    coding = draw(st.sampled_from(list(SIZES)))
    difs = chain(draw(st.integers(0, 7)) << 4 | coding, *draw(st.binary(max_size=2)))
    table = draw(st.sampled_from([b"", b"\xfb", b"\xfd"]))
    vifs = chain(*table, draw(st.integers(0, 0x7A)), *draw(st.binary(max_size=4)))
    return difs + vifs + draw(st.binary(min_size=SIZES[coding], max_size=SIZES[coding]))


def check(telegram):
    result = telegram.as_dict()
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert orjson.loads(orjson.dumps(result)) == result  # Home Assistant's encoder.
    assert len({record.key for record in telegram.records}) == len(telegram.records)


@thorough
@given(st.binary(max_size=300))
def test_any_bytes(data):
    with suppress(DecodeError):
        check(Decoder().decode(data))


@thorough
@given(
    ci=st.sampled_from(["72", "73", "76", "78", "7A", "70", "6E", "6F", "00"]),
    data=st.binary(max_size=252),
    key=st.none() | st.binary(min_size=15, max_size=16),
)
def test_any_content_of_a_valid_frame(ci, data, key):
    with suppress(DecodeError):
        check(decode(data.hex(), "", ci, key))


@thorough
@given(SENDERS, st.lists(whole_records(), max_size=8), st.binary(max_size=40))
def test_whole_records_are_all_read_whatever_follows(sender, records, tail):
    own = len(decode("", sender).records)
    telegram = decode((b"".join(records) + tail).hex(), sender)
    check(telegram)
    read = [bytes.fromhex(record.meaning.header) + record.data for record in telegram.records]
    assert read[own : own + len(records)] == records
