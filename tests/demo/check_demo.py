"""Start scripts/demo, read from it, send SIGTERM, and see that nothing is left. Run by CI."""

import asyncio
import os
from contextlib import suppress

import aiohttp
import psutil

from .__main__ import FOLDER, TOKEN
from .checks import check_dashboard, check_log, read_energy
from .client import POLL_INTERVAL, Client, DemoError
from .command import run_command
from .configuration import HOST
from .running import ROOT
from .server import LOG_NAME, STOP_TIMEOUT, free_port

# Inherited by all that the demo starts, so that even an orphan can be found.
MARK = {"MBUS_DEMO_CHECK": str(os.getpid())}


def marked_processes():
    return [
        process
        for process in psutil.process_iter(["environ"])
        if MARK.items() <= (process.info["environ"] or {}).items()
    ]


async def wait_for_token(demo, stale):
    while demo.returncode is None:
        with suppress(FileNotFoundError):
            if (token := TOKEN.read_text()) != stale:
                return token
        await asyncio.sleep(POLL_INTERVAL)
    raise DemoError(f"The demo ended with status {demo.returncode} before it was ready")


def check_loopback_only():
    addresses = {
        connection.laddr.ip
        for process in marked_processes()
        for connection in process.net_connections("tcp")
        if connection.status == psutil.CONN_LISTEN
    }
    if addresses != {HOST}:
        raise DemoError(f"The demo listens on {addresses}")


async def check():
    port = free_port()
    stale = TOKEN.read_text() if TOKEN.exists() else None
    demo = await asyncio.create_subprocess_exec(
        ROOT / "scripts/demo", "--port", str(port), env=os.environ | MARK
    )
    try:
        token = await wait_for_token(demo, stale)
        check_loopback_only()
        async with aiohttp.ClientSession() as session:
            client = Client(session, f"http://{HOST}:{port}", token)
            print(await read_energy(client))
            await check_dashboard(client)
    finally:
        with suppress(ProcessLookupError):
            demo.terminate()
        status = await asyncio.wait_for(demo.wait(), 3 * STOP_TIMEOUT)
    if left := marked_processes():
        raise DemoError(f"The demo left processes behind: {left}")
    if status or TOKEN.exists():
        raise DemoError(f"The demo ended with status {status}; token left: {TOKEN.exists()}")
    check_log(FOLDER / LOG_NAME)
    print("The demo stopped and left nothing running")


if __name__ == "__main__":
    run_command(check(), stopped="Interrupted")
