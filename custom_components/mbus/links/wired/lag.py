"""How long an adapter or a gateway holds an answer back."""

from ...protocol.frames import LONGEST_FRAME


class Lag:
    """Begins with the worst case, and comes down to what the line has shown."""

    def __init__(self, allowance: float, *, is_remote: bool, learns_delay: bool) -> None:
        self.delay = allowance  # The seconds that any byte may take.
        # The bytes that may be collected first. Some gateways pass on only whole frames.
        self.held_bytes = LONGEST_FRAME if is_remote else 0
        self._learns_delay = learns_delay

    def note_acknowledgement(self, late_by: float) -> None:
        """The meter's own delay is in this too, so the adapter's cannot be longer."""
        if self._learns_delay:
            self.delay = min(self.delay, max(0, late_by))

    def note_frame(self, length: int, first_part: int, bytes_later: float) -> None:
        """A frame's end has come the time of so many bytes after its first part."""
        # A frame that was held back may come in parts too, but then they come at once.
        if bytes_later > (length - first_part) / 2 > 0:
            self.held_bytes = min(self.held_bytes, first_part)
