"""One port makes one connection, under whatever name."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow

from ..const import DOMAIN
from ..links.port import is_same_port, real_port


async def async_check_port(hass: HomeAssistant, url: str, own: ConfigEntry | None = None) -> bool:
    """Whether it is `own`'s port. Ends the flow if it is another connection's, of any link."""
    entries = hass.config_entries.async_entries(DOMAIN)
    ports = {each.entry_id: port for each in entries if (port := each.data.get(CONF_DEVICE))}
    holders = await hass.async_add_executor_job(_holders, url, ports) if ports else []
    if own and own.entry_id in holders:
        return True
    if holders:
        raise AbortFlow("already_configured")
    return False


def _holders(url: str, ports: dict[str, str]) -> list[str]:
    real = real_port(url)
    return [holder for holder, port in ports.items() if is_same_port(real, real_port(port))]
