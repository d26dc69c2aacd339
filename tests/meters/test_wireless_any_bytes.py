"""Whatever comes from the air gives a telegram or a `DecodeError`, under its sender's address."""

import json

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from custom_components.mbus.decoder import DecodeError, Decoder, sender
from tests.simulator.radio import KEY, CMi1020W, KamstrupWater, Transmitter

from .own_layouts import ZERO_KEY, hydrodigit, izar, sharky, walk_by
from .test_wireless_layouts import READINGS

THOROUGH = settings(
    database=None,
    max_examples=500,
    suppress_health_check=list(HealthCheck),
)
VALID = [
    CMi1020W().telegram(),
    CMi1020W(key=KEY).telegram(),
    Transmitter(key=KEY, mode=7).telegram(),
    KamstrupWater().full(),
    KamstrupWater(key=None).compact(),
    izar(),
    sharky(),
    walk_by(converter=True),
    walk_by(key=KEY),
    hydrodigit("87 0A 00248425 240425 07000000"),
    *(data for data, _ in READINGS.values()),
]
LAYOUTS = {"version": 1, "layouts": ["02FF20 0413 4413 615B 6167"]}
keys = st.sampled_from([None, KEY, ZERO_KEY])


def with_length(data):
    return bytes([len(data) - 1]) + data[1:]


def check(data, key):
    try:
        address = sender(data)
    except DecodeError as error:
        address = error.address
    try:
        telegram = Decoder(LAYOUTS).decode(data, "wireless", key)
    except DecodeError as error:
        result = error
    else:
        result = telegram
        json.dumps(telegram.as_dict(), allow_nan=False)
        assert len({record.key for record in telegram.records}) == len(telegram.records)
        assert telegram.identity == address.identity
        assert key is not None or not telegram.is_decrypted
    assert result.address == address


@THOROUGH
@given(st.binary(max_size=300), keys)
def test_any_bytes(data, key):
    check(data, key)


@THOROUGH
@given(st.sampled_from(VALID), st.integers(10, 24), st.binary(max_size=200), keys)
def test_any_bytes_after_a_valid_start(data, kept, rest, key):
    check(with_length(data[:kept] + rest), key)


@THOROUGH
@given(
    st.sampled_from(VALID),
    st.lists(st.tuples(st.integers(0, 255), st.integers(0, 255)), min_size=1, max_size=4),
    keys,
)
def test_changed_telegrams(data, changes, key):
    changed = bytearray(data)
    for position, byte in changes:
        changed[position % len(data)] = byte
    check(bytes(changed), key)


def test_telegrams_cut_anywhere():
    for data in VALID:
        for size in range(1, len(data) + 1):
            for key in (None, KEY):
                check(with_length(data[:size]), key)


@THOROUGH
@given(st.lists(st.text("0123456789ABCDEF ", max_size=12) | st.none() | st.integers(), max_size=5))
def test_any_stored_layouts(entries):
    layouts = Decoder({"version": 1, "layouts": entries}).layouts

    assert Decoder(layouts).layouts == layouts
