"""A meter's telegram and what became of it, for whoever is watching."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from ..protocol.telegram import Telegram


class Traffic(NamedTuple):
    """It may hold secrets: see `readings/secrets.py`."""

    time: datetime
    frames: Sequence[bytes]  # A wired readout has several.
    telegram: Telegram | None
    # Why it was refused: a translation key under `exceptions` or `issues`, and its placeholders.
    cause: str | None = None
    details: Mapping[str, str] = {}
