"""IMST iU891A-XL: endpoint, message id, payload and CRC, in SLIP frames."""

from .events import Event, Loss, Reply, heard
from .imst import host_crc
from .parser import SeparatedParser
from .stick import Mode, NoAnswerError, Stick, StickFacts

_END = b"\xc0"
_ESCAPE = b"\xdb"
_ESCAPED_END = b"\xdb\xdc"
_ESCAPED_ESCAPE = b"\xdb\xdd"
_WAKE_UP = 30 * _END
_TELEGRAM = b"\x09\x20"
_IDENTITY, _FIRMWARE, _CONFIG, _CONFIGURED = b"\x01\x04", b"\x01\x06", b"\x09\x02", b"\x09\x04"
_OK = b"\x00"
_RSSI_AT, _LENGTH_AT = 7, 8
_FILTER_ADDRESSES, _REPORT_TELEGRAMS = 0x01, 0x02
_MODES = {Mode.S1: 0x01, Mode.T1: 0x02, Mode.C1_T1: 0x03, Mode.C1: 0x05}
_MODELS = {0x6E: "iU891A-XL", 0x71: "iU893A-XL", 0x6D: "iM891A-XL", 0xA3: "iM881A-XL"}


def _request(message: bytes) -> bytes:
    message += host_crc(message)
    return _END + message.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END) + _END


IDENTIFY = _request(b"\x01\x03")
READ_FIRMWARE = _request(b"\x01\x05")
READ_CONFIG = _request(b"\x09\x01")


def set_config(config: bytes, mode: Mode) -> bytes:
    """In RAM only: the stick's own settings, changed to report all it hears in that mode."""
    options = config[1] & ~_FILTER_ADDRESSES | _REPORT_TELEGRAMS
    return _request(b"\x09\x03" + bytes((_MODES[mode], options)) + config[2:])


class Iu891aParser(SeparatedParser):
    """Reads an iU891A's output."""

    separator = _END
    longest = 1024  # A payload of 500 bytes, all escaped.

    def _parse(self, piece: bytes) -> Event:
        message = piece.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)
        if len(message) < 4 or host_crc(message[:-2]) != message[-2:]:
            return Loss.DAMAGED
        code, payload = message[:2], message[2:-2]
        if code != _TELEGRAM:
            return Reply(code, payload)
        content = payload[_LENGTH_AT + 1 :]
        if not content or payload[_LENGTH_AT] != len(content):
            return Loss.DAMAGED
        return heard(content, float(int.from_bytes(payload[_RSSI_AT:_LENGTH_AT], signed=True)))


class Iu891a(Stick):
    """Sets up an iU891A-XL."""

    baud = 115200
    parser = Iu891aParser
    restart_code = b"\x01\x00"

    async def identify(self) -> StickFacts:
        """Read the module type, id and firmware."""
        info = await self._read(_WAKE_UP + IDENTIFY, _IDENTITY, at_least=5)
        firmware = None
        if reply := await self._try(READ_FIRMWARE, _FIRMWARE):
            match list(reply.payload):
                case [0, minor, major, *_]:
                    firmware = f"{major}.{minor}"
        return StickFacts(_MODELS.get(info[0], "iU891A-XL"), firmware, info[4:0:-1].hex().upper())

    async def listen(self, mode: Mode) -> bool:
        """Change the active settings, whose length depends on the firmware."""
        config = await self._read(READ_CONFIG, _CONFIG, at_least=3)
        return (await self._ask(set_config(config, mode), _CONFIGURED)).payload == _OK

    async def _read(self, request: bytes, code: bytes, at_least: int) -> bytes:
        payload = (await self._ask(request, code)).payload
        if not payload.startswith(_OK) or len(payload) <= at_least:
            raise NoAnswerError(self.stream.port.name)
        return payload[1:]
