"""Search, poll and baud change through the real ser2net."""

import pytest

from custom_components.mbus.links.wired.master import Master, Target
from custom_components.mbus.links.wired.scan import search
from tests.simulator.ser2net import PROGRAM, Ser2net
from tests.simulator.wired import Bus, CMi1020, OpticalHeatMeter

from .helpers import id_of

pytestmark = pytest.mark.skipif(not PROGRAM, reason="ser2net is not installed")


@pytest.fixture
async def through(tmp_path, request):
    """A master, and the empty bus that it reaches through ser2net."""
    async with Ser2net(tmp_path, request.param, 9600) as line:
        with Bus(line, [], 9600, timed=False) as bus:
            master = Master(line.gateway_url, 9600)
            await master.open()
            yield master, bus
            await master.close()


@pytest.mark.parametrize("through", ["socket", "rfc2217"], indirect=True)
async def test_search_and_poll(through):
    master, bus = through
    bus.meters = [CMi1020()]
    [found] = (await search(master)).found
    assert len(await master.read(found.target)) == 3


@pytest.mark.parametrize("through", ["rfc2217"], indirect=True)
async def test_a_baud_change(through):
    master, bus = through
    bus.meters = [meter := CMi1020()]
    await master.send(Target(0), 0xBB)
    assert id_of((await master.read(Target(0, baud=2400)))[0]) == meter.id
    assert (meter.baud, bus.line.baud) == (2400, 2400)


@pytest.mark.parametrize("through", ["rfc2217"], indirect=True)
async def test_an_optical_wake_up(through):
    master, bus = through
    bus.meters = [meter := OpticalHeatMeter(baud=2400)]
    assert id_of((await master.read(Target(254, baud=2400, wake_up="short")))[0]) == meter.id
