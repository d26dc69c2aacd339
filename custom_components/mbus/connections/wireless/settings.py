"""What is stored of a receiver and of each meter that it hears."""

from collections.abc import Mapping
from typing import Any, Final

from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_MODE, CONF_PORT
from homeassistant.core import HomeAssistant

from ...const import CONF_BAUD
from ...links.wireless.detect import TEXT
from ...links.wireless.listening import ListeningReceiver
from ...links.wireless.receiver import NoReceiver, Receiver
from ...links.wireless.stick_receiver import StickReceiver
from ...links.wireless.text_receivers import MqttReceiver, TextReceiver
from ..home_assistant_broker import HomeAssistantBroker

LINK: Final = "wireless"
SUBENTRY_TYPE: Final = "wireless_meter"

CONF_KIND: Final = "kind"  # A key of `STICKS`, `TEXT`, or one of these:
LISTEN: Final = "listen"
MQTT: Final = "mqtt"
NO_RECEIVER: Final = "none"
CONF_TOPIC: Final = "topic"

CONF_SILENCE_LIMIT: Final = "silence_limit"  # Hours, or None for what was learnt.


def receiver_for(hass: HomeAssistant, data: Mapping[str, Any]) -> Receiver:
    """The receiver of an entry."""
    kind = data[CONF_KIND]
    if kind == NO_RECEIVER:
        return NoReceiver("mbus.receive")
    if kind == MQTT:
        return MqttReceiver(HomeAssistantBroker(hass), data[CONF_TOPIC])
    if kind == LISTEN:
        return ListeningReceiver(data[CONF_HOST], data[CONF_PORT])
    if kind == TEXT:
        return TextReceiver(data[CONF_DEVICE], data[CONF_BAUD])
    return StickReceiver(data[CONF_DEVICE], kind, data[CONF_MODE], data[CONF_BAUD])
