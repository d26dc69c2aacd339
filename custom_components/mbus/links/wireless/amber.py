"""Würth (Amber) AMB8465 and Metis: FF, command, length, payload, XOR; or bare telegrams."""

from functools import reduce
from operator import xor

from .events import Event, Reply, cc1101_dbm, heard
from .parser import INCOMPLETE, NO_FRAME, BareParser, Match
from .stick import Mode, Stick, StickFacts

_START = b"\xff"
_TELEGRAM, _MODE_SET, _SETTINGS, _SERIAL, _FIRMWARE = b"\x03", b"\x84", b"\x8a", b"\x8b", b"\x8c"
_STARTS = {_START + code for code in (_TELEGRAM, _MODE_SET, _SETTINGS, _SERIAL, _FIRMWARE)}
# Places in the reply with all settings, which opens with their first address and count.
_FRAMED_AT, _RSSI_AT = 2 + 0x05, 2 + 0x45
# A collector's modes. The codes that the manual calls S1, T1 and C1 are for transmitting.
_MODES = {Mode.S1: 0x03, Mode.T1: 0x08, Mode.C1_T1: 0x09, Mode.C1: 0x0E}


def _request(command: int, *payload: int) -> bytes:
    frame = _START + bytes((command, len(payload), *payload))
    return frame + bytes([reduce(xor, frame)])


IDENTIFY = _request(0x0B)
READ_FIRMWARE = _request(0x0C)
READ_SETTINGS = _request(0x0A, 0x00, 0x80)


def set_mode(mode: Mode) -> bytes:
    """In RAM only."""
    return _request(0x04, _MODES[mode])


class AmberParser(BareParser):
    """Reads all four output forms: framed or bare, with or without RSSI.

    Which one a stick uses is in its flash. The parser learns it from the reply to
    `READ_SETTINGS`, and gives no telegram before: its last byte could be data or RSSI.
    """

    def __init__(self, *, framed: bool = True, has_rssi: bool | None = None) -> None:
        super().__init__()
        self._framed = framed
        self._has_rssi = has_rssi

    def _starts_frame(self, data: bytes) -> bool:
        return data[:2] in _STARTS or (not self._framed and super()._starts_frame(data))

    def _match(self, data: bytes, *, ended: bool) -> Match:
        if data[:2] not in _STARTS:
            return super()._match(data, ended=ended)
        if len(data) < 3 or len(data) < (size := data[2] + 4):
            return INCOMPLETE
        if reduce(xor, data[:size]):
            return NO_FRAME
        code, payload = data[1:2], data[3 : size - 1]
        if code != _TELEGRAM:
            return Match(size, self._reply(code, payload))
        match = Match(size, self._telegram(payload))
        # One in 256 frames that were cut off and filled up from the next passes the XOR.
        if _START + _TELEGRAM in data[2:size] + _TELEGRAM:
            return self._confirm(match, data, ended=ended)
        return match

    def _reply(self, code: bytes, payload: bytes) -> Reply | None:
        if code == _SETTINGS:
            if len(payload) <= _RSSI_AT or payload[0] != 0:
                return None
            self._framed, self._has_rssi = payload[_FRAMED_AT] == 1, payload[_RSSI_AT] == 1
        return Reply(code, payload)

    def _telegram(self, content: bytes) -> Event | None:
        if self._has_rssi is None:
            return None
        if self._has_rssi and content:
            return heard(content[:-1], cc1101_dbm(content[-1]))
        return heard(content, None)


class Amber(Stick):
    """Sets up an AMB8465, AMB8665 or Metis."""

    baud = 9600
    parser = AmberParser

    async def identify(self) -> StickFacts:
        """Read the serial number and firmware."""
        serial = await self._ask(IDENTIFY, _SERIAL)
        reply = await self._try(READ_FIRMWARE, _FIRMWARE)
        firmware = ".".join(map(str, reply.payload)) if reply else None
        return StickFacts("AMB8465 / Metis", firmware, serial.payload.hex().upper())

    async def listen(self, mode: Mode) -> bool:
        """Let the parser see the output form, and set the mode."""
        await self._ask(READ_SETTINGS, _SETTINGS)
        return (await self._ask(set_mode(mode), _MODE_SET)).payload == b"\x00"
