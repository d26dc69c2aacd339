"""Carlo Gavazzi's electricity meters. The radio EM24 may send Kamstrup's letters."""

from functools import partial

from .alarms import CODE, alarms
from .electricity import LIVE, coded, number, phases_by
from .product import Product
from .recognition import ELECTRICITY, sent_as
from .table import MAKER, Table, when

_em24 = partial(
    Product,
    model="EM24",
    maker="Carlo Gavazzi",
    flags=alarms(CODE, {0x07: "high_voltage", 0x38: "high_current", 0x40: "wrong_frequency"}),
)

PRODUCTS = (
    _em24(key="gavazzi_em24", manufacturers=("GAV",), matches=sent_as(ELECTRICITY, (0x00,))),
    _em24(key="gavazzi_em24_kam", manufacturers=("KAM",), matches=sent_as(ELECTRICITY, (0x33,))),
    Product(
        key="gavazzi_em111",
        model="EM111",
        manufacturers=("GAV",),
        matches=sent_as(ELECTRICITY, (0xC4,)),
        meanings=Table(when("number", header="02FDBA73").means("power_factor")),
    ),
    Product(
        key="gavazzi_three_phase",
        manufacturers=("GAV",),
        matches=sent_as(ELECTRICITY, headers=("04FF01",)),
        meanings=Table(
            *phases_by("subunit", (1, 2, 3), "energy", *LIVE, MAKER),
            when("voltage", subunit=0).means(also="phase_mean"),
            when("voltage", subunit=4).means(also="line_mean"),
            coded("01").means(**number("reactive_power", "var", "0.1")),
            coded("07").means(**number("apparent_power", "VA", "0.1")),
            coded("02").means(**number("power_factor", None, "0.001")),
        ),
    ),
)
