"""A meter that keeps to EN 13757-2, with whatever records it is given."""

import zlib

from .records import current, now

ACK = b"\xe5"
BAUD_CODES = {0xB8 + step: 300 << step for step in range(8)}


def long_frame(body):
    return bytes([0x68, len(body), len(body), 0x68, *body, sum(body) & 0xFF, 0x16])


class Meter:
    """Give `records` (a list of bytes) or `telegrams` (a list of such lists).

    Any record may be a function. Every attribute may be changed at any time.
    """

    bauds = tuple(BAUD_CODES.values())

    def __init__(
        self,
        id="12345678",
        maker="ABC",
        version=1,
        medium=7,
        *,
        primary=0,
        records=(),
        telegrams=None,
        baud=None,
        always_more=False,
        ration=None,
        dead=False,
        reply_delay=None,
        needs_pause=0,
        ack=ACK,
    ):
        self.id, self.maker, self.version, self.medium = id, maker, version, medium
        self.primary = primary
        self.telegrams = telegrams or [list(records)]
        self.baud = baud  # None is the bus's.
        self.always_more = always_more
        self.ration = ration  # Seconds after a readout in which it refuses the next.
        self.dead = dead
        # No two meters are equally quick.
        self.reply_delay = reply_delay or 0.015 + zlib.crc32(f"{id}{maker}".encode()) % 300 / 1e4
        self.needs_pause = needs_pause  # It misses a frame that follows an answer any sooner.
        self.ack = ack  # What its E5 looks like by the time it reaches the master.
        self.restarts_on_selection = True  # Otherwise only SND_NKE makes it start afresh.
        self.replies = {}  # By CI: the records that answer such a command in place of E5.
        self.status = 0
        self.application_error = None  # A code that is sent with CI 70 in place of data.
        self.alarm = None  # The byte that answers REQ_UD1.
        self.selected = False
        self.access_number = 0
        self.reads = 0  # Readouts asked for, refused ones too.
        self.commands = []  # (CI, data) of every SND_UD obeyed, but for selections.
        self._last_readout = None
        self._restart()

    @property
    def records(self):
        return self.telegrams[0]

    @records.setter
    def records(self, records):
        self.telegrams = [list(records)]

    def hear(self, control, address, ci=None, data=b""):
        """The answer to a frame, or None."""
        if self.dead:
            return None
        function = control & 0x4F
        if function == 0x43 and address == 0xFD and ci == 0x52:
            self.selected = self._matches(data)
            if self.selected and self.restarts_on_selection:
                self._restart()
            return self.ack if self.selected else None
        if not (self.selected if address == 0xFD else address in (self.primary, 0xFE, 0xFF)):
            return None
        answer = self._answer(function, control, address, ci, data)
        if address == 0xFF:
            return None
        return self.ack if answer == ACK else answer

    def see_flicker(self, seconds):
        """An optical head begins to send that much of the pattern 0101."""

    def parts(self):
        """The records of each telegram of a readout, as they are now."""
        return [b"".join(map(current, records)) for records in self.telegrams]

    def obey(self, address, ci, data):
        """Carry out a command. Return whether to acknowledge it."""
        if BAUD_CODES.get(ci) in self.bauds:
            self.baud = BAUD_CODES[ci]
        elif ci == 0x51 and data[:2] == b"\x01\x7a" and len(data) == 3 and data[2] <= 250:
            self.primary = data[2]
        elif ci == 0x51 and data[:2] == b"\x0c\x79" and len(data) == 6:
            self.id = data[:1:-1].hex().upper()
        return True

    def _answer(self, function, control, address, ci, data):
        if function == 0x40:
            self._restart()
            self.selected &= address != 0xFD
            return ACK
        if function == 0x4A:
            alarm = self.alarm
            return ACK if alarm is None else long_frame([0x08, self.primary, 0x71, alarm])
        if self._is_repeat(control):
            return self._last_answer
        if function == 0x4B:
            self._last_answer = self._next_telegram()
        elif function == 0x43 and ci in self.replies:
            self._last_answer = self._telegram(b"".join(map(current, self.replies[ci])))
        elif function == 0x43 and self.obey(address, ci, data):
            self.commands.append((ci, data))
            self._last_answer = ACK
        else:
            self._last_answer = None
        return self._last_answer

    def _restart(self):
        self._fcb = None  # The first request is new, whichever FCB it has.
        self._last_answer = None
        self._unsent = []

    def _is_repeat(self, control):
        if not control & 0x10:
            return False
        before, self._fcb = self._fcb, control & 0x20
        return before == self._fcb

    def _next_telegram(self):
        if self.application_error is not None:
            return long_frame([0x08, self.primary, 0x70, self.application_error])
        if not self._unsent:
            self.reads += 1
            if self.ration and self._last_readout and now() < self._last_readout + self.ration:
                return None
            self._last_readout = now()
            self._unsent = self.parts()
        records = self._unsent.pop(0)
        return self._telegram(records + self._ending())

    def _telegram(self, records):
        header = self._address() + bytes([self.access_number, self.status, 0, 0])
        self.access_number = (self.access_number + 1) % 256
        return long_frame(bytes([0x08, self.primary, 0x72]) + header + records)

    def _ending(self):
        return b"\x1f" if self._unsent or self.always_more else b""

    def _address(self):
        maker = sum(ord(c) - 64 << shift for c, shift in zip(self.maker, (10, 5, 0), strict=True))
        tail = bytes([maker & 0xFF, maker >> 8, self.version, self.medium])
        return bytes.fromhex(self.id)[::-1] + tail

    def _matches(self, mask):
        own = self._address()
        digits = zip(mask[:4].hex(), own[:4].hex(), strict=False)
        others = zip(mask[4:], own[4:], strict=False)
        return all(a in ("f", b) for a, b in digits) and all(a in (0xFF, b) for a, b in others)
