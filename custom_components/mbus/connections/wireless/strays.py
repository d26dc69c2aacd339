"""Explaining why something arrives and no telegram comes of it."""

from collections import Counter

from ...coordinator import Context, Issues
from ...links.wireless.events import Stray
from ...links.wireless.receiver import Receiver
from .silence import SHORTEST_LIMIT

_REPAIRS = {
    Stray.TEXT: "wireless_stray_text",
    Stray.BYTES: "wireless_stray_bytes",
    Stray.JSON: "wireless_stray_json",
    Stray.READINGS: "wireless_stray_readings",
    Stray.WIRED: "wireless_stray_wired",
    Stray.NOT_ALLOWED: "wireless_sender_refused",
    Stray.TOO_FAST: "wireless_sender_too_fast",
}
_FEWEST = 3
_FIRST_PATIENCE = 60  # Seconds, for a source that has never worked.


class StrayWatch:
    """A log has other lines between its telegrams, so those matter only while no telegram comes."""

    def __init__(self, context: Context[Receiver]) -> None:
        self._link, self._now = context.link, context.hass.loop.time
        self._issues = Issues(context)
        context.entry.async_on_unload(self._issues.clear_all)
        self._start_afresh()

    def check(self) -> None:
        """Show the repair for the commonest kind, or none."""
        link = self._link
        if link.good != self._good:
            self._start_afresh()
        since = link.strays - self._strays
        patience = SHORTEST_LIMIT if link.good else _FIRST_PATIENCE
        is_lasting = since.total() >= _FEWEST and self._now() - self._began >= patience
        shown = since.most_common(1)[0][0] if is_lasting else None
        for stray, repair in _REPAIRS.items():
            if stray is shown:
                self._issues.report(repair, count=since[stray], sender=link.last_refused)
            else:
                self._issues.clear(repair)

    def _start_afresh(self) -> None:
        self._good, self._began = self._link.good, self._now()
        self._strays = Counter(self._link.strays)
