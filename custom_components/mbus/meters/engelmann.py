"""Engelmann's heat meters, water meters and allocators. Lorenz's WaterStar is one of them."""

from functools import partial

from .alarms import CODE, alarms, bits
from .product import USUAL_FLAGS, Product
from .recognition import ALLOCATOR, HEAT, HEAT_AND_COOLING, WATER, sent_as
from .table import Table, when

_MONTHS = range(2, 17)
_COOLING = Table(when("energy", tariff=1).means("cooling_energy"))
_SENSOSTAR = alarms(
    CODE,
    {
        0x03: "sensor_1_fault",
        0x0C: "sensor_2_fault",
        0x10: "flow_not_measurable",
        0x20: "electronics_fault",
        0x40: "restarted",
        0x80: "power_low",
    },
)
_FAW = alarms(
    CODE,
    {
        0x01: "sensor_fault",
        0x02: "restarted",
        0x04: "memory_fault",
        0x08: "removed",
        0x10: "tamper",
        0x20: "leak",
        0x40: "blocked",
        0x80: "reverse_flow",
    },
)
_ALLOCATOR = bits(
    "maker_7f_error",
    {
        0x7F: "problem",  # The top bit only says that a remote sensor is fitted.
        0x01: "memory_fault",
        0x02: "restarted",
        0x04: "last_year",
        0x08: "removed",
        0x30: "sensor_fault",
        0x40: "software_fault",
    },
)
_waterstar = partial(
    Product,
    model="WaterStar",
    months=_MONTHS,
    meanings=Table(when("voltage").means("battery_voltage")),
    flags=alarms(
        CODE,
        {
            0x001: "software_fault",
            0x002: "memory_fault",
            0x004: "sensor_fault",
            0x008: "measuring_fault",
            0x010: "power_low",
            0x020: "tamper",
            0x040: "leak",  # Or no use at all: it has one bit for both.
            0x080: "reverse_flow",
            0x100: "high_flow",
        },
    ),
)
_engelmann = partial(Product, manufacturers=("EFE",))

PRODUCTS = (
    _engelmann(
        key="engelmann_sensostar_cooling",
        matches=sent_as(HEAT_AND_COOLING, (0x00,)),
        meanings=_COOLING,
        flags=_SENSOSTAR,
    ),
    _engelmann(key="engelmann_cooling", matches=sent_as(HEAT_AND_COOLING), meanings=_COOLING),
    _engelmann(key="engelmann_sensostar", matches=sent_as(HEAT, (0x00,)), flags=_SENSOSTAR),
    _engelmann(
        key="engelmann_faw",
        model="FAW",
        matches=sent_as((0x07,), (0x00,), by_radio=True),
        months=_MONTHS,
        flags=_FAW,
    ),
    _engelmann(
        key="engelmann_allocator",
        matches=sent_as(ALLOCATOR, (0x31,)),
        flags=USUAL_FLAGS + _ALLOCATOR,
    ),
    _waterstar(key="waterstar", manufacturers=("EFE",), matches=sent_as(WATER, (0x03, 0x70))),
    _waterstar(key="waterstar_lorenz", manufacturers=("DWZ",), matches=sent_as(WATER, (0, 2))),
)
