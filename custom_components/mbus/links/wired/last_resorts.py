"""What is tried when a search by id finds nobody, so that "no meter" is the truth."""

import re
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ...protocol.frames import ANYONE, SHORTEST_LONG_FRAME
from ..link import LinkError
from ..port import is_plain_gateway
from .master import Master
from .scan import Found, ScanResult, scan_primary, search
from .target import WAKE_UPS, Target

# Where a meter that knows no secondary addressing nearly always is.
_FACTORY_ADDRESSES = (0, 1)
_USUAL_BAUDS = (2400, 9600, 300)
_OPTICAL_BAUD = 2400
_WAKE_UP_TRIES = 2
# Customer ports push every ten seconds, or more often.
_LISTEN_SECONDS = 12
# A master's frame to all, as in Austria, or an HDLC frame up to its LLC bytes, as in Norway.
_DLMS = re.compile(rb"\x68(.)\1\x68[\x53\x73]\xff|\x7e[\xa0-\xaf].{4,14}\xe6\xe7\x00", re.DOTALL)

type _Way = Callable[[], Awaitable[ScanResult]]


@dataclass
class Outcome(ScanResult):
    """What the last resorts have shown."""

    is_talking: bool = False  # Something sends without being asked.
    is_dlms: bool = False


async def try_last_resorts(
    master: Master, searched: ScanResult, on_progress: Callable[[float], None]
) -> Outcome:
    """Go on from a search that found nobody. Stops at the first way that gets any answer."""
    result = searched
    ways: list[_Way]
    if not _is_answer(result):
        ways = [partial(scan_primary, master, _FACTORY_ADDRESSES), *_ways_to_lone_meter(master)]
        result = await _first_answer(ways, lambda share: on_progress(0.4 * share))
    if result.found:
        return Outcome(**vars(result))
    # This comes before the other rates: at 300 baud, every probe would run into a push.
    heard = await _overhear(master, lambda share: on_progress(0.4 + 0.2 * share))
    if _DLMS.search(heard):
        return Outcome(is_talking=True, is_dlms=True)  # It was all that seemed to answer.
    is_talking = len(heard) > 2 * SHORTEST_LONG_FRAME
    if not (is_talking or _is_answer(result) or is_plain_gateway(master.url)):
        ways = [partial(_at_baud, master, baud) for baud in _USUAL_BAUDS if baud != master.baud]
        result = await _first_answer(ways, lambda share: on_progress(0.6 + 0.4 * share))
    return Outcome(**vars(result), is_talking=is_talking)


async def find_lone_meter(master: Master) -> ScanResult:
    """Find the meter at the address that anyone answers, and wake it if need be."""
    return await _first_answer(_ways_to_lone_meter(master), lambda _: None)


def _ways_to_lone_meter(master: Master) -> list[_Way]:
    wake_ups = () if is_plain_gateway(master.url) else WAKE_UPS
    return [
        partial(scan_primary, master, [ANYONE]),
        *(partial(_wake, master, name) for name in wake_ups),
    ]


async def _first_answer(ways: Sequence[_Way], on_progress: Callable[[float], None]) -> ScanResult:
    for done, way in enumerate(ways):
        on_progress(done / len(ways))
        try:
            if _is_answer(result := await way()):
                return result
        except LinkError as error:
            if error.cause != "baud_refused":
                raise
    return ScanResult()


async def _overhear(master: Master, on_progress: Callable[[float], None]) -> bytes:
    heard = b""
    for second in range(_LISTEN_SECONDS):
        on_progress(second / _LISTEN_SECONDS)
        heard += await master.overhear(1)  # In short turns, so that no command waits.
    return heard


async def _wake(master: Master, wake_up: str) -> ScanResult:
    baud = None if master.baud == _OPTICAL_BAUD else _OPTICAL_BAUD
    target = Target(ANYONE, baud=baud, wake_up=wake_up)
    for _ in range(_WAKE_UP_TRIES):
        if frame := (await master.probe(target)).frame:
            return ScanResult([Found(target, frame)])
    return ScanResult()


async def _at_baud(master: Master, baud: int) -> ScanResult:
    result = await search(master, baud=baud)
    return result if _is_answer(result) else await scan_primary(master, [ANYONE], baud=baud)


def _is_answer(result: ScanResult) -> bool:
    return bool(result.found or result.clashes or result.mute or result.noisy)
