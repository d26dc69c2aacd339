"""IMST's iM871A and iU891A-XL."""

from .base import Stick


def _crc(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return (crc ^ 0xFFFF).to_bytes(2, "little")


class Im871a(Stick):
    baud = 57600
    input_timeout = 1.0
    # The sizes of the settings that each bit of the two masks stands for.
    _SETTING_SIZES = ((1, 1, 1, 2, 4, 1, 1, 1), (1,) * 8)

    def __init__(self, line, baud=None, firmware=0x16):
        super().__init__(line, baud)
        self.firmware = firmware
        self.adds_rssi = False

    def restart(self):
        super().restart()
        self.adds_rssi = False

    def frame(self, telegram, rssi):
        if self.adds_rssi:
            return self._frame(0xC2, 3, telegram[1:], bytes([round((rssi + 380 / 3) * 15 / 8)]))
        return self._frame(0x82, 3, telegram[1:])

    def _frame(self, control, message, payload=b"", extra=b""):
        body = bytes((control, message, len(payload))) + payload + extra
        return b"\xa5" + body + _crc(body)

    def _take(self, data):
        if data[0] != 0xA5:
            return 1
        if len(data) < 4 or len(data) < (size := 4 + data[3] + 2 * (data[1] >> 7)):
            return 0
        match data[1] & 0x0F, data[2]:
            case 1, 0x0F:
                info = bytes((0x33, 0, self.firmware, 1)) + (0x4A21).to_bytes(4, "little")
                self._send(self._frame(0x81, 0x10, info))
            case 1, 0x03:
                self._configure(data[4 : 4 + data[3]])
                self._send(self._frame(0x81, 0x04))
            case 1, 0x09:
                self.harm.append("factory reset")
            case 2, _:
                self.harm.append("transmission")
        return size

    def _configure(self, payload):
        if payload[0]:
            self.harm.append("flash write")
        settings, at = {}, 1
        for group, sizes in enumerate(self._SETTING_SIZES):
            mask, at = payload[at], at + 1
            for bit, size in enumerate(sizes):
                if mask >> bit & 1:
                    settings[group, bit], at = payload[at], at + size
        modes = {0: "s1", 3: "t1", 6: "c1", 7: "c1", 10: "c1_t1" if self.firmware > 0x13 else None}
        self.mode = None if settings.get((0, 0)) else modes.get(settings.get((0, 1)))
        self.adds_rssi = bool(settings.get((1, 4), self.adds_rssi))


class Iu891a(Stick):
    baud = 115200

    def __init__(self, line, baud=None, config_size=11):
        super().__init__(line, baud)
        # Radio off, the address filter on and reports off: all three need changing.
        self._stored = bytes.fromhex("00 0D00 0000 3200 A0BB0D00")[:config_size]
        self.config = self._stored

    def restart(self):
        super().restart()
        self.config = self._stored
        self._send(self._frame(b"\x01\x00"))

    def frame(self, telegram, rssi):
        return self._frame(b"\x09\x20" + bytes(6) + bytes((2, round(rssi) & 0xFF)) + telegram)

    def _frame(self, message):
        message += _crc(message)
        escapes = {0xC0: b"\xdb\xdc", 0xDB: b"\xdb\xdd"}
        return b"\xc0" + b"".join(escapes.get(byte, bytes([byte])) for byte in message) + b"\xc0"

    def _take(self, data):
        if (end := data.find(0xC0)) < 0:
            return 0
        message = data[:end].replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")
        if len(message) >= 4 and _crc(message[:-2]) == message[-2:]:
            reply = self._answer(message[0], message[1], message[2:-2])
            self._send(self._frame(bytes((message[0], message[1] + 1)) + reply))
        return end + 1

    def _answer(self, endpoint, message, payload):
        match endpoint, message:
            case 1, 3:
                return b"\x00\x6e" + (0x0C07).to_bytes(4, "little") + bytes(8)
            case 1, 5:
                return b"\x00\x09\x01\x20\x0001.01.2024WMBus"
            case 9, 1:
                return b"\x00" + self.config
            case 9, 3 if len(payload) == len(self.config):
                self.config = payload
                modes = {1: "s1", 2: "t1", 3: "c1_t1", 5: "c1"}
                self.mode = modes.get(payload[0]) if payload[1] & 3 == 2 else None
                return b"\x00"
            case 9, 0x07 | 0x09 | 0x17:
                self.harm.append("flash write")
        return b"\x02"
