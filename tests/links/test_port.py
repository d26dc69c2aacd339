import pytest

from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.port import Port, port_name, port_url
from tests.clock import eventually
from tests.simulator.lines import PtyLine, TcpLine


@pytest.fixture(params=["pty", "tcp"])
async def line(request, tmp_path):
    async with PtyLine(tmp_path / "tty") if request.param == "pty" else TcpLine() as line:
        yield line


async def cause_of(url):
    with pytest.raises(LinkError) as caught:
        await Port.open(url, 2400)
    return caught.value.cause


async def test_bytes_cross_and_an_unplug_is_noticed(line):
    line.on_data = lambda data: line.write(data[::-1])
    port = await Port.open(line.url, 2400, even_parity=True)
    await port.write(b"\x01\x02")
    assert await port.read() == b"\x02\x01"
    await line.unplug()
    with pytest.raises(LinkError, match="connection lost"):
        await port.read()
    await port.close()


async def test_a_virtual_port_opens_again_with_even_parity(tmp_path):
    async with PtyLine(tmp_path / "tty") as line:
        for count in (1, 2, 3):
            port = await Port.open(line.url, 2400, even_parity=True)
            await port.write(b"x")
            await eventually(lambda count=count: len(line.received) == count)
            assert line.baud == 2400
            await port.close()


async def test_faults_on_opening_name_their_cause(tmp_path):
    assert await cause_of(str(tmp_path / "absent")) == "port_missing"
    assert await cause_of("nonsense://x") == "port_invalid"
    (tmp_path / "file").touch()
    assert await cause_of(str(tmp_path / "file")) == "port_invalid"
    async with TcpLine() as gateway:
        pass
    assert await cause_of(gateway.url) == "gateway_unreachable"
    async with PtyLine(tmp_path / "tty") as line:
        port = await Port.open(line.url, 2400)
        assert await cause_of(line.url) == "port_busy"
        await port.close()


def test_typed_ports_and_shown_names():
    assert port_url(" gateway.local:10001\n") == "socket://gateway.local:10001"
    assert port_url("/dev/serial/by-path/pci-0:1") == "/dev/serial/by-path/pci-0:1"
    assert port_name("esphome://me:pw@proxy:6053/?key=secret") == "esphome://proxy:6053/"
