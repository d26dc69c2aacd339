"""Getting a meter's attention, and telling its answer from the converter's own stray bytes."""

import asyncio
from functools import partial
from math import inf

from ...protocol.frames import SELECTED, SND_NKE, Heard, short_frame
from ..link import LinkError
from .target import NOBODY, WAKE_UPS, Target
from .wire import Wire, is_acknowledged, is_clean, is_garbled

# What some meters' E5 has become when it arrives.
_STAND_INS = bytes.fromhex("A5 FC FD FE")
_STRAY_SAMPLES = 3
_DEAF_FOR = 1.0  # The longest that a meter may be busy with its dials.
# Stray bytes come and go, and a count that is too high hides meters.
_RECOUNT_AFTER = 60.0


class Greeting:
    """The first frame to a meter, and what its answer shows of the later ones."""

    def __init__(self, wire: Wire, target: Target) -> None:
        self._wire = wire
        self._target = target
        self._stand_in: bytes | None = None
        self._is_awake = not target.wake_up

    async def greet(self) -> bool:
        """Make the meter listen. Gives whether it was told to start afresh."""
        if not await self.wake():
            return False
        if self._target.secondary and self._wire.has_selection:
            # Not every meter starts afresh on being selected again.
            self._wire.has_selection = False
            await self._wire.ask(short_frame(SND_NKE, SELECTED), is_acknowledged)
        heard = await self._call()
        # An optical interface need not acknowledge.
        if not (self._is_one(heard) or self.is_acknowledged(heard) or self._target.wake_up):
            raise self.failure(heard)
        return True

    async def wake(self) -> bool:
        """Wake an optical interface, once. Gives whether a greeting may follow."""
        if self._is_awake or not self._target.wake_up:
            return True
        wake_up = WAKE_UPS[self._target.wake_up]
        await self._wire.wake(wake_up.length)
        self._is_awake = True
        return wake_up.greets

    async def count(self, *, hear_all: bool) -> int:
        """About how many meters acknowledge. Overlapping E5 come again, and noise does not."""
        call = partial(self._call, hear_all=hear_all, is_probe=True)
        first = await call()
        if (
            self._is_one(first)
            or not self.noise(first)
            or (first.acks > 1 and is_acknowledged(first))
        ):
            return self._crowd(first)
        if (crowd := self._crowd(await call())) or is_garbled(first):
            return crowd
        await asyncio.sleep(_DEAF_FOR)
        return self._crowd(await call())

    async def _call(self, *, hear_all: bool = False, is_probe: bool = False) -> Heard:
        """Send the greeting itself."""
        wire, frame = self._wire, self._target.greeting
        heard = await wire.ask(frame, is_acknowledged, hear_all=hear_all, is_probe=is_probe)
        if self._needs_stray_count(heard):
            await self._count_strays()
            heard = await wire.ask(frame, is_acknowledged, hear_all=hear_all, is_probe=is_probe)
        if self._target.secondary:
            wire.has_selection = self._answers(heard) > 0
        if self._is_one(heard) and not heard.acks:
            self._stand_in = heard.noise
        return heard

    def _answers(self, heard: Heard) -> int:
        """How many bytes outside frames came from meters."""
        return heard.acks + self.noise(heard)

    def noise(self, heard: Heard) -> int:
        """How many of those are no E5. A collision can be as short as one 00."""
        return max(0, len(heard.noise) - self._wire.strays)

    def _is_one(self, heard: Heard) -> bool:
        """Whether it sounds like a single acknowledgement."""
        if heard.acks:
            return heard.acks == 1 and (is_clean(heard) or not self.noise(heard))
        return self.noise(heard) == 1 and heard.noise[-1] in _STAND_INS

    def _crowd(self, heard: Heard) -> int:
        """About how many meters have acknowledged."""
        if self._is_one(heard) or not self.noise(heard):
            return max(heard.acks, self._is_one(heard))
        # It takes two to damage an E5, and any number can be behind a break, which reads as 00.
        return heard.acks + max(self.noise(heard), 2 if heard.noise[-1] else 3)

    def is_acknowledged(self, heard: Heard) -> bool:
        """Whether there is an E5, or the very bytes that stood in for it after the greeting."""
        return is_acknowledged(heard) or heard.noise == self._stand_in

    def failure(self, heard: Heard) -> LinkError:
        """Why what was heard is no answer."""
        return LinkError("bad_frame" if self.noise(heard) else "no_answer")

    def _needs_stray_count(self, heard: Heard) -> bool:
        if not heard.noise or is_garbled(heard):
            return False
        age = asyncio.get_running_loop().time() - self._wire.strays_counted_at
        return age == inf or (age > _RECOUNT_AFTER and not self._answers(heard))

    async def _count_strays(self) -> None:
        """Whatever follows a selection that nobody can match is the converter's own."""
        wire, frame = self._wire, Target(secondary=NOBODY).greeting
        counts = []
        for _ in range(_STRAY_SAMPLES):
            heard = await wire.ask(frame, is_acknowledged, is_probe=True)
            counts.append(0 if is_garbled(heard) else len(heard.noise))
        wire.strays, wire.strays_counted_at = max(counts), asyncio.get_running_loop().time()
