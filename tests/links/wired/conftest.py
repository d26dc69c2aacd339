import asyncio
from contextlib import AsyncExitStack, suppress

import pytest

from custom_components.mbus.links.wired.master import Master
from tests.simulator.lines import PtyLine, Rfc2217Line, TcpLine
from tests.simulator.wired import Bus

GATEWAYS = {"tcp": TcpLine, "rfc2217": Rfc2217Line}


@pytest.fixture(params=["pty", "tcp"])
def kind(request):
    return request.param


@pytest.fixture
async def connect(tmp_path, clock):
    """Put meters on a bus, and a running master on its line."""

    async def stop(task):
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task

    async def connect(*meters, kind="pty", **options):
        line = PtyLine(tmp_path / "tty") if kind == "pty" else GATEWAYS[kind]()
        await stack.enter_async_context(line)
        bus = stack.enter_context(Bus(line, meters, **options))
        master = Master(line.url, bus.baud)
        await master.open()
        stack.push_async_callback(stop, asyncio.create_task(master.run()))
        await asyncio.sleep(0)
        return master, bus

    async with AsyncExitStack() as stack:
        yield connect
