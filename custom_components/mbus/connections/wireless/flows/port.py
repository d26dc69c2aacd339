"""The form for a receiver on a port, and finding out what is there."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol
from homeassistant.const import CONF_DEVICE, CONF_MODE
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import SectionConfig, section
from homeassistant.helpers import selector

from ....const import CONF_BAUD
from ....links.port import port_url
from ....links.wireless.detect import TEXT, detect
from ....links.wireless.listening import ListeningReceiver
from ....links.wireless.stick import Mode
from ....links.wireless.stick_receiver import STICKS
from ...flows import Answers, dropdown
from ..settings import CONF_KIND, receiver_for

_ADVANCED = "advanced"
_DETECT = "detect"


_ADVANCED_FIELDS = {
    vol.Optional(CONF_KIND, default=_DETECT): dropdown([_DETECT, *STICKS, TEXT], "wireless_kind"),
    vol.Optional(CONF_MODE, default=Mode.C1_T1.value): dropdown(map(str, Mode), "wireless_mode"),
    vol.Optional(CONF_BAUD): selector.NumberSelector(
        selector.NumberSelectorConfig(min=300, max=4_000_000, mode=selector.NumberSelectorMode.BOX)
    ),
}
PORT_FIELD = {vol.Optional(CONF_DEVICE): selector.SerialPortSelector()}
ADVANCED_SECTION = {
    vol.Optional(_ADVANCED): section(vol.Schema(_ADVANCED_FIELDS), SectionConfig(collapsed=True)),
}


def data_of(answers: Answers) -> dict[str, Any]:
    """The settings that were entered."""
    advanced = answers.get(_ADVANCED, {})
    return {
        CONF_DEVICE: port_url(answers[CONF_DEVICE]),
        CONF_KIND: advanced.get(CONF_KIND, _DETECT),
        CONF_MODE: advanced.get(CONF_MODE, Mode.C1_T1.value),
        CONF_BAUD: int(advanced.get(CONF_BAUD, 0)) or None,
    }


def answers_of(data: Mapping[str, Any]) -> Answers | None:
    """The inverse of `data_of`, for a receiver on a port."""
    if CONF_DEVICE not in data:
        return None
    advanced = {name: data[name] for name in (CONF_KIND, CONF_MODE, CONF_BAUD)}
    return {CONF_DEVICE: data[CONF_DEVICE], _ADVANCED: advanced}


async def async_tried(hass: HomeAssistant, data: dict[str, Any]) -> dict[str, Any]:
    """The settings of any receiver, with its kind detected. Raises `LinkError` unless they work."""
    if data[CONF_KIND] == _DETECT:
        kind, baud = await detect(data[CONF_DEVICE], data[CONF_BAUD])
        # A kind's own speed is not stored, so that it does not stick to the next stick.
        is_usual = kind in STICKS and baud == STICKS[kind].baud
        data = data | {CONF_KIND: kind, CONF_BAUD: None if is_usual else baud}
    receiver = receiver_for(hass, data)
    await receiver.open()
    await receiver.close()
    if isinstance(receiver, ListeningReceiver) and receiver.udp_fault:
        raise receiver.udp_fault
    return data
