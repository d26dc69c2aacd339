"""Apator's water and heat meters that send standard records."""

from functools import partial

from .alarms import CODE, alarms
from .product import Product
from .recognition import HEAT, HEAT_AND_COOLING, WATER, sent_as
from .table import Table, when

# Of its three bytes, either the first or the last is the present: sources disagree.
_BOTH_ENDS = 0x010001
_ULTRIMIS_FLAGS = alarms(
    CODE,
    {
        0x01 * _BOTH_ENDS: "tamper",
        0x02 * _BOTH_ENDS: "power_low",
        0x04 * _BOTH_ENDS: "dry",
        0x08 * _BOTH_ENDS: "no_consumption",
        0x10 * _BOTH_ENDS: "too_hot",
        0x20 * _BOTH_ENDS: "burst",
        0x40 * _BOTH_ENDS: "reverse_flow",
        0x80 * _BOTH_ENDS: "leak",
    },
    problem=0xF7 * _BOTH_ENDS,
)
_WIRED_MODULE_FLAGS = alarms(
    CODE,
    {
        0x030000: "tamper",
        0x040000: "bus_lost",
        0x080000: "no_consumption",
        0x100000: "low_flow",
        0x200000: "high_flow",
        0x400000: "reverse_flow",
        0x800000: "restarted",
        0x000400: "power_low",
        0x000003: "past_tamper",
    },
    problem=0xE70400,  # The low byte keeps past events.
)
_elf2 = partial(
    Product,
    model="Elf 2",
    manufacturers=("APA",),
    flags=alarms(
        CODE,
        {
            0x0001: "low_flow",
            0x0002: "flow_not_measurable",
            0x0004: "return_sensor_fault",
            0x0008: "flow_sensor_fault",
            0x0010: "temperature_measurement_fault",
            0x0020: "high_flow",
            0x0040: "memory_fault",
            0x2080: "power_low",
        },
    ),
)

PRODUCTS = (
    _elf2(
        key="apator_elf2_cooling",
        matches=sent_as(HEAT_AND_COOLING, (0x42,)),
        meanings=Table(
            when("energy", subunit=1).means("cooling_energy"),
            when("volume", subunit=1).means("cooling_volume"),
            when("volume", tariff=1).means(subunit=1),  # The inputs for water meters.
            when("volume", tariff=2).means(subunit=2),
        ),
    ),
    _elf2(key="apator_elf2", matches=sent_as(HEAT, (0x42,))),
    Product(
        key="apator_elf",
        manufacturers=("APA",),
        matches=sent_as(HEAT, (0x40,)),
        meanings=Table(when("voltage").means("battery_voltage")),
    ),
    Product(
        key="apator_ultrimis",
        model="Ultrimis",
        manufacturers=("APA",),
        matches=sent_as(WATER, (0x01, 0x20), headers=("03FD17",)),
        flags=_ULTRIMIS_FLAGS,
    ),
    Product(
        key="apator_wired_module",
        manufacturers=("APA",),
        matches=sent_as(WATER, (0x15,), headers=("03FD17",)),
        flags=_WIRED_MODULE_FLAGS,
    ),
)
