"""The sticks' parsers, on what the simulated sticks put out."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.mbus.links.wireless.amber import AmberParser
from custom_components.mbus.links.wireless.cul import CulParser
from custom_components.mbus.links.wireless.events import Loss, Reception
from custom_components.mbus.links.wireless.im871a import Im871aParser
from custom_components.mbus.links.wireless.iu891a import Iu891aParser
from custom_components.mbus.links.wireless.rc1180 import Rc1180Parser
from tests.simulator.lines import Line
from tests.simulator.sticks import Amber, Cul, Im871a, Iu891a, Rc1180

from .samples import AWKWARD, LONG, SHORT, parse


def amber(framed, rssi):
    stick = Amber(Line(), framed=framed, adds_rssi=rssi)
    return lambda: AmberParser(framed=framed, has_rssi=rssi), stick


FORMS = {
    "im871a": (Im871aParser, Im871a(Line())),
    "iu891a": (Iu891aParser, Iu891a(Line())),
    "cul_a": (CulParser, Cul(Line())),
    "cul_b": (CulParser, Cul(Line(), sends_format="B")),
    "amber_framed": amber(True, False),
    "amber_framed_rssi": amber(True, True),
    "amber_bare": amber(False, False),
    "amber_bare_rssi": amber(False, True),
    "rc1180": (lambda: Rc1180Parser(has_rssi=False), Rc1180(Line(), adds_rssi=False)),
    "rc1180_rssi": (lambda: Rc1180Parser(has_rssi=True), Rc1180(Line())),
}
every_form = pytest.mark.parametrize(("parser", "stick"), FORMS.values(), ids=FORMS)


def telegrams(events):
    return [event.telegram for event in events if isinstance(event, Reception)]


@every_form
def test_a_stream_split_at_any_byte(parser, stick):
    sent = [SHORT, AWKWARD, LONG, SHORT]
    data = b"".join(stick.frame(telegram, -70) for telegram in sent)
    for at in range(len(data)):
        events = parse(parser(), data[:at], data[at:])
        assert telegrams(events) == sent
        assert len(events) == len(sent)


@every_form
def test_a_start_in_mid_frame_costs_only_that_frame(parser, stick):
    first = stick.frame(AWKWARD, -70)
    for at in range(2, len(first)):
        events = parse(parser(), first[at:], stick.frame(SHORT, -70), stick.frame(LONG, -70))
        assert telegrams(events) == [SHORT, LONG]


@every_form
def test_a_cut_frame_is_never_filled_up_from_the_next(parser, stick):
    first, second = stick.frame(SHORT, -70), stick.frame(LONG, -70)
    for at in range(3, len(first) - 2):
        events = parse(parser(), first[:at], second, second)
        assert set(telegrams(events)) == {LONG}


def test_a_cut_amber_frame_is_refused_even_if_the_checksum_fits():
    parser, stick = amber(True, False)
    second = stick.frame(LONG, -70)
    merged = stick.frame(SHORT[:-4] + second[:4], -70)
    whole = stick.frame(SHORT[:-5] + bytes([SHORT[-5] ^ merged[-1] ^ second[4]]) + second[:4], -70)
    assert whole[-5:] == second[:5]
    assert telegrams(parse(parser(), whole[:-5], second)) == [LONG]


@pytest.mark.parametrize("form", ["im871a", "iu891a", "cul_a", "cul_b", "amber_framed_rssi"])
def test_a_wrong_bit_counts_as_one_damaged_telegram(form):
    parser, stick = FORMS[form]
    frame = bytearray(stick.frame(SHORT, -70))
    frame[-8] ^= 1
    events = parse(parser(), bytes(frame), stick.frame(LONG, -70))
    assert events[0] is Loss.DAMAGED
    assert telegrams(events) == [LONG]
    assert len(events) == 2


@pytest.mark.parametrize(
    ("buffer", "loss"), [(298, Loss.CUT_OFF), (127, Loss.CUT_OFF), (30, Loss.DAMAGED)]
)
def test_a_line_that_overran_the_nanocul_is_told_apart(buffer, loss):
    assert parse(CulParser(), Cul(Line(), buffer=buffer).frame(LONG, -70)) == [loss]


def test_no_telegram_is_given_before_the_output_form_is_known():
    assert parse(AmberParser(), Amber(Line()).frame(SHORT, -70)) == []
    assert parse(Rc1180Parser(), Rc1180(Line()).frame(SHORT, -70)) == []


@every_form
def test_endless_noise_is_not_kept(parser, stick):
    for noise in (b"A", b"\xff\x03", b"\xa5\xc2", b"\xf0\x44"):
        reader = parser()
        reader.feed(noise * 1500)
        assert reader.held <= 1025


@every_form
@settings(max_examples=50)
@given(data=st.data())
def test_any_bytes_give_events_and_reading_goes_on(parser, stick, data):
    good = stick.frame(AWKWARD, -70)
    part = st.builds(lambda a, b: good[a:b], st.integers(0, 4), st.integers(0, len(good)))
    pieces = data.draw(st.lists(st.binary(max_size=40) | part, max_size=8))
    reader = parser()
    events = parse(reader, *pieces)
    assert events == parse(parser(), b"".join(pieces))
    assert all(telegram[0] == len(telegram) - 1 for telegram in telegrams(events))
    assert telegrams(parse(reader, good)) == [AWKWARD]
