"""ABB's electricity meters. Berg's DZ+ is a DELTAplus, and sends ABB's letters."""

from .electricity import (
    APPARENT_ENERGY,
    APPARENT_POWER,
    LIVE,
    REACTIVE_ENERGY,
    REACTIVE_POWER,
    coded,
    lines_by_code,
    number,
    phases_by_code,
    with_phases,
)
from .product import Product
from .recognition import ELECTRICITY, sent_as
from .table import Table, when

_COUNTERS = (coded("93").means("present_rate"), coded("98").means("power_failures"))

_A_AND_B = Table(
    when("energy", subunit=1).means(direction="export"),
    when("energy", subunit=2).means(**REACTIVE_ENERGY),
    when("energy", subunit=3).means(**REACTIVE_ENERGY, direction="export"),
    when("energy", subunit=4).means(**APPARENT_ENERGY),
    when("energy", subunit=5).means(**APPARENT_ENERGY, direction="export"),
    when("energy", subunit=6).means(also="net"),
    when("energy", subunit=7).means(**REACTIVE_ENERGY, also="net"),
    when("energy", subunit=8).means(**APPARENT_ENERGY, also="net"),
    when("energy", code="F2").means(also="resettable"),
    when("power", subunit=2).means(**REACTIVE_POWER),
    when("power", subunit=4).means(**APPARENT_POWER),
    *phases_by_code("energy", *LIVE),
    *lines_by_code(5),
    coded("D9").means(**number("frequency", "Hz", "0.01")),
    *with_phases("E0", "FF", **number("power_factor", None, "0.001")),
    *with_phases("D2", "FF", **number("power_angle", "°", "0.1")),
    coded("97").means("present_quadrant"),
    coded("A6").means("error_flags"),
    coded("A7").means("warning_flags"),
    coded("AA").means("model_version"),
    *_COUNTERS,
)

PRODUCTS = (
    Product(
        key="abb_a_b",
        manufacturers=("ABB",),
        matches=sent_as(ELECTRICITY, (0x20,)),
        meanings=_A_AND_B,
    ),
    Product(
        key="abb_delta",
        manufacturers=("ABB",),
        matches=sent_as(ELECTRICITY, (0x02,)),
        meanings=Table(*_COUNTERS),
    ),
)
