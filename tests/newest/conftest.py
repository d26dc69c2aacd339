from unittest.mock import AsyncMock, MagicMock

import pytest
from homeassistant import bootstrap, config_entries, core, loader
from homeassistant.helpers import recorder
from homeassistant.setup import async_setup_component

import custom_components  # noqa: F401  (so that the loader finds ours)


@pytest.fixture
async def hass(tmp_path):
    """A real core with a recorder, in real time. It opens no port and installs nothing."""
    hass = core.HomeAssistant(str(tmp_path))
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.config.components.update(("usb", "http", "websocket_api", "frontend", "panel_custom"))
    hass.http = MagicMock(async_register_static_paths=AsyncMock())
    recorder.async_initialize_recorder(hass)
    for domain in ("homeassistant", "recorder"):
        assert await async_setup_component(hass, domain, {"recorder": {"commit_interval": 0}})
    await hass.async_start()
    yield hass
    await hass.async_stop(force=True)
