"""What all links share: their error, and staying connected."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import Callable

_LOGGER = logging.getLogger(__name__)

FIRST_RETRY = 1.0
LONGEST_RETRY = 60.0
# A connection that ends sooner than this was never really back.
STEADY_AFTER = 2.0


class LinkError(Exception):
    """A fault that a person can be told about.

    `cause` is the translation key of the message and `details` fill its placeholders.
    """

    def __init__(self, cause: str, **details: object) -> None:
        self.cause = cause
        self.details = {name: str(value) for name, value in details.items()}
        facts = ", ".join(f"{name}: {value}" for name, value in self.details.items())
        super().__init__(cause.replace("_", " ") + (f" ({facts})" if facts else ""))


class Link(ABC):
    """A connection that comes back by itself.

    Call `open`, then keep `run` going in a task; cancelling it closes the connection.
    """

    def __init__(self, name: str) -> None:
        self.name = name  # Appears in logs, so it holds no secret.
        self.is_open = False
        self.outage: LinkError | None = None
        self.on_change: Callable[[], None] = lambda: None

    @abstractmethod
    async def _open(self) -> None:
        """Connect, or raise `LinkError`."""

    @abstractmethod
    async def _serve(self) -> None:
        """Work until the connection ends, then raise `LinkError`."""

    @abstractmethod
    async def _close(self) -> None:
        """Release whatever `_open` got, also after it failed halfway."""

    async def open(self) -> None:
        """Connect once, or raise `LinkError`."""
        try:
            await self._open()
        except BaseException:
            await self._close()
            raise
        self.is_open = True

    async def close(self) -> None:
        """Disconnect."""
        if self.is_open:
            self.is_open = False
            await self._close()

    async def run(self) -> None:
        """Serve and reconnect until cancelled."""
        delay = 0.0
        while True:
            was_steady, error = await self._session()
            if was_steady:
                # Gateways drop idle connections. If the next one works, nobody need know.
                delay = 0.0
            else:
                delay = min(max(2 * delay, FIRST_RETRY), LONGEST_RETRY)
                self._report(error)
            await asyncio.sleep(delay)

    async def _session(self) -> tuple[bool, LinkError]:
        """Use one connection to its end. Return whether it lasted, and what ended it."""
        loop = asyncio.get_running_loop()
        steady: asyncio.TimerHandle | None = None
        error = LinkError("connection_lost", name=self.name)
        try:
            if not self.is_open:
                await self.open()
            steady = loop.call_later(STEADY_AFTER, self._report, None)
            await self._serve()
        except LinkError as fault:
            error = fault
        except Exception:
            # A fault of ours must not end reading for good.
            _LOGGER.exception("Unexpected error on %s", self.name)
        finally:
            if steady:
                steady.cancel()
            await self.close()
        return steady is not None and loop.time() >= steady.when(), error

    def _report(self, outage: LinkError | None) -> None:
        before, self.outage = self.outage, outage
        if outage and not before:
            _LOGGER.warning("Lost the connection to %s: %s", self.name, outage)
        elif before and not outage:
            _LOGGER.info("The connection to %s is back", self.name)
        if (before and before.cause) != (outage and outage.cause):
            self.on_change()
