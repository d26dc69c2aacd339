"""What every way to a network server has: uplinks in, and downlinks that are followed."""

from abc import abstractmethod
from collections import deque
from collections.abc import Callable

from ..link import Link
from .messages import Downlink, Fate, Report, Route, Unreadable, Uplink

FOLLOWED_DOWNLINKS = 512


class ServerLink(Link):
    """Hands on every device's uplinks, sends downlinks, and follows what becomes of them.

    Set the callbacks before `open`: retained uplinks come at once.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.on_uplink: Callable[[Uplink], None] = lambda uplink: None
        self.on_unreadable: Callable[[Unreadable], None] = lambda unreadable: None
        self.on_fate: Callable[[Downlink], None] = lambda downlink: None
        self.on_protobuf: Callable[[], None] = lambda: None
        self.oversize_messages = 0
        self.devices: dict[str, str] = {}  # Names by DevEUI, from a server that lists them.
        self._downlinks: deque[Downlink] = deque(maxlen=FOLLOWED_DOWNLINKS)

    @abstractmethod
    def usable(self, route: Route | None) -> Route:
        """The route, if a downlink can go along it now. Otherwise raises `LinkError`."""

    @abstractmethod
    def retries(self, route: Route) -> bool:
        """Whether the server sends a lost downlink again, after all that were queued since."""

    @abstractmethod
    async def send(
        self, route: Route | None, payload: bytes, *, confirmed: bool = True
    ) -> Downlink:
        """Queue a downlink, which the device hears after its next uplink.

        A server may repeat a confirmed downlink until it is acknowledged, so what must not
        happen twice goes unconfirmed. The result changes in place before each `on_fate`.
        """

    def route_to(self, dev_eui: str) -> Route | None:
        """A device's route, if that is known without an uplink of it."""
        return None

    def follow(self, downlink: Downlink) -> None:
        """Watch for a downlink's fate, such as one that was stored before a restart."""
        self._downlinks.append(downlink)

    def _update(self, report: Report) -> None:
        downlink = self._subject(report)
        if not downlink or downlink.fate is Fate.ACKNOWLEDGED:
            return
        if (downlink.fate, downlink.is_retried) != (report.fate, report.is_retried):
            downlink.fate, downlink.reason = report.fate, report.reason
            downlink.frame_counter, downlink.is_retried = report.frame_counter, report.is_retried
            self.on_fate(downlink)

    def _subject(self, report: Report) -> Downlink | None:
        """Which of our downlinks a report is about."""
        ours = [each for each in self._downlinks if report.dev_eui in (each.dev_eui, None)]
        if report.ids is not None:
            return next((downlink for downlink in ours if downlink.id in report.ids), None)
        # Without ids, a downlink that awaits its answer is known by its frame counter. Any other
        # report is taken for the head of the queue, which is wrong if others send downlinks too.
        for downlink in ours:
            awaits_answer = downlink.confirmed and downlink.fate is Fate.SENT
            if awaits_answer and downlink.frame_counter == report.frame_counter:
                return downlink
        return next((downlink for downlink in ours if downlink.fate is Fate.QUEUED), None)
