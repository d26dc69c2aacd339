"""Finding out what is on the port that a person chose."""

from typing import NamedTuple

from ..link import LinkError
from ..port import Port, is_plain_gateway
from .events import Reception
from .stick import NoAnswerError
from .stick_receiver import STICKS
from .stream import Stream
from .text import TextParser
from .text_receivers import TEXT_BAUD

TEXT = "text"
# Seconds. Most meters send more often than this.
LISTEN_FOR_TEXT = 20.0

# Each probe is noise to the other kinds, so the stick with most to lose is asked first:
# - noise can put an RC1180 in its configuration mode, and its own probe is two bytes;
# - a CUL would run earlier noise as a command when a line end comes, and `e` wipes it;
# - an Amber hears the short probes as one byte, but could transmit the iU891A's long one.
_ORDER = ("rc1180", "cul", "im871a", "amb8465", "iu891a")
# An Amber keeps whatever speed other software has stored in it.
_OTHER_AMBER_BAUDS = (115200, 56000, 38400, 19200, 4800, 2400, 1200)


class Detected(NamedTuple):
    """A key of `STICKS`, or `TEXT`, and the speed at which it answered."""

    kind: str
    baud: int


async def detect(url: str, baud: int | None = None) -> Detected:
    """Probe one port: at each kind's own speed, or only at `baud` if that is given."""
    probes = [Detected(kind, baud or STICKS[kind].baud) for kind in _ORDER]
    probes.append(Detected(TEXT, baud or TEXT_BAUD))
    if not baud and not is_plain_gateway(url):
        probes += [Detected("amb8465", other) for other in _OTHER_AMBER_BAUDS]
    port = await Port.open(url, probes[0].baud)
    try:
        detector = _Detector(port)
        for probe in probes:
            if found := await detector.run(probe):
                return found
    finally:
        await port.close()
    raise LinkError("stick_unknown", name=port.name)


class _Detector:
    """Sends probes, and all the while watches for telegrams as text."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._text = TextParser()
        self._saw_text = False

    async def run(self, probe: Detected) -> Detected | None:
        try:
            await self._port.set_baud(probe.baud)
        except LinkError:
            return None  # Then no stick is reached through this port at that speed.
        if probe.kind == TEXT:
            await self._wait_for_text()
        elif await self._answers(probe.kind):
            return probe
        return Detected(TEXT, probe.baud) if self._saw_text else None

    async def _answers(self, kind: str) -> bool:
        stick = STICKS[kind](self._port, lambda event: None)
        stick.stream.on_bytes = self._watch
        try:
            await stick.identify()
        except NoAnswerError:
            return False
        return True

    async def _wait_for_text(self) -> None:
        stream = Stream(self._port, TextParser(), lambda event: None)
        stream.on_bytes = self._watch
        deadline = stream.now() + LISTEN_FOR_TEXT
        while not self._saw_text and stream.now() < deadline:
            await stream.read(deadline)

    def _watch(self, data: bytes) -> None:
        self._saw_text |= any(isinstance(event, Reception) for event in self._text.feed(data))
