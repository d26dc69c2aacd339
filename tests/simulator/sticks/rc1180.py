"""Radiocrafts' RC1180-MBUS."""

from .base import Stick

_MODES = {0x01: "t1", 0x03: "s1", 0x09: "c1", 0x0A: "c1_t1"}
_LONGEST_PACKET = 0xF6


class Rc1180(Stick):
    baud = 19200
    input_timeout = 2.0

    def __init__(self, line, baud=None, adds_rssi=True, output_form=0):
        super().__init__(line, baud)
        self.adds_rssi = adds_rssi
        self.output_form = output_form
        self.configuring = False
        self._command = None

    def restart(self):
        super().restart()
        self.configuring, self._command = False, None

    def hear(self, telegram, rssi=-70, mode="t1"):
        return not self.configuring and super().hear(telegram, rssi, mode)

    def frame(self, telegram, rssi):
        content = telegram[1:] + (bytes([round(-2 * rssi)]) if self.adds_rssi else b"")
        return bytes([len(content)]) + content

    def _take(self, data):
        if self.configuring:
            self._configure(data[:1])
        elif data[0] == 0:
            self.configuring = True
            self._send(b">")
        elif data[0] <= _LONGEST_PACKET:
            if len(data) <= data[0]:
                return 0
            self.harm.append("transmission")
            return 1 + data[0]
        return 1

    def _configure(self, byte):
        command, self._command = self._command, None
        if command == b"G":
            self.mode = _MODES.get(byte[0])
        elif command:
            pass
        elif byte == b"X":
            self.configuring = False
            return
        elif byte == b"0":
            self._send(self._settings())
        elif byte in b"GI":
            self._command = byte
        elif byte in b"MBK@":
            self.harm.append("flash write")
        else:
            return
        self._send(b">")

    def _settings(self):
        settings = bytearray(b"\xff" * 256)
        settings[0x05], settings[0x36] = self.adds_rssi, self.output_form
        settings[0x10] = ord(">")  # The prompt can be a setting's value too.
        name = b"RC1180-MBUS3,2.00,3.15"
        settings[0x61 : 0x61 + len(name)] = name
        return bytes(settings)
