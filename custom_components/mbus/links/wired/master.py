"""The wired M-Bus master: the connection, turns on the bus, and retries."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from ...protocol.frames import LONGEST_FRAME, MAX_USER_DATA
from ..link import STEADY_AFTER, Link, LinkError
from ..port import Port, is_network, is_plain_gateway, port_name
from .dialogue import MAX_TELEGRAMS, Dialogue, Probe, Verify
from .target import Target
from .turns import Priority, Turns
from .wire import BITS_PER_BYTE, Wire

__all__ = ["Master", "Target", "default_allowance"]

SERIAL_ALLOWANCE = 0.1
NETWORK_ALLOWANCE = 0.3
# A gateway that ignores a request after so long a silence may have hung.
MUTE_LIMIT = 20.0
# How long a request waits for a connection that is being renewed.
RECONNECT_WAIT = 2.0
_RECONNECT_CHECK = 0.05
# How long a command may wait, beyond the time of one readout.
COMMAND_WAIT = 8.0


def default_allowance(url: str) -> float:
    """The seconds that an adapter or a network may add to a meter's answer."""
    return NETWORK_ALLOWANCE if is_network(url) else SERIAL_ALLOWANCE


class Master(Link):
    """Talks to the meters of one bus, one request at a time."""

    def __init__(self, url: str, baud: int = 2400, allowance: float | None = None) -> None:
        super().__init__(port_name(url))
        self.url = url
        self.baud = baud
        self._allowance = default_allowance(url) if allowance is None else allowance
        # A network's delay varies too much to be learnt, and the owner's figure holds.
        self._learns_delay = allowance is None and not is_network(url)
        self._turns = Turns()
        self._wire: Wire | None = None
        self._reconnects = False

    async def read(
        self, target: Target, *, urgent: bool = False, first_only: bool = False
    ) -> list[bytes]:
        """The checked frames of one readout."""
        priority = Priority.URGENT if urgent else Priority.POLL
        return await self._try(
            target, priority, lambda wire: Dialogue(wire, target).read(first_only=first_only)
        )

    async def send(
        self,
        target: Target,
        ci: int,
        data: bytes = b"",
        *,
        verify: Verify | None = None,
        first_only: bool = True,
    ) -> bytes | None:
        """Send a command, now or never. Gives the meter's frame if it answers with data.

        The meter is read first, to prove that it is alone at its address; only the address that
        anyone answers needs no proof. `verify` gets those frames, and raises to refuse.
        """
        if len(data) > MAX_USER_DATA:
            raise ValueError(f"a frame holds {MAX_USER_DATA} bytes of data, not {len(data)}")
        has_left = False
        deadline = asyncio.timeout(self._patience(target))

        async def command(wire: Wire) -> bytes | None:
            nonlocal has_left
            dialogue = Dialogue(wire, target)
            await dialogue.prepare_command(verify, first_only=first_only)
            deadline.reschedule(None)
            has_left = True
            try:
                return await dialogue.command(ci, data)
            except LinkError, asyncio.CancelledError:
                # A stalled network would deliver it whenever it recovers.
                self._renew_connection(wire)
                raise

        def may_retry(error: LinkError) -> bool:
            # One of two colliding meters may miss the next try, and still hear the command.
            return not has_left and error.cause != "bad_frame"

        try:
            async with deadline:
                return await self._try(target, Priority.URGENT, command, may_retry)
        except TimeoutError:
            raise LinkError("bus_busy") from None

    async def request_alarm(self, target: Target) -> bytes | None:
        """The meter's alarm frame (REQ_UD1), or None if it has none."""
        return await self._try(
            target, Priority.URGENT, lambda wire: Dialogue(wire, target).request_alarm()
        )

    async def is_occupied(self, target: Target) -> bool:
        """Whether anything at all answers at an address."""

        async def knock(wire: Wire) -> None:
            if not (await Dialogue(wire, target).probe(read=False)).at_least:
                raise LinkError("no_answer")

        try:
            await self._try(target, Priority.URGENT, knock)
        except LinkError as error:
            if error.cause == "no_answer":
                return False
            raise
        return True

    async def probe(self, target: Target, *, read: bool = True) -> Probe:
        """One step of a scan, taken between polls."""
        return await self._try(
            target, Priority.SCAN, lambda wire: Dialogue(wire, target).probe(read=read)
        )

    async def count(self, target: Target) -> int:
        """About how many meters answer at an address."""
        return await self._try(target, Priority.SCAN, lambda wire: Dialogue(wire, target).count())

    async def overhear(self, seconds: float) -> bytes:
        """What arrives on the bus while we say nothing."""
        async with self._turns.take(Priority.SCAN):
            wire = await self._ready_wire(self.baud)
            return await wire.overhear(seconds)

    async def run(self) -> None:
        """Serve and reconnect until cancelled."""
        self._reconnects = True
        try:
            await super().run()
        finally:
            self._reconnects = False

    def _patience(self, target: Target) -> float:
        """The seconds within which a command must leave. The longest readout may be under way."""
        baud = min(target.baud or self.baud, self._wire.baud if self._wire else self.baud)
        telegram = LONGEST_FRAME * BITS_PER_BYTE / baud + self._allowance
        return COMMAND_WAIT + MAX_TELEGRAMS * telegram

    async def _try[T](
        self,
        target: Target,
        priority: Priority,
        job: Callable[[Wire], Awaitable[T]],
        may_retry: Callable[[LinkError], bool] = lambda _: True,
    ) -> T:
        """Do a job. Between tries the bus is free for others."""
        tries_left = target.tries
        may_reconnect = True
        while True:
            try:
                async with self._turns.take(priority):
                    return await self._try_once(target, job)
            except LinkError as error:
                if error.cause == "connection_lost" and may_reconnect and may_retry(error):
                    may_reconnect = False  # An idle connection was closed as we spoke.
                    continue
                tries_left -= 1
                is_passing = error.cause in ("no_answer", "bad_frame") and may_retry(error)
                if tries_left <= 0 or not is_passing:
                    raise
            await asyncio.sleep(target.retry_delay)

    async def _try_once[T](self, target: Target, job: Callable[[Wire], Awaitable[T]]) -> T:
        wire = await self._ready_wire(target.baud or self.baud, wakes=bool(target.wake_up))
        try:
            return await job(wire)
        finally:
            # A hung gateway and a dead meter look alike, and reconnecting harms neither.
            if asyncio.get_running_loop().time() > wire.last_heard + MUTE_LIMIT:
                self._renew_connection(wire)

    async def _ready_wire(self, baud: int, *, wakes: bool = False) -> Wire:
        wire = await self._connected_wire()
        await wire.settle()
        if not is_plain_gateway(self.url):
            await wire.set_baud(baud)
        elif wakes:
            raise LinkError("wake_up_impossible", name=self.name)
        return wire

    def _renew_connection(self, wire: Wire) -> None:
        # Ending a young connection would be reported as an outage.
        is_steady = asyncio.get_running_loop().time() > wire.opened_at + 2 * STEADY_AFTER
        if is_network(self.url) and self._reconnects and is_steady:
            wire.end()

    async def _connected_wire(self) -> Wire:
        """Wait for a reconnection that nobody need know of, but never through an outage."""
        with suppress(TimeoutError):
            async with asyncio.timeout(RECONNECT_WAIT):
                while True:
                    if self._wire and not self._wire.ended.is_set():
                        return self._wire
                    if self.outage or not self._reconnects:
                        break
                    await asyncio.sleep(_RECONNECT_CHECK)
        raise LinkError("not_connected", name=self.name)

    async def _open(self) -> None:
        port = await Port.open(self.url, self.baud, even_parity=True)
        before, self._wire = (
            self._wire,
            Wire(
                port,
                self.baud,
                self._allowance,
                is_remote=is_network(self.url),
                learns=self._learns_delay,
            ),
        )
        if before:
            self._wire.inherit(before)

    async def _serve(self) -> None:
        if self._wire:
            await self._wire.ended.wait()
        raise LinkError("connection_lost", name=self.name)

    async def _close(self) -> None:
        if self._wire:
            await self._wire.close()
