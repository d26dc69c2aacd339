"""Electricity meters whose makers need one short table each."""

from functools import partial

from .alarms import CODE, alarms
from .electricity import (
    APPARENT_ENERGY,
    APPARENT_POWER,
    LIVE,
    REACTIVE_ENERGY,
    REACTIVE_POWER,
    coded,
    lines_by_code,
    number,
    phases_by,
    phases_by_code,
    with_phases,
)
from .product import Product
from .recognition import ELECTRICITY, sent_as
from .table import Table, when

_algodue = partial(
    Product,
    meanings=Table(*phases_by_code(*LIVE), *lines_by_code(5), when("power", code="00").means()),
)
_LIVE_IN_STORAGE = phases_by("storage", (2, 4, 6), *LIVE)
_PHASES_IN_SUBUNITS = Table(*phases_by("subunit", (1, 2, 3), "voltage", "current"))
_POWER_BY_PHASE = Table(*phases_by_code("power"))
_SINUS = Table(
    when("power", subunit=1).means(**REACTIVE_POWER),
    when("power", subunit=2).means(**APPARENT_POWER),
    *with_phases("F1", "FC", **number("power_factor", None, "0.01")),
    coded("61").means(**number("power_factor", None, "0.01")),
)

PRODUCTS = (
    _algodue(key="algodue", manufacturers=("ALG",), matches=sent_as(ELECTRICITY)),
    _algodue(key="gossen_module", manufacturers=("GMC",), matches=sent_as(ELECTRICITY, (2,))),
    Product(
        key="gossen_a230",
        model="A230",
        manufacturers=("GMC",),
        matches=sent_as(ELECTRICITY, (230,)),
        meanings=_PHASES_IN_SUBUNITS,
    ),
    Product(
        key="easymeter",
        manufacturers=("ESY",),
        matches=sent_as(ELECTRICITY, (0x11,)),
        meanings=_POWER_BY_PHASE,
    ),
    Product(
        key="ebz",
        manufacturers=("EBZ",),
        matches=sent_as(ELECTRICITY, (0x01,)),
        meanings=_POWER_BY_PHASE,
    ),
    Product(
        key="emh",
        manufacturers=("EMH",),
        matches=sent_as(ELECTRICITY, (0,)),
        # The DIZ sends its live power under storage number 1.
        meanings=Table(*_LIVE_IN_STORAGE, when("power", header="C4002A", storage=1).means()),
    ),
    Product(
        key="tip_sinus", manufacturers=("TIP",), matches=sent_as(ELECTRICITY, (2,)), meanings=_SINUS
    ),
    Product(
        key="nzr_ecocount",
        manufacturers=("NZR",),
        matches=sent_as(ELECTRICITY, headers=("01FFF1FC01",)),
        meanings=_SINUS,
    ),
    Product(
        key="nzr",
        manufacturers=("NZR",),
        matches=sent_as(ELECTRICITY, (0,)),
        meanings=Table(*_LIVE_IN_STORAGE),
    ),
    Product(
        key="gran_system",
        manufacturers=("GSS",),
        matches=sent_as(ELECTRICITY, (0x01,)),
        meanings=_PHASES_IN_SUBUNITS,
        flags=alarms(CODE, {}, problem=~0x01FF0000),  # Those bits hold the meter's type.
    ),
    Product(
        key="inepro",
        manufacturers=("INM",),
        matches=sent_as(ELECTRICITY),
        # The currents are left out, because their scale is in doubt.
        meanings=Table(
            *phases_by("storage", (1, 2, 3), "energy", "power", "voltage"),
            when("energy", function="minimum").means(direction="export"),
        ),
    ),
    Product(
        key="janitza_umg96s",
        model="UMG 96S",
        manufacturers=("JAN",),
        matches=sent_as(ELECTRICITY, (9,)),
        meanings=Table(
            when("energy", subunit=0, tariff=0).means(also="net"),
            when("energy", subunit=0, tariff=1).means(direction="import"),
            when("energy", subunit=0, tariff=2).means(direction="export"),
            when("energy", subunit=1).means(**REACTIVE_ENERGY),
            when("energy", subunit=2).means(**APPARENT_ENERGY),
            *phases_by("subunit", (1, 2, 3), *LIVE),
            when("power", subunit=5).means(),  # Of the whole meter.
            when("power", subunit=7).means(**APPARENT_POWER),
        ),
    ),
)
