"""Zenner's radio module of version 0B, which sends no standard record."""

from fractions import Fraction

from ..protocol.telegram import Telegram
from .own_layout import LITRES, WATER_MEDIA, number, reading
from .product import Product

_STEP = Fraction(1, 256_000)  # m³
_LAST_MONTH = 8  # The storage number that Zenner's standard telegrams have for it.


def _matches(telegram: Telegram) -> bool:
    address = telegram.address
    return (
        address is not None
        and address.version == 0x0B
        and address.medium in WATER_MEDIA
        and telegram.is_radio
        and telegram.status is not None  # So the maker's data came after a DIF 0F.
        and not telegram.records
        and len(telegram.maker_data) >= 12
    )


def _interpret(telegram: Telegram) -> None:
    data = telegram.maker_data
    telegram.records = [
        reading(LITRES, number(data[8:12]), scale=_STEP),
        reading(LITRES, number(data[4:8]), scale=_STEP, storage=_LAST_MONTH),
    ]


PRODUCTS = (
    Product(key="zenner_0b", manufacturers=("ZRI",), matches=_matches, interpret=_interpret),
)
