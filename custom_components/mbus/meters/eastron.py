"""Eastron's SDM electricity meters. Their headers repeat, so only the order tells them apart."""

from .electricity import number
from .product import Command, Product
from .recognition import ELECTRICITY, sent_as
from .table import Table, when

# The first energy, voltage, current and power are the meter's, and need no row.
PRODUCTS = (
    Product(
        key="eastron",
        maker="Eastron",
        manufacturers=("PAD",),
        matches=sent_as(ELECTRICITY, (0x01,)),
        readouts=(Command(0xB1),),  # Only this gives power, voltage and current.
        meanings=Table(
            when("number", header="0AFD3A", nth=5).means(**number("frequency", "Hz", "0.01"))
        ),
    ),
)
