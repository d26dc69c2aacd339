"""Adding a meter's subentry, and reading its key."""

from types import MappingProxyType

from homeassistant.config_entries import ConfigEntry, ConfigSubentry, ConfigSubentryData
from homeassistant.core import HomeAssistant

from ..const import CONF_KEY


def add_subentry(hass: HomeAssistant, entry: ConfigEntry, meter: ConfigSubentryData) -> None:
    """Add a meter that is not the result of a flow."""
    subentry = ConfigSubentry(
        data=MappingProxyType(meter["data"]),
        subentry_type=meter["subentry_type"],
        title=meter["title"],
        unique_id=meter["unique_id"],
    )
    hass.config_entries.async_add_subentry(entry, subentry)


def key_of(subentry: ConfigSubentry) -> bytes | None:
    """A meter's key, if it has one."""
    key = subentry.data.get(CONF_KEY)
    return bytes.fromhex(key) if key else None
