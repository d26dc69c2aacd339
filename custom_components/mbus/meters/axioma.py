"""Axioma's Qalcosonic water meters, which have their alarms in the status byte."""

from dataclasses import replace

from ..protocol.telegram import Telegram
from .own_layout import WATER_MEDIA
from .product import STATUS_FLAGS, Flag, Product

_BATTERY = "01FD74"  # By the standard this would be days.
_NO_TEMPERATURE = -100
_CODES = {0x20: "leak", 0x60: "reverse_flow", 0x80: "frost", 0xA0: "burst"}


def _matches(telegram: Telegram) -> bool:
    return telegram.address is not None and telegram.address.medium in WATER_MEDIA


def _interpret(telegram: Telegram) -> None:
    for record in telegram.records:
        if record.meaning.header == _BATTERY:
            record.meaning = replace(record.meaning, quantity="battery_level", unit="%")
        elif record.unit == "°C" and record.value == _NO_TEMPERATURE:
            record.value = None


PRODUCTS = (
    Product(
        key="axioma_water",
        manufacturers=("AXI",),
        matches=_matches,
        interpret=_interpret,
        flags=(
            *STATUS_FLAGS,
            *(Flag(name, 0xE0, equals=code) for code, name in _CODES.items()),
            Flag("dry", 0xF0, equals=0x10),  # A temporary error without a code.
        ),
    ),
)
