"""Reading one meter's telegrams, and believing only what its key vouches for."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ...decoder import DecodeError, Decoder, Telegram
from ...protocol.envelope import parse_envelope
from ...protocol.radio_frames import with_length
from ...protocol.security import encrypted_size
from ...readings.latest import MAX_READINGS

_MODE_WITHOUT_MAC = 5


class NotEncryptedError(DecodeError):
    """The meter has a key, and anybody could have sent this."""

    cause = "telegram_not_encrypted"


class ReplayError(DecodeError):
    """Its counter is lower than one that has been taken."""

    cause = "telegram_replayed"


class CopyError(DecodeError):
    """It may be the newest telegram once more, which tells nothing and does no harm."""


class SecureReader:
    """The decoder of one meter, with what it has learnt."""

    def __init__(self, stored: Mapping[str, Any] | None = None) -> None:
        """`stored` is what `as_stored` gave. Raises anything if that is damaged."""
        stored = stored or {"layouts": None, "counter": None, "sealed": ()}
        self._decoder = Decoder(stored["layouts"])
        self.counter = None if stored["counter"] is None else int(stored["counter"])
        self._sealed = set(map(str, stored["sealed"]))  # The records that come encrypted.
        self._newest: bytes | None = None  # What the MAC covered, at the present counter.

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        return {
            "layouts": self._decoder.layouts,
            "counter": self.counter,
            "sealed": sorted(self._sealed),
        }

    def read(self, data: bytes, key: bytes | None) -> Telegram:
        """Decode a telegram, or raise `DecodeError`."""
        telegram = self._decoder.decode(data, "wireless", key)
        # A key of zeros vouches for nothing. People give it to meters that have none.
        if key is None or not (telegram.is_decrypted or any(key)):
            return telegram
        if not telegram.is_decrypted:
            raise NotEncryptedError("the key did not open this telegram")
        if telegram.counter is not None:
            self._check_counter(telegram.counter, parse_envelope(data).body)
        self._distrust_tail(telegram, data, key)
        return telegram

    def _check_counter(self, counter: int, message: bytes) -> None:
        """Some meters never count on. Only they can make two messages with the same counter."""
        if self.counter is not None and counter < self.counter:
            raise ReplayError("the telegram's counter is old")
        before, self._newest = self._newest, message
        if counter == self.counter and before in (None, message):
            raise CopyError("the telegram is not new")
        self.counter = counter

    def _distrust_tail(self, telegram: Telegram, data: bytes, key: bytes) -> None:
        """Anybody can add clear records to a recorded telegram of mode 5.

        Some meters do that themselves, so they count, but never for what comes encrypted.
        """
        sealed = {record.key for record in telegram.records}
        # A compact frame cannot be read without its tail, and has a CRC that covers it.
        with suppress(DecodeError):
            if size := _tail_size(data):
                head = Decoder().decode(with_length(data[1:-size]), "wireless", key)
                sealed = {record.key for record in head.records}
                barred = self._sealed - sealed
                telegram.records = [each for each in telegram.records if each.key not in barred]
        if len(self._sealed) < MAX_READINGS:
            self._sealed |= sealed


def _tail_size(data: bytes) -> int:
    envelope = parse_envelope(data)
    header, payload = envelope.header, envelope.payload
    if header.security_mode != _MODE_WITHOUT_MAC:
        return 0
    return max(len(payload) - encrypted_size(header, payload), 0)
