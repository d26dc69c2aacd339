"""Saia-Burgess's electricity meters, which Finder, Eltako and others sell as their own."""

from functools import partial

from .electricity import LIVE, REACTIVE_POWER, coded, phases_by_code
from .product import Product
from .recognition import ELECTRICITY, sent_as
from .table import Table, when

_family = partial(
    Product,
    meanings=Table(
        when("energy", storage=2).means(also="resettable"),
        when("power", subunit=1).means(**REACTIVE_POWER),
        when("power", code="00").means(),  # Of the whole meter.
        *phases_by_code(*LIVE),
        coded("68").means("transformer_ratio"),
        coded("13").means("present_rate"),
    ),
)

_MAKERS = ("ELT", "FIN", "SBC")

# Its two rates may be import and export, which must not be added up.
_TWO_WAYS = _family(
    key="saia_two_ways",
    manufacturers=_MAKERS,
    matches=sent_as(ELECTRICITY, headers=("8C10", "8C11", "01FF14")),
    adds_rates=False,
)
_ANY_BRAND = _family(
    key="saia_rebranded", matches=sent_as(ELECTRICITY, headers=("8C10", "8C11", "02FDC9FF01"))
)
REBRANDED = (_TWO_WAYS, _ANY_BRAND)  # Tried under any maker's letters.
PRODUCTS = (
    *REBRANDED,
    _family(key="saia", manufacturers=_MAKERS, matches=sent_as(ELECTRICITY, headers=("8C10",))),
)
