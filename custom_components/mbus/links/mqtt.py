"""An MQTT broker as the links need it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import zip_longest

from .link import LinkError

_LONGEST_TOPIC = 1024

type OnMessage = Callable[[str, bytes, bool], None]
"""Takes a message's topic, its payload, and whether the broker had retained it."""


def is_topic_filter(topic: str) -> bool:
    """Whether MQTT allows subscribing to this: wildcards fill a level, and `#` comes last."""
    levels = topic.removesuffix("/#").split("/") if topic != "#" else []
    return (
        0 < len(topic) <= _LONGEST_TOPIC
        and topic.isprintable()
        and all(level == "+" or not {"+", "#"} & set(level) for level in levels)
    )


def filters_overlap(first: str, second: str) -> bool:
    """Whether some topic matches both."""
    for levels in zip_longest(first.split("/"), second.split("/")):
        if "#" in levels:
            return True
        if None in levels or (levels[0] != levels[1] and "+" not in levels):
            return False
    return True


def check_topics(topics: Sequence[str]) -> None:
    """Raise `LinkError` unless all can be subscribed to."""
    for topic in topics:
        if not is_topic_filter(topic):
            raise LinkError("topic_invalid", topic=topic)


class Broker(ABC):
    """A way to subscribe and publish. It can connect again after `close`."""

    name: str  # Appears in logs, so it holds no secret.

    @abstractmethod
    async def connect(self, topics: Sequence[str], on_message: OnMessage) -> None:
        """Connect and subscribe, or raise `LinkError`. Messages may come before it returns."""

    @abstractmethod
    async def wait_lost(self) -> None:
        """Wait until the connection ends, then raise `LinkError`."""

    @abstractmethod
    async def publish(self, topic: str, payload: bytes) -> None:
        """Publish at most once and never retained, or raise `LinkError`."""

    @abstractmethod
    async def close(self) -> None:
        """Release whatever `connect` got, also after it failed or was cancelled."""
