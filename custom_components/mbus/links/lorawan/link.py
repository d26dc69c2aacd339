"""The connection to a network server's broker."""

import asyncio
import logging
import uuid
from collections.abc import Sequence

from ..link import LinkError
from ..mqtt import Broker
from .dialects import (
    DEFAULT_TOPICS,
    DIALECTS,
    LARGEST_MESSAGE,
    OversizeError,
    ProtobufError,
    command,
    parse,
)
from .messages import Downlink, Fate, Report, Route, Uplink
from .server import FOLLOWED_DOWNLINKS, ServerLink

__all__ = ["FOLLOWED_DOWNLINKS", "LorawanLink"]

_LOGGER = logging.getLogger(__name__)

QUEUEING_TIMEOUT = 30.0
_NOT_ACCEPTED = "not_accepted"


class LorawanLink(ServerLink):
    """Any of the servers that speak MQTT."""

    def __init__(self, broker: Broker, topics: Sequence[str] = DEFAULT_TOPICS) -> None:
        super().__init__(broker.name)
        self._broker = broker
        self._topics = topics
        self._unconfirmed: dict[str, asyncio.TimerHandle] = {}  # By the id of a push.

    def usable(self, route: Route | None) -> Route:
        """The route, if a downlink can go along it now. Otherwise raises `LinkError`."""
        if route is None or route.dialect not in DIALECTS:
            raise LinkError("downlink_no_route", name=self.name)
        if not self.is_open:
            raise LinkError("connection_lost", name=self.name)
        return route

    def retries(self, route: Route) -> bool:
        """Whether the server sends a lost downlink again, after all that were queued since."""
        return DIALECTS[route.dialect].retries

    async def send(
        self, route: Route | None, payload: bytes, *, confirmed: bool = True
    ) -> Downlink:
        """Queue a downlink. It fails if a server that confirms each push does not."""
        route = self.usable(route)
        downlink = Downlink(str(uuid.uuid4()), route.dev_eui, confirmed)
        self.follow(downlink)  # The server may answer before `publish` returns.
        if DIALECTS[route.dialect].confirms_queueing:
            dropped = Report(route.dev_eui, Fate.FAILED, (downlink.id,), reason=_NOT_ACCEPTED)
            self._unconfirmed[downlink.id] = asyncio.get_running_loop().call_later(
                QUEUEING_TIMEOUT, self._update, dropped
            )
        try:
            await self._broker.publish(route.topic, command(route, downlink, payload))
        except LinkError:
            downlink.fate = Fate.FAILED
            raise
        return downlink

    async def _open(self) -> None:
        await self._broker.connect(self._topics, self._receive)

    async def _serve(self) -> None:
        await self._broker.wait_lost()

    async def _close(self) -> None:
        # A confirmation that we cannot hear proves nothing by its absence.
        while self._unconfirmed:
            self._unconfirmed.popitem()[1].cancel()
        await self._broker.close()

    def _receive(self, topic: str, message: bytes, retained: bool) -> None:
        try:
            event = parse(topic, message, retained, self.on_unreadable)
        except ProtobufError:
            self.on_protobuf()
        except OversizeError:
            level = logging.DEBUG if self.oversize_messages else logging.WARNING
            # Not the topic: it may hold the user name.
            _LOGGER.log(
                level, "Refused a message of over %d bytes from %s", LARGEST_MESSAGE, self.name
            )
            self.oversize_messages += 1
        else:
            if isinstance(event, Uplink):
                self.on_uplink(event)
            elif event:
                self._update(event)

    def _update(self, report: Report) -> None:
        for confirmed in self._unconfirmed.keys() & set(report.ids or ()):
            self._unconfirmed.pop(confirmed).cancel()
        super()._update(report)
