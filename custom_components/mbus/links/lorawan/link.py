"""The connection to a network server."""

import logging
import uuid
from collections import deque
from collections.abc import Callable, Sequence

from ..link import Link, LinkError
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

_LOGGER = logging.getLogger(__name__)

FOLLOWED_DOWNLINKS = 512


class LorawanLink(Link):
    """Hands on every device's uplinks, sends downlinks, and follows what becomes of them.

    Set the callbacks before `open`: retained uplinks come at once.
    """

    def __init__(self, broker: Broker, topics: Sequence[str] = DEFAULT_TOPICS) -> None:
        super().__init__(broker.name)
        self.on_uplink: Callable[[Uplink], None] = lambda uplink: None
        self.on_fate: Callable[[Downlink], None] = lambda downlink: None
        self.on_protobuf: Callable[[], None] = lambda: None
        self.oversize_messages = 0
        self._broker = broker
        self._topics = topics
        self._downlinks: deque[Downlink] = deque(maxlen=FOLLOWED_DOWNLINKS)

    def usable(self, route: Route | None) -> Route:
        """The route, if a downlink can go along it now. Otherwise raises `LinkError`."""
        if route is None or route.dialect not in DIALECTS:
            raise LinkError("downlink_no_route", name=self.name)
        if not self.is_open:
            raise LinkError("connection_lost", name=self.name)
        return route

    async def send(
        self, route: Route | None, payload: bytes, *, confirmed: bool = True
    ) -> Downlink:
        """Queue a downlink, which the device hears after its next uplink.

        A server may repeat a confirmed downlink until it is acknowledged, so what must not
        happen twice goes unconfirmed. The result changes in place before each `on_fate`.
        """
        route = self.usable(route)
        downlink = Downlink(str(uuid.uuid4()), route.dev_eui, confirmed)
        self.follow(downlink)  # The server may answer before `publish` returns.
        try:
            await self._broker.publish(route.topic, command(route, downlink, payload))
        except LinkError:
            downlink.fate = Fate.FAILED
            raise
        return downlink

    def follow(self, downlink: Downlink) -> None:
        """Watch for a downlink's fate, such as one that was stored before a restart."""
        self._downlinks.append(downlink)

    async def _open(self) -> None:
        await self._broker.connect(self._topics, self._receive)

    async def _serve(self) -> None:
        await self._broker.wait_lost()

    async def _close(self) -> None:
        await self._broker.close()

    def _receive(self, topic: str, message: bytes, retained: bool) -> None:
        try:
            event = parse(topic, message, retained)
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
        downlink = self._subject(report)
        if downlink and downlink.fate not in (report.fate, Fate.ACKNOWLEDGED):
            downlink.fate, downlink.reason = report.fate, report.reason
            downlink.frame_counter = report.frame_counter
            self.on_fate(downlink)

    def _subject(self, report: Report) -> Downlink | None:
        """Which of our downlinks a report is about."""
        ours = [downlink for downlink in self._downlinks if downlink.dev_eui == report.dev_eui]
        if report.ids is not None:
            return next((downlink for downlink in ours if downlink.id in report.ids), None)
        # Without ids, a downlink that awaits its answer is known by its frame counter. Any other
        # report is taken for the head of the queue, which is wrong if others send downlinks too.
        for downlink in ours:
            awaits_answer = downlink.confirmed and downlink.fate is Fate.SENT
            if awaits_answer and downlink.frame_counter == report.frame_counter:
                return downlink
        return next((downlink for downlink in ours if downlink.fate is Fate.QUEUED), None)
