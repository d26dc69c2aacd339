"""Schneider iEM3000 electricity meters."""

from dataclasses import replace
from functools import lru_cache

from ..protocol.headers import CACHED_HEADERS
from ..protocol.meaning import Meaning
from ..protocol.telegram import Telegram
from ..protocol.values import REAL
from .product import Product

_PARTIAL_ENERGY_AS_REAL = "0583FF09"


def _matches(telegram: Telegram) -> bool:
    return any(record.meaning.header == _PARTIAL_ENERGY_AS_REAL for record in telegram.records)


def _interpret(telegram: Telegram) -> None:
    """Energy comes twice. The copy coded as a real is in kWh, although its header says Wh."""
    for index, record in enumerate(telegram.records):
        meaning = record.meaning
        if meaning.quantity == "energy" and meaning.coding == REAL:
            telegram.records[index] = record.reread(_in_kwh(meaning))


@lru_cache(maxsize=CACHED_HEADERS)
def _in_kwh(meaning: Meaning) -> Meaning:
    words = (*meaning.qualifiers, "rounded")
    return replace(meaning, scale=meaning.scale * 1000, qualifiers=words)


IEM3000 = Product(
    key="schneider_iem3000",
    manufacturers=("SEC",),
    matches=_matches,
    interpret=_interpret,
)
