"""LoRaWAN network servers: uplinks in, downlinks out."""

from .dialects import DEFAULT_TOPICS, THINGS_STACK_TOPICS, topics_for
from .freshness import Freshness
from .link import LorawanLink
from .messages import Downlink, Fate, Flaw, Route, Unreadable, Uplink
from .server import ServerLink

__all__ = [
    "DEFAULT_TOPICS",
    "THINGS_STACK_TOPICS",
    "Downlink",
    "Fate",
    "Flaw",
    "Freshness",
    "LorawanLink",
    "Route",
    "ServerLink",
    "Unreadable",
    "Uplink",
    "topics_for",
]
