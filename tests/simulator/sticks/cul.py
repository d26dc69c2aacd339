"""A nanoCUL with culfw."""

import re

from .air import format_a, format_b
from .base import Stick, cc1101_rssi

_MODES = {b"brc": ("c1_t1", b"CMODE"), b"brt": ("t1", b"TMODE"), b"brs": ("s1", b"SMODE")}


class Cul(Stick):
    """`commands` are the modes that the build has, and `buffer` its longest line."""

    baud = 38400

    def __init__(self, line, baud=None, commands=tuple(_MODES), buffer=1024, sends_format="A"):
        super().__init__(line, baud)
        self.commands = commands
        self.buffer = buffer
        self.sends_format = sends_format
        self.adds_rssi = False

    def restart(self):
        super().restart()
        self.adds_rssi = False

    def frame(self, telegram, rssi):
        start, wrap = (b"b", format_a) if self.sends_format == "A" else (b"bY", format_b)
        frame = wrap(telegram) + (bytes((0x80, cc1101_rssi(rssi))) if self.adds_rssi else b"")
        return (start + frame.hex().upper().encode())[: self.buffer] + b"\r\n"

    def _take(self, data):
        if not (end := re.search(rb"[\r\n]", data)):
            return 0
        if (command := data[: end.start()]) and (reply := self._answer(command)):
            self._send(reply + b"\r\n")
        return end.end()

    def _answer(self, command):
        match command[:1]:
            case b"V":
                return b"V 1.67 nanoCUL868"
            case b"X":
                self.adds_rssi, self.mode = command == b"X21", None
                return None
            case b"b" if self.commands:
                self.mode, reply = _MODES[command] if command in self.commands else (None, b"OFF")
                return reply
            case b"e" | b"W" | b"B":
                self.harm.append("flash write")
                return None
        return b"? (" + command + b" is unknown) Use one of B C e V W X"
