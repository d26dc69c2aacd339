"""Würth's AMB8465."""

from .base import Stick, cc1101_rssi

_RECEIVING_MODES = {0x03: "s1", 0x08: "t1", 0x09: "c1_t1", 0x0E: "c1"}


def _frame(command, payload):
    frame = bytes((0xFF, command, len(payload))) + payload
    checksum = 0
    for byte in frame:
        checksum ^= byte
    return frame + bytes([checksum])


class Amber(Stick):
    """`framed` and `adds_rssi` are the two stored settings that make the four output forms."""

    baud = 9600
    input_timeout = 2.0  # A stored setting. Taken as long as the RC1180's, to be strict.

    def __init__(self, line, baud=None, framed=True, adds_rssi=True):
        super().__init__(line, baud)
        self.framed = framed
        self.adds_rssi = adds_rssi

    def frame(self, telegram, rssi):
        content = telegram[1:] + (bytes([cc1101_rssi(rssi)]) if self.adds_rssi else b"")
        return _frame(0x03, content) if self.framed else bytes([len(content)]) + content

    def _take(self, data):
        if data[0] != 0xFF:  # The length of a packet to transmit.
            if len(data) <= data[0]:
                return 0
            if data[0]:
                self.harm.append("transmission")
            return 1 + data[0]
        if len(data) < 3 or len(data) < (size := data[2] + 4):
            return 0
        command, payload = data[1], data[3 : size - 1]
        if _frame(command, payload) == data[:size] and (reply := self._answer(command, payload)):
            self._send(_frame(command | 0x80, reply))
        return size

    def _answer(self, command, payload):
        match command:
            case 0x0B:
                return bytes.fromhex("27004D12")
            case 0x0C:
                return bytes((2, 6, 0))
            case 0x0A:
                settings = bytearray(b"\xff" * 120)
                settings[0x05], settings[0x45] = self.framed, self.adds_rssi
                part = settings[payload[0] : payload[0] + payload[1]]
                return bytes((payload[0], len(part))) + part
            case 0x04:
                self.mode = _RECEIVING_MODES.get(payload[0])
                return b"\x00"
            case 0x00:
                self.harm.append("transmission")
            case 0x06 | 0x09 | 0x10 | 0x11:
                self.harm.append("flash write")
        return None
