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
