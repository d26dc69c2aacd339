"""Axioma's Qalcosonic water meters, which have their alarms in the status byte."""

from .product import USUAL_FLAGS, Flag, Product
from .recognition import WATER, sent_as
from .table import Table, when
from .temperatures import no_temperature_at

_NO_TEMPERATURE = -100
_interpret = no_temperature_at(_NO_TEMPERATURE)
_CODES = {0x20: "leak", 0x60: "reverse_flow", 0x80: "frost", 0xA0: "burst"}


PRODUCTS = (
    Product(
        key="axioma_water",
        manufacturers=("AXI",),
        matches=sent_as(WATER),
        meanings=Table(when("battery_life", header="01FD74").means("battery_level", unit="%")),
        interpret=_interpret,
        flags=(
            *USUAL_FLAGS,
            *(Flag(name, 0xE0, equals=code) for code, name in _CODES.items()),
            Flag("dry", 0xF0, equals=0x10),  # A temporary error without a code.
        ),
    ),
)
