import asyncio
from contextlib import suppress

import pytest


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
