from contextlib import AsyncExitStack

import pytest

from tests.simulator.lines import PtyLine, Rfc2217Line, TcpLine
from tests.simulator.wired import Bus

GATEWAYS = {"tcp": TcpLine, "rfc2217": Rfc2217Line}


@pytest.fixture(params=["pty", "tcp"])
def kind(request):
    return request.param


@pytest.fixture
async def plug(tmp_path, home):
    """Put meters on a bus."""

    async def plug(*meters, kind="pty", name="ttyUSB0", **options):
        line = PtyLine(tmp_path / name) if kind == "pty" else GATEWAYS[kind]()
        await stack.enter_async_context(line)
        return stack.enter_context(Bus(line, meters, **{"timed": False, **options}))

    async with AsyncExitStack() as stack:
        yield plug


@pytest.fixture
def install(plug, home):
    """Put meters on a bus, and set it up on the dialog's defaults. Gives the entry and the bus."""

    async def install(*meters, address=None, **options):
        bus = await plug(*meters, **options)
        if address is None:
            dialog = await home.add_integration("wired", {"device": bus.line.url}, {})
        else:
            bus.meters = []
            dialog = await home.add_integration("wired", {"device": bus.line.url})
            bus.meters = list(meters)
            await dialog.answer("by_hand", {"address": address})
        await home.clock.run(3)
        return dialog.step["result"], bus

    return install
