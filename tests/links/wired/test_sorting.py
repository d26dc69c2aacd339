from hypothesis import given
from hypothesis import strategies as st

from custom_components.mbus.protocol.frames import parse_long_frame, sort_bytes

REPLY = bytes.fromhex("68 04 04 68 08 01 70 E5 5E 16")
ECHOES = bytes.fromhex("10 40 E5 25 16  68 04 04 68 73 01 50 E5 A9 16")
PIECES = st.binary(max_size=12) | st.sampled_from([REPLY, ECHOES, REPLY[:5], b"\x68\x00\x00\x68"])


def test_e5_counts_only_outside_frames():
    assert sort_bytes(b"\x00" + ECHOES + REPLY + b"\xe5") == ([REPLY], 1, b"\x00")


@given(st.lists(PIECES).map(b"".join))
def test_any_bytes_give_only_whole_replies(data):
    frames = sort_bytes(data + REPLY).frames
    assert frames[-1] == REPLY
    assert all(not parse_long_frame(frame).control & 0x40 for frame in frames)
