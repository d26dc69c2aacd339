"""What all receivers offer, whatever they listen to."""

import asyncio
from collections import Counter
from collections.abc import Callable

from ..link import Link
from .events import Event, Loss, Reception, Stray
from .stick import StickFacts


class Receiver(Link):
    """A link that hears telegrams, and counts them. Copies are passed on like any other."""

    reads_text = False  # So that it can be sent what is no telegram.

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.on_telegram: Callable[[Reception], None] = lambda reception: None
        self.good = 0
        self.damaged = 0
        self.cut_off = 0  # These are not counted as damaged too.
        self.strays: Counter[Stray] = Counter()
        self.last_refused = ""  # The address of a sender that is not allowed.
        self.facts: StickFacts | None = None  # Known once a stick has been opened.

    def feed(self, event: Event) -> None:
        """Take what was heard elsewhere, as if it was heard here."""
        Receiver._handle(self, event)  # It says nothing about a stick's health.

    def _handle(self, event: Event) -> None:
        if isinstance(event, Reception):
            self.good += 1
            self.on_telegram(event)
        elif event is Loss.CUT_OFF:
            self.cut_off += 1
        elif event is Loss.DAMAGED and self.is_open:  # Before that, it is stale bytes.
            self.damaged += 1

    def _note_stray(self, stray: Stray) -> None:
        self.strays[stray] += 1


class NoReceiver(Receiver):
    """Hears only what it is fed."""

    async def _open(self) -> None:
        """There is nothing to open."""

    async def _serve(self) -> None:
        await asyncio.Future()

    async def _close(self) -> None:
        """There is nothing to release."""
