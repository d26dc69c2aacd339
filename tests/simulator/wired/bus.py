"""The two wires, the level converter, and the faults of a gateway."""

import asyncio
from collections import deque
from math import inf

BITS = 11
# Bytes reach the host in bursts this long, as from a USB adapter.
BURST = 0.016
# The longest that any maker wants the master to wait after an answer.
REQUIRED_PAUSE = 0.02
_KEPT_FRAMES = 50_000


class Bus:
    """Puts meters behind a line. Every attribute may be changed at any time.

    Use it in a `with` block, or call `close`.
    """

    def __init__(
        self, line, meters, baud=2400, *, timed=True, echo=False, stray=b"", latency=0, split=None
    ):
        self.line = line
        self.meters = list(meters)
        self.baud = baud
        self.timed = timed  # Whether bytes and meters take their real time.
        self.echo = echo
        self.stray = stray  # Sent after every request, ahead of any answer.
        self.latency = latency  # Seconds that a gateway holds back all bytes from the bus.
        self.split = split  # (size, pause): a gateway sends an answer in such pieces.
        self.packed = False  # A gateway sends nothing until the answer is complete.
        self.breaks = False  # The converter cuts a collision short, and the host reads one 00.
        self.tamper = lambda request, answer: answer  # Damages or drops answers.
        self.frames = deque(maxlen=_KEPT_FRAMES)  # Every whole frame from the master.
        self.busy_time = 0.0  # The bytes' own time plus the reply delays and required pauses.
        self._loop = asyncio.get_running_loop()
        self._incoming = bytearray()
        self._outgoing = deque()
        self._timer = self._next_push = None
        self._answered_at = -inf
        self._hung_client = None
        line.on_data = self._receive

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.line.on_data = lambda data: None
        self._outgoing.clear()
        for timer in filter(None, (self._timer, self._next_push)):
            timer.cancel()

    def hang(self):
        """The gateway keeps its present connection open, but passes nothing on it."""
        self._hung_client = self.line.client

    def push(self, data, every):
        """Send bytes unasked from now on, as a customer port does."""
        self._send(data, self._loop.time(), BITS / self.baud)
        self._next_push = self._loop.call_later(every, self.push, data, every)

    @property
    def commands(self):
        """The SND_UD frames that were not selections."""
        return [frame for frame in self.frames if frame[0] == 0x68 and frame[6] != 0x52]

    def _receive(self, data):
        if self._hung_client and self._hung_client is self.line.client:
            return
        if not data.strip(b"\x55") and len(data) > 1:
            self._flicker(len(data))
        elif self.line.has_parity is not False:
            self._take_frames(data)

    def _flicker(self, count):
        """Bytes of 55 are an unbroken 0101 pattern, unless a parity bit breaks it."""
        if not self.line.has_parity:
            for meter in self.meters:
                meter.see_flicker(count * (BITS - 1) / (self.line.baud or self.baud))

    def _take_frames(self, data):
        self._incoming += data
        while len(self._incoming) >= 5:
            is_long = self._incoming[0] == 0x68
            size = self._incoming[1] + 6 if is_long else 5
            if len(self._incoming) < size:
                return
            frame = bytes(self._incoming[:size])
            body = frame[4 if is_long else 1 : -2]
            if frame[0] in (0x10, 0x68) and frame[-2:] == bytes([sum(body) & 0xFF, 0x16]):
                del self._incoming[:size]
                self._carry(frame, body)
            else:
                del self._incoming[0]

    def _carry(self, frame, body):
        self.frames.append(frame)
        baud = self.line.baud or self.baud
        pause = self._loop.time() - self._answered_at
        answers = [
            (meter.reply_delay, answer)
            for meter in self.meters
            if (meter.baud or self.baud) == baud
            and meter.needs_pause <= max(pause, 0)
            and (answer := meter.hear(*body[:3], body[3:]))
        ]
        delay = min((delay for delay, _ in answers), default=0)
        heard = b"\x00" if self.breaks and len(answers) > 1 else _overlay(answers, baud)
        answer = self.tamper(frame, heard) or b""
        self.busy_time += (len(frame) + len(answer)) * BITS / baud + delay
        byte_time = BITS / baud if self.timed else 0
        if answer:
            self.busy_time += REQUIRED_PAUSE
            took = (len(frame) + len(answer)) * byte_time + (delay if self.timed else 0)
            self._answered_at = self._loop.time() + took
        start = self._loop.time() + self.latency
        if self.echo:
            self._send(frame, start, byte_time)
        start += len(frame) * byte_time
        self._send(self.stray, start, byte_time)
        self._send(answer, start + (delay if self.timed else 0), byte_time)

    def _send(self, data, start, byte_time):
        whole = self.packed or not byte_time
        size, pause = self.split or (1000 if whole else max(1, int(BURST / byte_time)), 0)
        for count, offset in enumerate(range(0, len(data), size)):
            piece = data[offset : offset + size]
            due = start + max((offset + len(piece)) * byte_time, count * pause)
            self._outgoing.append((due, piece))
        if self._outgoing and not self._timer:
            self._timer = self._loop.call_at(self._outgoing[0][0], self._deliver)

    def _deliver(self):
        self.line.write(self._outgoing.popleft()[1])
        self._timer = None
        if self._outgoing:
            self._timer = self._loop.call_at(self._outgoing[0][0], self._deliver)


def _overlay(answers, baud):
    """What a UART makes of several answers: any meter that sends a zero bit wins."""
    if len(answers) == 1:
        return answers[0][1]
    zeros = 0
    for delay, answer in answers:
        waveform = 0
        for byte in reversed(answer):
            character = byte << 1 | (byte.bit_count() & 1) << 9 | 1 << 10
            waveform = waveform << BITS | character ^ 0x7FF
        zeros |= waveform << round(delay * baud)
    heard = bytearray()
    while zeros:
        zeros //= zeros & -zeros  # On to the next start bit.
        heard.append(~zeros >> 1 & 0xFF)
        zeros >>= BITS
    return bytes(heard)
