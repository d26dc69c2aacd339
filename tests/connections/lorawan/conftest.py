import socket
from contextlib import AsyncExitStack

import pytest

from tests.clock import START
from tests.connections.lorawan.scheduled import EUI, WINTER, Scheduled
from tests.connections.lorawan.site import Site
from tests.simulator.broker import HOST, MOSQUITTO, EmbeddedBroker, Mosquitto
from tests.simulator.lorawan import CMi4110, HeatMeter, ThingsStack


@pytest.fixture(autouse=True)
def redirected(monkeypatch):
    """(host, port) -> a port on loopback. No test can reach any other host."""
    ports, real = {}, socket.create_connection

    def create_connection(address, *args, **options):
        if address[0] != HOST:
            if address not in ports:
                raise OSError("no such host")
            address = HOST, ports[address]
        return real(address, *args, **options)

    monkeypatch.setattr(socket, "create_connection", create_connection)
    return ports


@pytest.fixture
async def stack(home):
    """What is entered here outlives the connections."""
    async with AsyncExitStack() as stack:
        yield stack
        for entry in home.hass.config_entries.async_entries("mbus"):
            await home.unload(entry)


@pytest.fixture
async def install(home, stack):
    """Start a broker and a server with these modules, and connect through the dialog."""
    sites = []

    async def install(*modules, server=ThingsStack, login=None, **answers):
        kind = Mosquitto if MOSQUITTO else EmbeddedBroker
        broker = await stack.enter_async_context(kind(**login or {}))
        server = await stack.enter_async_context(server(broker, *modules))
        answers = {"host": HOST, "port": broker.port, **(login or {}), **answers}
        dialog = await home.add_integration("lorawan", "lorawan_own_broker", answers)
        if dialog.step.get("step_id") == "show_in_dashboard":
            await dialog.answer({})
        sites.append(Site(home, dialog.step["result"], broker, server))
        return sites[-1]

    yield install
    for site in sites:
        assert len(site.server.commands) == site.asked, "a downlink that nobody asked for"


@pytest.fixture
async def scheduled(history, home, install):
    await home.hass.config.async_set_time_zone("Europe/Stockholm")

    async def scheduled(kind=CMi4110, first_byte=0x04, clock=WINTER, **options):
        meter = HeatMeter(energy=5000, power=10, since=START, clock_offset=clock)
        module = kind(EUI, message_format=first_byte, meter=meter)
        return Scheduled(await install(module, **options), module)

    return scheduled
