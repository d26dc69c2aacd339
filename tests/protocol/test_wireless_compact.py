"""Compact frames, and the layouts that a decoder keeps for them."""

import json

import pytest

from custom_components.mbus.decoder import Decoder, sender
from custom_components.mbus.meters.compact_layouts import BUILT_IN
from custom_components.mbus.protocol.errors import MalformedError, UnknownLayoutError
from tests.simulator.radio import KEY, KamstrupWater, Transmitter, compact, crc, link_address
from tests.simulator.wired.records import integer

STORED = {"version": 1, "layouts": ["02FF20 0413 4413 615B 6167"]}


def test_compact_frame_waits_for_a_full_one_and_survives_a_restart():
    records = [(b"\x04\x13", bytes.fromhex("591B0000")), (b"\x01\x5b", b"\x07")]
    meter, decoder = Transmitter(key=KEY, records=[b"".join(each) for each in records]), Decoder()
    early = meter.wrap(compact(records), is_compact=True)
    with pytest.raises(UnknownLayoutError) as caught:
        decoder.decode(early, "wireless", KEY)
    assert caught.value.address == sender(early)

    full = decoder.decode(meter.telegram(), "wireless", KEY)
    stored = json.loads(json.dumps(decoder.layouts))
    assert stored == {"version": 1, "layouts": ["0413 015B"]}

    for each in (decoder, Decoder(stored)):
        telegram = each.decode(early, "wireless", KEY)
        assert [record.key for record in telegram.records] == [one.key for one in full.records]
        assert (telegram.value("volume"), telegram.is_decrypted) == (7.001, True)


def test_a_built_in_layout_needs_no_full_frame_and_is_not_stored():
    meter, decoder = KamstrupWater(), Decoder()
    meter.volume = 7.001

    assert decoder.decode(meter.compact(), "wireless", KEY).value("volume") == 7.001
    assert decoder.layouts["layouts"] == []


def test_built_in_layouts_have_the_signatures_that_meters_send():
    published = "052D A8ED DD34 D2F7 61EB C412 7C0E 36D4 0905 A9F3 F1E7 52C2 AE5A B34D 8C13 2274"

    found = {crc(bytes.fromhex(layout))[::-1].hex().upper() for layout in BUILT_IN}

    assert found == set(published.split())


def test_published_example():
    decoder = Decoder({"version": 1, "layouts": ["0202 0215 022A"]})
    data = KamstrupWater(key=None).wrap(bytes.fromhex("79 313B 42A6 D204 2E16 3423"))

    values = [record.value for record in decoder.decode(data, "wireless").records]

    assert values == [0.1234, 567.8, 901.2]


@pytest.mark.parametrize("radio", [None, link_address("XYZ", "99999999", 3, 0x37)])
def test_under_mode_5_with_a_text(radio):
    records = [(b"\x0d\x78", b"\x02BA"), (b"\x02\x13", b"\x2f\x2f")]
    meter = Transmitter(key=KEY, radio=radio, records=[b"".join(each) for each in records])
    decoder = Decoder()
    decoder.decode(meter.telegram(), "wireless", KEY)

    telegram = decoder.decode(meter.wrap(compact(records), is_compact=True), "wireless", KEY)

    assert [record.value for record in telegram.records] == ["AB", 12.079]


@pytest.mark.parametrize("payload", ["313B 42A6 D204 2E16 3424", "313B 42A6 D204", "313B"])
def test_data_that_does_not_fit_gives_no_value(payload):
    decoder = Decoder({"version": 1, "layouts": ["0202 0215 022A"]})

    with pytest.raises(MalformedError, match="compact frame"):
        decoder.decode(KamstrupWater(key=None).wrap(bytes.fromhex("79" + payload)), "wireless")


def test_clear_frame_teaches_nothing_once_there_is_a_key():
    decoder = Decoder()

    decoder.decode(KamstrupWater(already_decrypted=True).full(), "wireless", KEY)

    assert decoder.layouts["layouts"] == []


def test_only_the_last_32_layouts_are_kept():
    decoder = Decoder()
    for vif in range(40):
        decoder.decode(Transmitter(records=[integer(f"01{vif:02X}", 1)]).telegram(), "wireless")

    assert decoder.layouts["layouts"] == [f"01{vif:02X}" for vif in range(8, 40)]


@pytest.mark.parametrize(
    "stored", [7, "0413", [], {"version": 2, "layouts": ["0413"]}, {"version": 1, "layouts": 3}]
)
def test_damaged_store_is_ignored(stored):
    assert Decoder(stored).layouts == {"version": 1, "layouts": []}


def test_damaged_layouts_leave_the_good_ones():
    damaged = [None, "", "04", "0413 zz", "041300", "2F13", "0413 " * 999, ["0413"]]

    assert Decoder({"version": 1, "layouts": damaged + STORED["layouts"]}).layouts == STORED
