import pytest

from tests.clock import moved_clock


@pytest.fixture(autouse=True)
def _loopback_sockets(socket_enabled):
    """Tests talk to simulators through real sockets."""


@pytest.fixture
async def clock():
    with moved_clock() as clock:
        yield clock
