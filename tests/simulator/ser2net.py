"""The real ser2net on loopback, in front of a pseudo-terminal. It runs in real time."""

import asyncio
import os
import shutil
import socket
import subprocess
from pathlib import Path

from .lines import PtyLine

PROGRAM = shutil.which("ser2net", path=f"{os.environ['PATH']}:/usr/sbin")
_ACCEPTERS = {"socket": "tcp", "rfc2217": "telnet(rfc2217),tcp"}


class Ser2net(PtyLine):
    """`url` is the pseudo-terminal, and `gateway_url` the way to it."""

    def __init__(self, folder, scheme, baud):
        super().__init__(folder / "tty")
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._port = free.getsockname()[1]
        self.gateway_url = f"{scheme}://127.0.0.1:{self._port}"
        self._settings = folder / "ser2net.yaml"
        self._settings.write_text(
            "connection: &bus\n"
            f"  accepter: {_ACCEPTERS[scheme]},127.0.0.1,{self._port}\n"
            f"  connector: serialdev,{self.url},{baud}e81,local\n"
        )

    async def plug(self):
        await super().plug()
        self._process = subprocess.Popen([PROGRAM, "-n", "-u", "-c", self._settings])  # noqa: ASYNC220
        async with asyncio.timeout(30):
            while not self._is_listening():  # noqa: ASYNC110
                await asyncio.sleep(0.02)

    async def unplug(self):
        self._process.kill()
        self._process.wait()
        await super().unplug()

    def _is_listening(self):
        """A trial connection would make it open the port."""
        return f"0100007F:{self._port:04X} 00000000:0000 0A" in Path("/proc/net/tcp").read_text()
