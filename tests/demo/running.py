"""The whole demo: Home Assistant, each link's simulators, and the energy dashboard."""

import asyncio
import subprocess
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path

from . import lorawan, wired, wireless
from .client import POLL_INTERVAL, Client
from .household import Household
from .server import LOG_NAME, home_assistant

ROOT = Path(__file__).parents[2]

# Each is an async context manager `(client, folder, home)` that starts its simulators, adds its
# connection through the config flow, and yields lines to print. `folder` is for its serial ports.
LINKS = {
    "wired": wired.show,
    "optical": wired.show_optical,
    "wireless": wireless.show,
    "lorawan": lorawan.show,
}


@dataclass(frozen=True)
class Demo:
    client: Client
    lines: list[str]
    log: Path
    process: subprocess.Popen

    async def ended(self):
        """Wait until Home Assistant ends by itself."""
        while self.process.poll() is None:  # noqa: ASYNC110 - Popen has nothing to await.
            await asyncio.sleep(POLL_INTERVAL)


@asynccontextmanager
async def running_demo(
    folder,
    *,
    port=0,
    venv=ROOT / ".venv/demo",
    custom_components=ROOT / "custom_components",
    links=LINKS,
):
    """Run the demo in `folder`, an absolute path that is empty or new.

    Port 0 takes a free one. `custom_components` is None if `venv` has the integration installed.
    `links` are names from `LINKS`.
    """
    async with AsyncExitStack() as stack:
        # Entered first, so that the simulators outlive Home Assistant and it logs no lost link.
        simulators = await stack.enter_async_context(AsyncExitStack())
        process, client = await stack.enter_async_context(
            home_assistant(folder, port, venv / "bin/python", custom_components)
        )
        home, lines = Household(), []
        for name in links:
            lines += await simulators.enter_async_context(LINKS[name](client, folder, home))
        opening = {"default_panel": "energy"}
        await client.command("frontend/set_system_data", key="core", value=opening)
        yield Demo(client, lines, folder / LOG_NAME, process)
