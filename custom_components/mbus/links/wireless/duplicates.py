"""Copies of a telegram, from repeaters or from several radios."""

from collections import OrderedDict

from ...protocol.envelope import PLAIN_ELLS, SESSION_ELLS
from ...protocol.radio_frames import LINK_HEADER

# Seconds. Repeaters wait up to 25 s. An idle meter may send the same bytes for hours, and
# must still be seen to be alive.
WINDOW = 30.0
MOST_REMEMBERED = 8192

_SHORT_HEADER, _LONG_HEADER = b"\x7a", b"\x72"
_REPEATER_BITS = 0x03  # In the low byte of the configuration word.


class DuplicateFilter:
    """Remembers the telegrams of the last `WINDOW` seconds."""

    def __init__(self) -> None:
        self._first_heard: OrderedDict[int, float] = OrderedDict()

    def is_copy(self, telegram: bytes, now: float) -> bool:
        """Whether it was heard just before. `now` is the event loop's time."""
        heard = self._first_heard
        while heard and now - next(iter(heard.values())) >= WINDOW:
            heard.popitem(last=False)
        key = hash(_essence(telegram))
        if key in heard:
            return True
        if len(heard) >= MOST_REMEMBERED:
            heard.popitem(last=False)
        heard[key] = now
        return False


def _essence(telegram: bytes) -> bytes:
    """The meter's address and its message, without what a repeater may change."""
    address, rest = telegram[2:LINK_HEADER], telegram[LINK_HEADER:]
    ci = rest[0] if rest else 0
    if ci in SESSION_ELLS:
        return address + rest[3:]
    rest = rest[PLAIN_ELLS.get(ci, 0) :]
    if rest[:1] == _LONG_HEADER:
        address, rest = rest[5:7] + rest[1:5] + rest[7:9], _SHORT_HEADER + rest[9:]
    if rest[:1] == _SHORT_HEADER and len(rest) > 3:
        rest = rest[:3] + bytes([rest[3] & ~_REPEATER_BITS]) + rest[4:]
    return address + rest
