"""Names that scripts written for release 0.1.0 may import."""

from custom_components.mbus.links.wired.dialogue import SELECTED, SND_NKE, is_acknowledged
from custom_components.mbus.protocol.frames import sort_bytes


def test_what_has_left_the_dialogue_can_still_be_imported_from_it():
    assert (SELECTED, SND_NKE) == (0xFD, 0x40)
    assert is_acknowledged(sort_bytes(b"\xe5"))
