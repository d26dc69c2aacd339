"""The live page. Its browser side is in `www/`, and gets all it shows from `commands.py`."""

from pathlib import Path

from homeassistant.components import frontend, panel_custom, websocket_api
from homeassistant.components.http import StaticPathConfig
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.loader import async_get_loaded_integration
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from .commands import COMMANDS

_FILES = Path(__file__).parent / "www"
_SHOWN_FOR: HassKey[set[str]] = HassKey(f"{DOMAIN}_page")  # Entry ids.


async def async_serve_page(hass: HomeAssistant) -> None:
    """Its files and commands, which Home Assistant cannot take back."""
    for command in COMMANDS:
        websocket_api.async_register_command(hass, command)
    files = StaticPathConfig(_address(hass), str(_FILES), cache_headers=False)
    await hass.http.async_register_static_paths([files])


async def async_show_page(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Have it in the sidebar, until the last connection is unloaded."""
    entries = hass.data.setdefault(_SHOWN_FOR, set())

    def leave() -> None:
        entries.remove(entry.entry_id)
        if not entries:
            frontend.async_remove_panel(hass, DOMAIN)

    entries.add(entry.entry_id)
    entry.async_on_unload(leave)
    if len(entries) == 1:
        await panel_custom.async_register_panel(
            hass,
            frontend_url_path=DOMAIN,
            webcomponent_name="mbus-page",
            module_url=f"{_address(hass)}/page.js",
            sidebar_title=async_get_loaded_integration(hass, DOMAIN).name,
            sidebar_icon="mdi:counter",
            require_admin=True,
            config_panel_domain=DOMAIN,
        )


def _address(hass: HomeAssistant) -> str:
    """With the version, so that no browser mixes the files of two releases."""
    return f"/{DOMAIN}_page/{async_get_loaded_integration(hass, DOMAIN).version}"
