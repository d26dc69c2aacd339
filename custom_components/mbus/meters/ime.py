"""IME's electricity meters."""

from typing import Any

from ..protocol.values import REAL
from .electricity import (
    LINES,
    LIVE,
    PHASES,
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

# The last bytes of a code tell its scale, so a model with another scale matches none of these.
_CONTO_CODES = {
    "80 84 3B": number("energy", "kWh", "0.01") | {"direction": "import"},
    "80 84 3C": number("energy", "kWh", "0.01") | {"direction": "export"},
    "81 84 3B": number("reactive_energy", "kvarh", "0.01") | {"direction": "import"},
    "81 84 3C": number("reactive_energy", "kvarh", "0.01") | {"direction": "export"},
    "84 2B": number("power", "W"),
    "85 2B": number("reactive_power", "var"),
    "86 2B": number("apparent_power", "VA"),
    "87 48": number("voltage", "V", "0.1"),
    "88 48": number("voltage", "V", "0.1"),
    "89 59": number("current", "A", "0.001"),
    "8A 48": number("frequency", "Hz", "0.1"),
    "8B 28": number("power_factor", None, "0.001"),
    "8D 2B": number("power", "W") | {"also": "average"},
    "8E 2B": number("power", "W") | {"also": "average", "function": "maximum"},
    "8F 21": number("operating_time", "min"),
}
# Above the two real rates, the tariff field selects.
_CONTO_TARIFFS: dict[int, dict[str, Any]] = {
    5: {},  # All rates.
    6: {"also": "resettable"},
    7: {},  # All phases.
    **{tariff: {"phase": phase} for tariff, phase in enumerate(PHASES, 8)},
}
_CONTO = Table(
    *(coded(code).means(**meaning) for code, meaning in _CONTO_CODES.items()),
    *(
        coded(code, tariff=tariff).means(**meaning)
        for code in _CONTO_CODES
        for tariff, meaning in _CONTO_TARIFFS.items()
    ),
    *(coded("88 48", tariff=tariff).means(phase=line) for tariff, line in enumerate(LINES, 8)),
)

_NEMO = Table(
    when("energy", "power", subunit=1).means(),  # The active ones. There is no subunit 0.
    when("energy", subunit=2).means(**REACTIVE_ENERGY),
    when("power", subunit=2).means(**REACTIVE_POWER),
    when("energy", "power", tariff=1).means(direction="import"),
    when("energy", tariff=2).means(also="resettable"),
    when("power", tariff=2).means(direction="export"),
    *phases_by_code(*LIVE, "number"),
    *lines_by_code(4),
    when("current", code="04").means(phase="n"),
    when("number", coding=REAL).means("power_factor"),
    coded("5A").means(**number("frequency", "Hz", "0.1")),
)

PRODUCTS = (
    Product(
        key="ime_conto",
        model="Conto D4",
        manufacturers=("IME",),
        matches=sent_as(ELECTRICITY, (0x66,)),
        meanings=_CONTO,
    ),
    Product(
        key="ime_nemo",
        model="Nemo",
        manufacturers=("IME",),
        matches=sent_as(ELECTRICITY, (0x1D,)),
        meanings=_NEMO,
    ),
)
