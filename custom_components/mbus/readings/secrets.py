"""Records that hold a key or a password. They are never shown, stored or passed on."""

import re

from ..protocol.meaning import Meaning
from ..protocol.telegram import Telegram

SECRET_QUANTITIES = ("password", "security_key", "access_code_")
# A meter may name a record in its own words: an Elvaco CMeX50 calls its AES key "key".
_SECRET_LABEL = re.compile(r"keys?(?![a-z])|passw|passcode|pwd|secret|pin.?code|^pin$", re.I)


def is_secret(meaning: Meaning) -> bool:
    """By the standard's code for it, or by the meter's own label."""
    is_labelled = _SECRET_LABEL.search(meaning.label or "")
    return bool(is_labelled) or meaning.quantity.startswith(SECRET_QUANTITIES)


def holds_secret(raw: bytes, telegram: Telegram | None = None) -> bool:
    """Whether a telegram's bytes must be kept to ourselves. `telegram` is what they decode to."""
    if telegram and any(is_secret(record.meaning) for record in telegram.records):
        return True
    # A label is sent backwards. This finds it in a telegram that cannot be read to its end, too.
    return bool(_SECRET_LABEL.search(raw[::-1].decode("latin-1")))
