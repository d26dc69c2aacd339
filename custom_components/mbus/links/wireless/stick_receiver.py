"""A stick on a port, kept receiving."""

import logging

from ..link import LinkError
from ..port import Port, port_name
from .amber import Amber
from .cul import Cul
from .events import Event, Reception, Reply
from .im871a import Im871a
from .iu891a import Iu891a
from .rc1180 import Rc1180
from .receiver import Receiver
from .stick import Mode, NoAnswerError, Stick

_LOGGER = logging.getLogger(__name__)

STICKS: dict[str, type[Stick]] = {
    "im871a": Im871a,
    "iu891a": Iu891a,
    "amb8465": Amber,
    "cul": Cul,
    "rc1180": Rc1180,
}
# Seconds until a stick is set up again. Most kinds restart without a word, and then hear
# nothing, or only the meters of their stored mode.
AFTER_SILENCE = 300.0
AT_LEAST_EVERY = 3600.0
AFTER_RESTART = 1.0


class StickReceiver(Receiver):
    """A stick of a kind in `STICKS`, on any serialx URL."""

    _stick: Stick

    def __init__(
        self, url: str, kind: str, mode: str = Mode.C1_T1, baud: int | None = None
    ) -> None:
        super().__init__(port_name(url))
        self._url = url
        self._kind = STICKS[kind]
        self._baud = baud or self._kind.baud
        self._wanted_mode = Mode(mode)
        self.mode = self._wanted_mode  # T1 if the stick turns out to lack C1+T1.
        self._port: Port | None = None
        self._last_heard = 0.0
        self._restarted = False

    async def _open(self) -> None:
        self._port = await Port.open(self._url, self._baud)
        self._stick = self._kind(self._port, self._handle)
        await self._stick.stream.read_for(self._kind.boot_time)
        await self._set_up()

    async def _serve(self) -> None:
        while True:
            await self._receive()
            if self._restarted:
                await self._stick.stream.read_for(AFTER_RESTART)
            await self._set_up()

    async def _close(self) -> None:
        port, self._port = self._port, None
        if port:
            await port.close()

    async def _receive(self) -> None:
        """Read until it is time to set the stick up again."""
        stream = self._stick.stream
        began = self._last_heard = stream.now()
        while not self._restarted:
            due = min(self._last_heard + AFTER_SILENCE, began + AT_LEAST_EVERY)
            if stream.now() >= due:
                return
            await stream.read(due)

    def _handle(self, event: Event) -> None:
        if isinstance(event, Reception):
            self._last_heard = self._stick.stream.now()
        elif isinstance(event, Reply) and event.code == self._kind.restart_code:
            self._restarted = True
        super()._handle(event)

    async def _set_up(self) -> None:
        try:
            await self._start_listening()
        except NoAnswerError:  # Stale bytes can spoil one request or its reply.
            await self._start_listening()

    async def _start_listening(self) -> None:
        self._restarted = False
        self.facts = await self._stick.identify()
        if await self._stick.listen(self._wanted_mode):
            self.mode = self._wanted_mode
        elif self._wanted_mode is Mode.C1_T1 and await self._stick.listen(Mode.T1):
            if self.mode is not Mode.T1:
                _LOGGER.warning("The firmware of %s lacks C1+T1, so it hears only T1", self.name)
            self.mode = Mode.T1
        else:
            mode = self._wanted_mode.upper().replace("_", "+")
            raise LinkError("stick_mode", name=self.name, mode=mode)
