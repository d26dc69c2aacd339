"""EMU's electricity meters."""

from .electricity import (
    LIVE,
    REACTIVE_ENERGY,
    REACTIVE_POWER,
    coded,
    number,
    phases_by_code,
    with_phases,
)
from .product import Product
from .recognition import ELECTRICITY, sent_as
from .table import Table, when

_LIVE_VALUES = (
    *phases_by_code(*LIVE),
    when("power", subunit=2).means(**REACTIVE_POWER),
    *with_phases("E1", "FF", **number("power_factor", None, "0.01")),
    coded("52").means(**number("frequency", "Hz", "0.1")),
)

PRODUCTS = (
    Product(
        key="emu",
        manufacturers=("EMU",),
        matches=sent_as(ELECTRICITY, (4, 16, 25)),
        meanings=Table(
            when("energy", subunit=2).means(**REACTIVE_ENERGY),
            when("reset_count").means("power_failures"),
            *_LIVE_VALUES,
        ),
    ),
    # No source says what its further totals are.
    Product(
        key="emu_early",
        manufacturers=("EMU",),
        matches=sent_as((0x20,), (5,)),
        medium=ELECTRICITY[0],
        meanings=Table(*_LIVE_VALUES),
    ),
)
