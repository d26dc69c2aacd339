"""What the simulated sticks share."""

import asyncio
from pathlib import Path

from tests.simulator.lines import PtyLine

# The one speed that sticks use and for which a terminal has no name.
_UNNAMED_BAUD = 56000


def resample(data, sent_at, read_at):
    """What a UART makes of bytes that were sent at another speed."""
    levels = [bit for byte in data for bit in (0, *(byte >> n & 1 for n in range(8)), 1)]
    step = sent_at / read_at

    def level(time):
        return levels[int(time)] if time < len(levels) else 1

    received, time = bytearray(), 0
    for edge in range(len(levels)):
        if edge >= time and not levels[edge] and (edge == 0 or levels[edge - 1]):
            received.append(sum(level(edge + (n + 1.5) * step) << n for n in range(8)))
            time = edge + 9.5 * step
    return bytes(received)


def cc1101_rssi(dbm):
    return round((dbm + 74) * 2) & 0xFF


class Stick:
    """A stick on a `Line`. It delivers nothing until the host sets a receiving mode.

    `harm` lists every flash write and transmission that the host has caused.
    """

    baud = None
    input_timeout = None  # Seconds after which the stick forgets an unfinished request.

    def __init__(self, line, baud=None):
        self.line = line
        self.baud = baud or self.baud
        self.mode = None  # "c1_t1", "t1", "c1" or "s1".
        self.silent = False  # Hung: it neither answers nor delivers.
        self.harm = []
        self._input = b""
        self._input_time = 0
        line.on_data = self._on_data

    def hear(self, telegram, rssi=-70, mode="t1"):
        """A meter sends a telegram (L first, no CRCs). Return whether it was delivered."""
        delivers = not self.silent and mode in (self.mode or "").split("_")
        if delivers:
            self._send(self.frame(telegram, rssi))
        return delivers

    def restart(self):
        """Lose all that is in RAM, as after a power cut."""
        self.mode = None
        self.silent = False
        self._input = b""

    def frame(self, telegram, rssi):
        """The bytes that the host gets for a telegram."""
        raise NotImplementedError

    def _take(self, data):
        """Act on the request at the start of `data`. Return its size, or 0 to wait for more."""
        raise NotImplementedError

    def _host_baud(self):
        if isinstance(self.line, PtyLine) and Path(self.line.url).exists():
            return self.line.baud or _UNNAMED_BAUD
        return self.baud

    def _send(self, data):
        if self._host_baud() != self.baud:
            data = resample(data, self.baud, self._host_baud())
        self.line.write(data)

    def _on_data(self, data):
        if self.silent:
            return
        if self._host_baud() != self.baud:
            data = resample(data, self._host_baud(), self.baud)
        now = asyncio.get_running_loop().time()
        if self.input_timeout and now - self._input_time > self.input_timeout:
            self._input = b""
        self._input_time = now
        self._input += data
        while self._input and (size := self._take(self._input)):
            self._input = self._input[size:]
