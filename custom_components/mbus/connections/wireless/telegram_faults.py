"""Why a meter that is heard gives no readings, and when that is worth a repair."""

from typing import NamedTuple

from ...coordinator import Issues
from ...decoder import DecodeError
from ...protocol.errors import MissingKeyError, UnknownLayoutError, WrongKeyError
from .key_notice import KeyNotice
from .secure_reader import NotEncryptedError, ReplayError

KEY_REJECTED = "wireless_key_rejected"
KEY_MISSING = "wireless_key_missing"
OLD_COUNTER = "wireless_old_counter"
NOT_ENCRYPTED = "wireless_not_encrypted"
NO_READING = "wireless_no_reading"


class TelegramFault(NamedTuple):
    """It lasts once it has spoilt so many telegrams, over so many seconds."""

    repair: str
    telegrams: int = 3
    seconds: float = 300
    may_be_habit: bool = False  # Some meters send such telegrams between their good ones.


# The most telling first: only one repair is shown.
_FAULTS: dict[type[DecodeError], TelegramFault] = {
    WrongKeyError: TelegramFault(KEY_REJECTED),
    MissingKeyError: TelegramFault(KEY_MISSING, may_be_habit=True),
    ReplayError: TelegramFault(OLD_COUNTER),
    NotEncryptedError: TelegramFault(NOT_ENCRYPTED, may_be_habit=True),
    UnknownLayoutError: TelegramFault(NO_READING, 32, 3600, may_be_habit=True),
    DecodeError: TelegramFault(NO_READING, may_be_habit=True),
}
_OF_KEYS = (WrongKeyError, ReplayError, NotEncryptedError)


class TelegramFaults:
    """What has gone wrong since a meter's last reading."""

    def __init__(self, issues: Issues, issue_tracker: str, notice: KeyNotice) -> None:
        self._issues = issues
        self._notice = notice
        self._issue_tracker = issue_tracker
        self._streaks: dict[type[DecodeError], tuple[int, float]] = {}  # Count and beginning.

    def note(
        self, error: type[DecodeError], now: float, usual_silence: float, *, was_read: bool
    ) -> None:
        """Count a telegram that gave nothing. `was_read` if the meter has ever given a reading."""
        error = error if error in _FAULTS else DecodeError
        count, began = self._streaks.get(error, (0, now))
        self._streaks[error] = count + 1, began
        lasting = (kind for kind in _FAULTS if self._lasts(kind, now, usual_silence))
        self._show(next((_FAULTS[kind].repair for kind in lasting), None))
        if not was_read or self._lasts(error, now, usual_silence):
            self._notice.show(error)

    def note_key_fits(self) -> None:
        """Whatever else is wrong, the key is not."""
        self._notice.clear()
        for error in _OF_KEYS:
            self._streaks.pop(error, None)

    def note_reading(self) -> None:
        """All is well."""
        self._notice.clear()
        self.clear()

    def clear(self) -> None:
        """Start counting afresh."""
        if self._streaks:
            self._streaks.clear()
            self._show(None)

    def counts(self) -> dict[str, int]:
        """For diagnostics."""
        return {error.__name__: count for error, (count, _) in self._streaks.items()}

    def _lasts(self, error: type[DecodeError], now: float, usual_silence: float) -> bool:
        fault, (count, began) = _FAULTS[error], self._streaks.get(error, (0, now))
        patience = max(fault.seconds, usual_silence if fault.may_be_habit else 0)
        return count >= fault.telegrams and now - began >= patience

    def _show(self, repair: str | None) -> None:
        for fault in _FAULTS.values():
            if fault.repair != repair:
                self._issues.clear(fault.repair)
        if repair == NO_READING:
            self._issues.report(repair, url=self._issue_tracker)
        elif repair:
            self._issues.report(repair, is_fixable=True)
