"""Finding the meters on a bus. Only SND_NKE, selections and REQ_UD2 are sent."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ...protocol.address import Address
from ...protocol.frames import MAX_PRIMARY
from ...protocol.wired import outline
from .dialogue import Probe
from .masks import DIGITS, ID_LENGTH, STEPS, narrower, neighbour
from .master import Master
from .target import ANY_BYTE, ANY_DIGIT, EVERYONE, Target, matches

MAX_PROBES = 6000
# So many collisions in a row are a faulty line: they would take a meter for each hex digit.
MAX_COLLISIONS_IN_A_ROW = 15
# A Z6 is deaf while it reads its dials, and asks for three tries a second apart.
TRIES = 3
RETRY_DELAY = 1.0
_Z6_VERSIONS = (0x32, 0x33)


@dataclass(frozen=True)
class Found:
    """A meter, and its first telegram."""

    target: Target
    frame: bytes


@dataclass
class ScanResult:
    """What a scan found."""

    found: list[Found] = field(default_factory=list)
    # Ids or primary addresses at which several meters answer at once.
    clashes: list[str] = field(default_factory=list)
    noisy: bool = False  # The scan stopped early, because the line is faulty.
    # Those at which one meter answers but gives no telegram, as when its ration is used up.
    mute: list[str] = field(default_factory=list)


async def search(
    master: Master,
    *,
    maker: int | None = None,
    medium: int | None = None,
    baud: int | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> ScanResult:
    """Find meters by their secondary addresses."""
    mask = EVERYONE._replace(
        maker=EVERYONE.maker if maker is None else maker,
        medium=EVERYONE.medium if medium is None else medium,
    )
    scan = _Scan(master, baud, on_progress)
    # Patience with every probe would treble the time, so it is spent only on who needs it.
    z6_masks = [mask._replace(version=version) for version in _Z6_VERSIONS]
    with suppress(_FaultyLineError):
        crowd = await master.count(Target(secondary=mask, baud=baud))
        await _together(
            scan.explore_all(mask, crowd),
            scan.explore(z6_masks, _Span(0, 0), TRIES if crowd > 1 else TRIES - 1, TRIES),
        )
    return scan.finish()


async def find_by_id(master: Master, id: str, baud: int | None = None) -> ScanResult:
    """Find the meters that have an id of up to eight hex digits."""
    mask = EVERYONE._replace(id=id.upper().zfill(ID_LENGTH))
    if len(mask.id) != ID_LENGTH or mask.id.strip(DIGITS + ANY_DIGIT):
        raise ValueError(f"an id has up to {ID_LENGTH} hex digits")
    scan = _Scan(master, baud, None)
    with suppress(_FaultyLineError):
        await scan.explore([mask], _Span(0, 1), TRIES, 1)
    # To a meter, the digit F is a wildcard.
    scan.found = {key: found for key, found in scan.found.items() if key.id == mask.id}
    return scan.finish()


async def scan_primary(
    master: Master,
    addresses: Iterable[int] = range(MAX_PRIMARY + 1),
    *,
    baud: int | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> ScanResult:
    """Find meters by their primary addresses."""
    scan = _Scan(master, baud, on_progress)
    probes: dict[Target, Probe] = {}
    targets = [Target(primary=address, baud=baud) for address in addresses]
    with suppress(_FaultyLineError):
        await scan.survey(targets, probes, _Span(0, 1), TRIES, retry_collisions=True)
    result = scan.finish()
    for target, probe in probes.items():
        if probe.frame:
            result.found.append(Found(target, probe.frame))
        elif probe.at_least and not result.noisy:
            (result.clashes if probe.at_least > 1 else result.mute).append(str(target.primary))
    return result


async def _together(*parts: Coroutine[None, None, object]) -> None:
    """One part's pauses are spent on the other. The first error ends both."""
    tasks = [asyncio.create_task(part) for part in parts]
    try:
        await asyncio.gather(*tasks)
    finally:
        for task in tasks:
            task.cancel()


class _FaultyLineError(Exception):
    """The scan has reached a bound."""


@dataclass(frozen=True)
class _Span:
    """A stretch of the progress bar."""

    start: float
    end: float

    def at(self, share: float) -> float:
        return self.start + (self.end - self.start) * share

    def part(self, index: int, count: int) -> _Span:
        return _Span(self.at(index / count), self.at((index + 1) / count))


class _Scan:
    def __init__(
        self, master: Master, baud: int | None, on_progress: Callable[[float], None] | None
    ) -> None:
        self.found: dict[Address, Found] = {}
        self._master = master
        self._baud = baud
        self._on_progress = on_progress
        self._progress = 0.0
        self._clashes: set[str] = set()
        self._mute: set[str] = set()
        self._probes_left = MAX_PROBES
        self._is_noisy = False

    def finish(self) -> ScanResult:
        self._report(1)
        found = [self.found[address] for address in sorted(self.found)]
        if self._is_noisy:
            return ScanResult(found, noisy=True)
        mute = self._mute - {address.id for address in self.found}
        return ScanResult(found, sorted(self._clashes), mute=sorted(mute))

    async def explore_all(self, mask: Address, crowd: int) -> None:
        """Find the meters under the widest mask, of which about `crowd` have answered."""
        span = _Span(0, 0.9)
        if crowd > 1:
            await self._split(mask, 2, span, 1, 0)
        else:
            await self.explore([mask], span, TRIES, 1)
        # Only beside two others can a meter go unnoticed.
        if max(crowd, len(self.found)) > 2:
            await self._cross_check(mask, _Span(span.end, 1))

    async def _cross_check(self, mask: Address, span: _Span) -> None:
        """Count the meters by another digit: no mask singles out the digit F."""
        masks = max(
            (narrower(mask, step) for step in reversed(range(1, ID_LENGTH))), key=self._spread
        )
        for index, other in enumerate(masks):
            self._report(span.at(index / len(masks)))
            known = sum(matches(other, address) for address in self.found)
            # A larger crowd cannot be counted.
            if known < 2 and await self._master.count(self._target(other)) > known:
                await self.explore([other], span.part(index, len(masks)), 1, 1)

    def _spread(self, masks: list[Address]) -> int:
        """How many of the masks cover a meter that was found."""
        return sum(any(matches(mask, address) for address in self.found) for mask in masks)

    async def survey(
        self,
        targets: Sequence[Target],
        probes: dict[Target, Probe],
        span: _Span,
        tries: int,
        *,
        retry_collisions: bool = False,
    ) -> None:
        """Probe in rounds, so that one target's pause is spent on the others."""
        loop = asyncio.get_running_loop()
        retry_at = dict.fromkeys(targets, 0.0)
        for attempt in range(tries):
            collisions = 0
            for index, target in enumerate(targets):
                self._report(span.part(attempt, tries).at(index / len(targets)))
                if target not in retry_at:
                    continue
                await asyncio.sleep(max(0, retry_at[target] - loop.time()))
                probe = await self._probe(target)
                retry_at[target] = loop.time() + RETRY_DELAY
                before = probes.get(target, Probe(0))
                probes[target] = known = _combine(before, probe)
                # A second Z6 may have been deaf while the first one answered.
                wants_second_look = _is_z6_mask(target) and not (before.frame and probe.frame)
                if (known.frame and not wants_second_look) or (
                    known.at_least > 1 and not retry_collisions
                ):
                    del retry_at[target]
                collisions = collisions + 1 if probe.at_least > 1 else 0
                if collisions >= MAX_COLLISIONS_IN_A_ROW:
                    raise self._faulty_line()

    async def explore(
        self, masks: Sequence[Address], span: _Span, tries: int, deeper_tries: int, step: int = 0
    ) -> int:
        """Find the meters under some masks. Return how many there are at least."""
        probes: dict[Target, Probe] = {}
        own, deeper = span.part(0, 10), _Span(span.at(0.1), span.end)
        await self.survey([self._target(mask) for mask in masks], probes, own, tries)
        meters = 0
        unclear: dict[Address, int] = {}
        for mask in masks:
            probe = probes[self._target(mask)]
            if probe.frame and await self._take(mask, probe.frame, step):
                meters += 1
            elif probe.at_least:
                unclear[mask] = probe.at_least
        for index, (mask, at_least) in enumerate(unclear.items()):
            part = deeper.part(index, len(unclear))
            meters += await self._split(mask, at_least, part, deeper_tries, step)
        return meters

    async def _split(self, mask: Address, at_least: int, span: _Span, tries: int, step: int) -> int:
        """Tell apart the meters that answer one mask together."""
        while step < STEPS and not narrower(mask, step):
            step += 1
        if step == STEPS or (step >= ID_LENGTH and at_least == 1):
            (self._clashes if at_least > 1 else self._mute).add(mask.id)
            return at_least
        masks = narrower(mask, step)
        # Bytes have too many values to try them all, so those stop once the collision is explained.
        batches = [masks] if step < ID_LENGTH else [[one] for one in masks]
        meters = 0
        for index, batch in enumerate(batches):
            if meters < at_least:
                part = span.part(index, len(batches))
                meters += await self.explore(batch, part, tries, tries, step + 1)
        if meters >= at_least:
            return meters
        # It was noise, a meter was deaf, or its digit here is F, which no mask can single out.
        done = _Span(span.end, span.end)
        return max(meters, await self.explore([mask], done, TRIES, tries, step + 1))

    async def _take(self, mask: Address, frame: bytes, step: int) -> bool:
        """Keep a meter, unless its frame was a collision that happened to be valid."""
        if not (address := outline(frame).address):
            return False
        if address in self.found:
            return True
        if (hidden := neighbour(mask, address, step)) and await self._answers(hidden):
            return False
        # A CMi1020 may report a medium that does not select it, and others a version.
        any_medium = address._replace(medium=ANY_BYTE)
        for _ in range(TRIES):
            for selection in (address, any_medium, any_medium._replace(version=ANY_BYTE)):
                if await self._answers(selection):
                    # A deaf meter may have missed the narrower selection just now.
                    is_exact = selection == address or await self._answers(address)
                    self.found[address] = Found(
                        self._target(address if is_exact else selection), frame
                    )
                    return True
        return False

    async def _answers(self, mask: Address) -> bool:
        return (await self._probe(self._target(mask), read=False)).at_least > 0

    async def _probe(self, target: Target, *, read: bool = True) -> Probe:
        self._probes_left -= 1
        if self._probes_left < 0:
            raise self._faulty_line()
        return await self._master.probe(target, read=read)

    def _faulty_line(self) -> _FaultyLineError:
        self._is_noisy = True
        return _FaultyLineError()

    def _target(self, mask: Address) -> Target:
        return Target(secondary=mask, baud=self._baud)

    def _report(self, progress: float) -> None:
        if self._on_progress and progress > self._progress:
            self._progress = progress
            self._on_progress(progress)


def _combine(before: Probe, probe: Probe) -> Probe:
    """What two probes of one target show together."""
    if before.frame and probe.frame:
        is_same = outline(before.frame).address == outline(probe.frame).address
        return probe if is_same else Probe(2)
    return probe if probe.frame or probe.at_least > before.at_least else before


def _is_z6_mask(target: Target) -> bool:
    return target.secondary is not None and target.secondary.version in _Z6_VERSIONS
