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
# Of a receiver that listens. Without them it takes everybody, and waits for ever.
CONF_SENDERS: Final = "senders"  # Addresses and networks.
CONF_IDLE_TIMEOUT: Final = "idle_timeout"  # Seconds.

CONF_SILENCE_LIMIT: Final = "silence_limit"  # Hours, or None for what was learnt.


def receiver_for(hass: HomeAssistant, data: Mapping[str, Any]) -> Receiver:
    """The receiver of an entry."""
    kind = data[CONF_KIND]
    if kind == NO_RECEIVER:
        return NoReceiver("mbus.receive")
    if kind == MQTT:
        return MqttReceiver(HomeAssistantBroker(hass), data[CONF_TOPIC])
    if kind == LISTEN:
        senders, idle_timeout = data.get(CONF_SENDERS, ()), data.get(CONF_IDLE_TIMEOUT)
        return ListeningReceiver(data[CONF_HOST], data[CONF_PORT], senders, idle_timeout)
    if kind == TEXT:
        return TextReceiver(data[CONF_DEVICE], data[CONF_BAUD])
    return StickReceiver(data[CONF_DEVICE], kind, data[CONF_MODE], data[CONF_BAUD])
