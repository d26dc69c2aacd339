import asyncio
from contextlib import suppress

import pytest

from tests.simulator.lines import PtyLine, TcpLine


@pytest.fixture
async def pty(tmp_path):
    async with PtyLine(tmp_path / "tty") as line:
        yield line


@pytest.fixture(params=["pty", "tcp"])
async def line(request, tmp_path):
    async with PtyLine(tmp_path / "tty") if request.param == "pty" else TcpLine() as line:
        yield line


@pytest.fixture
async def start(clock):
    """Open a receiver and keep it running. Gives the list of what it hears."""
    running = []

    async def start(receiver):
        heard = []
        receiver.on_telegram = heard.append
        await clock.finish(receiver.open())
        running.append(asyncio.create_task(receiver.run()))
        await clock.run(0.01)
        return heard

    yield start
    for task in running:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
