"""Zenner's meters. Its radio module of version 0B sends no standard record."""

from fractions import Fraction

from ..protocol.telegram import Telegram
from .alarms import CODE, STATUS, alarms
from .own_layout import LITRES, number, reading
from .product import Product
from .recognition import ALLOCATOR, HEAT_AND_COOLING, WATER, sent_as
from .table import Table, when

_STEP = Fraction(1, 256_000)  # m³
_LAST_MONTH = 8  # The storage number that Zenner's standard telegrams have for it.


def _matches(telegram: Telegram) -> bool:
    address = telegram.address
    return (
        address is not None
        and address.version == 0x0B
        and address.medium in WATER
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
    Product(
        key="zenner_c5_cooling",
        model="zelsius C5",
        manufacturers=("ZRI",),
        matches=sent_as(HEAT_AND_COOLING, (0x88,)),
        meanings=Table(when("energy", tariff=1).means("cooling_energy")),
    ),
    Product(
        key="zenner_minomess",
        manufacturers=("ZRI",),
        matches=sent_as(WATER, (0x00, 0x01)),
        flags=alarms(
            CODE,
            {
                0x8000: "burst",
                0x4000: "removed",
                0x2000: "leak",
                0x0800: "reverse_flow",
                0x0200: "meter_too_small",
                0x0100: "meter_too_large",
                0x0004: "power_low",
                0x1000: "past_reverse_flow",
                0x0400: "past_blocked",
                0x00C0: "past_tamper",
                0x0020: "past_leak",
            },
            problem=~0x14E0,
        ),
    ),
    Product(
        key="zenner_allocator",
        manufacturers=("ZRI",),
        matches=sent_as(ALLOCATOR, (0xFC,)),
        flags=alarms(STATUS, {0x20: "removed"}),
    ),
)
