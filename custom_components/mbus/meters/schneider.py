"""Schneider iEM3000 electricity meters."""

from math import copysign

from ..protocol.telegram import Telegram
from ..protocol.values import REAL
from .electricity import (
    APPARENT_POWER,
    LIVE,
    REACTIVE_ENERGY,
    REACTIVE_POWER,
    coded,
    lines_by_code,
    number,
    phases_by_code,
)
from .product import Product
from .recognition import ELECTRICITY, sent_as
from .table import Table, when

_ROWS = (
    when("energy", subunit=1).means(**REACTIVE_ENERGY),
    when("energy", code="09").means(direction="export"),
    when("energy", code="0D").means(also="resettable"),
    when("power", subunit=1).means(**REACTIVE_POWER),
    when("power", subunit=2).means(**APPARENT_POWER),
    *phases_by_code("energy", *LIVE),
    *lines_by_code(5),
    when("current", code="00").means(also="phase_mean"),
    when("voltage", code="04").means(also="phase_mean"),
    when("voltage", code="08").means(also="line_mean"),
    coded("0A").means(**number("power_factor", None)),
    coded("0B").means(**number("frequency", "Hz")),
    coded("10").means("present_rate"),
)
# Newer firmware sends each energy again as a real. That is in kWh, although its header says Wh.
_COPIES = when("energy", coding=REAL).means(times=1000, also="rounded")

_is_electricity = sent_as(ELECTRICITY)


def _is_iem3000(telegram: Telegram) -> bool:
    """The version is the M-Bus board's. Only the first telegram names the model."""
    model = telegram.value("model_version")
    return _is_electricity(telegram) and (model is None or str(model).startswith("iEM3"))


def _fold_power_factor(telegram: Telegram) -> None:
    """It goes on from 1 to 2 to tell the quadrant."""
    record = telegram.record("power_factor")
    if record and isinstance(record.value, float) and abs(record.value) > 1:
        record.value = round(copysign(2, record.value) - record.value, 6)


IEM3000 = Product(
    key="schneider_iem3000",
    manufacturers=("SEC",),
    matches=sent_as(ELECTRICITY, headers=("0583FF09",)),
    meanings=Table(*_ROWS, _COPIES),
    interpret=_fold_power_factor,
    adds_rates=False,  # They all stand at zero where no tariff is in use.
)
PRODUCTS = (
    IEM3000,
    Product(
        key="schneider_iem3000_without_copies",
        manufacturers=("SEC",),
        matches=_is_iem3000,
        meanings=Table(*_ROWS),
        interpret=_fold_power_factor,
        adds_rates=False,
    ),
)
