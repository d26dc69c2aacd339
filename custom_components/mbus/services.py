"""The actions. Each file lists its own in `ACTIONS`."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.service import async_register_admin_service

from .connections import decode_action, match_display, past_import
from .connections.lorawan import actions as lorawan
from .connections.wired import actions as wired
from .connections.wireless import actions as wireless
from .const import DOMAIN

ACTIONS = (
    *decode_action.ACTIONS,
    *match_display.ACTIONS,
    *past_import.ACTIONS,
    *wired.ACTIONS,
    *wireless.ACTIONS,
    *lorawan.ACTIONS,
)


def async_register_actions(hass: HomeAssistant) -> None:
    """They exist without a connection too, so that automations can be checked."""
    for action in ACTIONS:
        arguments = (DOMAIN, action.name, action.handle, action.schema, action.response)
        if action.is_for_admins:
            async_register_admin_service(hass, *arguments)
        else:
            hass.services.async_register(*arguments)
