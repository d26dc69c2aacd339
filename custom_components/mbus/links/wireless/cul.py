"""CUL and nanoCUL with culfw: lines of text, and frames in hex with their link CRCs."""

import re

from ...protocol.errors import MalformedError
from ...protocol.radio_frames import format_a_size, format_b_size, strip_format_a, strip_format_b
from ..link import LinkError
from .events import Event, Loss, Reception, Reply, cc1101_dbm
from .parser import SeparatedParser
from .stick import Mode, NoAnswerError, Stick, StickFacts

IDENTIFY = b"V\r\n"
ADD_RSSI = b"X21\r\n"
# The request and its reply. There is no mode for C1 alone.
MODES = {
    Mode.C1_T1: (b"brc\r\n", b"CMODE"),
    Mode.C1: (b"brc\r\n", b"CMODE"),
    Mode.T1: (b"brt\r\n", b"TMODE"),
    Mode.S1: (b"brs\r\n", b"SMODE"),
}

_VERSION, _UNKNOWN_COMMAND, _RADIO_OFF = b"V", b"?", b"OFF"
_FRAME = re.compile(rb"b(Y?)([0-9A-F]{2,})$")
_FORMATS = {b"": (format_a_size, strip_format_a), b"Y": (format_b_size, strip_format_b)}
_SIGNAL_DIGITS = 4  # Link quality and RSSI.
# Every build's buffer holds this many digits, so a shorter line has another fault.
_SMALLEST_BUFFER = 100


class CulParser(SeparatedParser):
    """Reads a CUL's output."""

    separator = b"\n"
    longest = 1024

    def _parse(self, piece: bytes) -> Event | None:
        line = piece.strip()
        if frame := _FRAME.search(line):
            return _reception(frame[1], frame[2].decode())
        if line.startswith(b"b"):
            return Loss.DAMAGED
        word, _, rest = line.partition(b" ")
        return Reply(word, rest) if word else None


def _reception(format_mark: bytes, digits: str) -> Reception | Loss:
    size_of, strip = _FORMATS[format_mark]
    end = 2 * size_of(int(digits[:2], 16))
    if len(digits) < end:
        return Loss.CUT_OFF if len(digits) >= _SMALLEST_BUFFER else Loss.DAMAGED
    try:
        telegram = strip(bytes.fromhex(digits[:end]))
    except MalformedError:
        return Loss.DAMAGED
    has_signal = len(digits) == end + _SIGNAL_DIGITS
    return Reception(telegram, cc1101_dbm(int(digits[-2:], 16)) if has_signal else None)


class Cul(Stick):
    """Sets up a CUL or nanoCUL."""

    baud = 38400
    parser = CulParser
    boot_time = 2.0  # Opening the port resets an Arduino.

    async def identify(self) -> StickFacts:
        """Read the version line, such as `V 1.67 nanoCUL868`."""
        reply = await self._ask(IDENTIFY, _VERSION, _UNKNOWN_COMMAND)
        if reply.code == _UNKNOWN_COMMAND:  # Stray bytes stood in front of the request.
            reply = await self._ask(IDENTIFY, _VERSION)
        words = reply.payload.decode("ascii", "replace").split()
        if model := next((word for word in words if "CUL" in word), None):
            return StickFacts(model, words[0])
        raise NoAnswerError(self.stream.port.name)

    async def listen(self, mode: Mode) -> bool:
        """Ask for RSSI first, because that takes some builds out of their mode."""
        request, accepted = MODES[mode]
        reply = await self._ask(ADD_RSSI + request, accepted, _RADIO_OFF, _UNKNOWN_COMMAND)
        if reply.code == _UNKNOWN_COMMAND:
            raise LinkError("stick_firmware", name=self.stream.port.name)
        return reply.code == accepted
