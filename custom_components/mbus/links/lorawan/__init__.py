"""LoRaWAN network servers, over MQTT: uplinks in, downlinks out."""

from .dialects import DEFAULT_TOPICS, THINGS_STACK_TOPICS, topics_for
from .freshness import Freshness
from .link import LorawanLink
from .messages import Downlink, Fate, Route, Uplink

__all__ = [
    "DEFAULT_TOPICS",
    "THINGS_STACK_TOPICS",
    "Downlink",
    "Fate",
    "Freshness",
    "LorawanLink",
    "Route",
    "Uplink",
    "topics_for",
]
