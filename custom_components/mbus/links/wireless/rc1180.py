"""Radiocrafts RC1180-MBUS: bare telegrams, and a configuration mode with a prompt."""

import asyncio
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from ..link import LinkError
from .events import Event, heard
from .parser import BareParser
from .stick import REPLY_TIMEOUT, Mode, NoAnswerError, Stick, StickFacts

ENTER = b"\x00"
READ_SETTINGS = b"0"
PROMPT = b">"

_LEAVE, _SET_MODE, _SET_FILTER, _ACCEPT_ALL = b"X", b"G", b"I", b"\x02"
_MODES = {Mode.T1: b"\x01", Mode.S1: b"\x03", Mode.C1: b"\x09", Mode.C1_T1: b"\x0a"}
_SETTINGS_SIZE = 256
_RSSI_AT, _OUTPUT_FORM_AT, _NAME_AT = 0x05, 0x36, 0x61
_NAME = re.compile(rb"(RC[\w-]+),[\w.]+,([\w.]+)")  # Part, hardware and firmware.
# Seconds. The prompt is also a common length byte, but then more follows at once.
_QUIET = 0.1


class Rc1180Parser(BareParser):
    """Reads an RC1180's output in data mode."""

    def __init__(self, *, has_rssi: bool | None = None) -> None:
        super().__init__()
        self.has_rssi = has_rssi  # No telegram is given until this is known.

    def _telegram(self, content: bytes) -> Event | None:
        if self.has_rssi is None:
            return None
        return heard(content[:-1], -content[-1] / 2) if self.has_rssi else heard(content, None)


class Rc1180(Stick):
    """Sets up an RC1180. Outside configuration mode, any byte but 00 starts a packet."""

    baud = 19200
    parser = Rc1180Parser
    _parser: Rc1180Parser
    _settings: bytes
    _failed = False

    async def identify(self) -> StickFacts:
        """Read the stored settings."""
        async with self._configuring():
            self._settings = await self._command(READ_SETTINGS, _SETTINGS_SIZE)
        if name := _NAME.match(self._settings, _NAME_AT):
            return StickFacts(name[1].decode(), name[2].decode())
        return StickFacts("RC1180")

    async def listen(self, mode: Mode) -> bool:
        """Set the mode and let every meter through, both in RAM only."""
        if form := self._settings[_OUTPUT_FORM_AT]:
            raise LinkError("stick_output_form", name=self.stream.port.name, form=form)
        self._parser.has_rssi = self._settings[_RSSI_AT] == 1
        async with self._configuring():
            for command, value in ((_SET_MODE, _MODES[mode]), (_SET_FILTER, _ACCEPT_ALL)):
                await self._prompted(command)  # The manual promises no prompt here.
                await self._command(value)
        return True

    @asynccontextmanager
    async def _configuring(self) -> AsyncIterator[None]:
        if self._failed:  # Then our last byte may stand as the length of a packet.
            await self.stream.read_for(REPLY_TIMEOUT)
        self.stream.flush()
        self._failed = True
        try:
            await self._command(ENTER)
            yield
            self._failed = False
        finally:
            await self.stream.port.write(_LEAVE)
            await asyncio.sleep(_QUIET)  # Closing the port would drop the byte.

    async def _command(self, request: bytes, size: int = 0) -> bytes:
        if (answer := await self._prompted(request, size)) is None:
            raise NoAnswerError(self.stream.port.name)
        return answer

    async def _prompted(self, request: bytes, size: int = 0) -> bytes | None:
        """Send a byte. Return the `size` bytes before the prompt, or None if there is none."""
        await self.stream.port.write(request)
        deadline = self.stream.now() + REPLY_TIMEOUT
        tail = b""
        while self.stream.now() < deadline:
            is_whole = len(tail) > size and tail.endswith(PROMPT)
            data = await self.stream.read_bytes(
                self.stream.now() + _QUIET if is_whole else deadline
            )
            if is_whole and not data:
                return tail[:-1]
            tail = (tail + data)[-size - 1 :]
        return None
