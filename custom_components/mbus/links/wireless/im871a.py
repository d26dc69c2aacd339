"""IMST iM871A: A5, flags and endpoint, message id, length, payload, extras, CRC."""

from .events import Reply, heard
from .imst import host_crc
from .parser import INCOMPLETE, NO_FRAME, CountedParser, Match
from .stick import Mode, NoAnswerError, Stick, StickFacts

IDENTIFY = bytes.fromhex("A5 01 0F 00")

_START = 0xA5
_HEADER = 4
_HAS_CRC, _HAS_RSSI, _HAS_TIME, _ENDPOINT = 0x80, 0x40, 0x20, 0x0F
_CONTROLS = frozenset(_HAS_CRC | endpoint for endpoint in (1, 2, 3, 4))
_TELEGRAM, _IDENTITY, _CONFIGURED = b"\x02\x03", b"\x01\x10", b"\x01\x04"
_MODELS = {0x33: "iM871A", 0x36: "iM170A"}
_FIRST_WITH_BOTH_MODES = 0x14
_OLD_MODES = {Mode.S1: 0x00, Mode.T1: 0x03, Mode.C1: 0x07}
# The C1 codes each name one frame format. The combined mode is known to hear both.
MODES = _OLD_MODES | {Mode.C1: 0x0A, Mode.C1_T1: 0x0A}


def set_mode(code: int) -> bytes:
    """In RAM only: be a collector in that mode, never sleep, add RSSI and no time."""
    return bytes.fromhex(f"A5 01 03 08  00  03 00 {code:02X}  38 00 01 00")


class Im871aParser(CountedParser):
    """Reads an iM871A's output."""

    def _match(self, data: bytes, *, ended: bool) -> Match:
        if data[0] != _START:
            return NO_FRAME
        if len(data) < _HEADER:
            return INCOMPLETE
        _, control, message, length = data[:_HEADER]
        if control & ~(_HAS_RSSI | _HAS_TIME) not in _CONTROLS:
            return NO_FRAME
        end = _HEADER + length + 4 * bool(control & _HAS_TIME) + bool(control & _HAS_RSSI)
        if len(data) < end + 2:
            return INCOMPLETE
        if host_crc(data[1:end]) != data[end : end + 2]:
            return NO_FRAME
        code, payload = bytes((control & _ENDPOINT, message)), data[_HEADER : _HEADER + length]
        if code != _TELEGRAM:
            return Match(end + 2, Reply(code, payload))
        rssi = round(data[end - 1] * 8 / 15 - 380 / 3, 1) if control & _HAS_RSSI else None
        return Match(end + 2, heard(payload, rssi))


class Im871a(Stick):
    """Sets up an iM871A."""

    baud = 57600
    parser = Im871aParser
    _modes = MODES

    async def identify(self) -> StickFacts:
        """Read the module type, firmware and id."""
        info = (await self._ask(IDENTIFY, _IDENTITY)).payload
        if len(info) < 8:
            raise NoAnswerError(self.stream.port.name)
        self._modes = MODES if info[2] >= _FIRST_WITH_BOTH_MODES else _OLD_MODES
        return StickFacts(
            _MODELS.get(info[0], "iM871A"),
            f"{info[2] >> 4}.{info[2] & 0x0F}",
            info[7:3:-1].hex().upper(),
        )

    async def listen(self, mode: Mode) -> bool:
        """Set the mode, if the firmware has it."""
        if mode in self._modes:
            await self._ask(set_mode(self._modes[mode]), _CONFIGURED)
        return mode in self._modes
