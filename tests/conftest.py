import logging
import subprocess

import pytest
from homeassistant.setup import async_setup_component
from hypothesis import HealthCheck, settings

from tests.clock import moved_clock
from tests.demo.running import ROOT
from tests.energy import Energy
from tests.kit import DOMAIN, History, Home

logging.getLogger("sqlalchemy.engine").setLevel(logging.WARNING)

# The same examples in every run, and nothing that fails because the machine is busy.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _loopback_sockets(socket_enabled):
    """Tests talk to simulators through real sockets."""


@pytest.fixture
def _demo_environment():
    subprocess.run([ROOT / "scripts/setup", "demo"], check=True)


@pytest.fixture
async def clock():
    with moved_clock() as clock:
        yield clock


@pytest.fixture
async def home(hass, clock, enable_custom_integrations):
    """Home Assistant, with the integration installed."""
    home = Home(hass, clock)
    yield home
    for entry in hass.config_entries.async_entries(DOMAIN):
        await home.unload(entry)


@pytest.fixture
async def history(recorder_mock, home):
    """Must be a test's first fixture: the recorder is set up before Home Assistant."""
    assert await async_setup_component(home.hass, "sensor", {})
    return History(home)


@pytest.fixture
async def energy(history, home):
    """The energy dashboard, and with it the last step of adding meters. Comes first, too."""
    return await Energy.start(home)
