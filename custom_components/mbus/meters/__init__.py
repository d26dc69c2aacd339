"""What single products add to the standard. A meter that is not listed here needs nothing."""

from ..protocol.envelope import Envelope
from ..protocol.telegram import Telegram
from . import (
    apator,
    axioma,
    bfw,
    bmeters,
    cmi41xx,
    cmi1020,
    cmi1020w,
    diehl,
    kamstrup,
    qundis,
    schneider,
    techem,
    z6,
    zenner,
)
from .product import STANDARD, Product

_ALL = (
    STANDARD,
    cmi1020.CMI1020,
    cmi1020w.CMI1020W,
    schneider.IEM3000,
    z6.Z6,
    *cmi41xx.MODULES,
    *apator.PRODUCTS,
    *axioma.PRODUCTS,
    *bfw.PRODUCTS,
    *bmeters.PRODUCTS,
    *diehl.PRODUCTS,
    *kamstrup.PRODUCTS,
    *qundis.PRODUCTS,
    *techem.PRODUCTS,
    *zenner.PRODUCTS,
)
PRODUCTS = {product.key: product for product in _ALL}

_BY_MANUFACTURER = {
    letters: tuple(product for product in _ALL if letters in product.manufacturers)
    for product in _ALL
    for letters in product.manufacturers
}


def recognise(telegram: Telegram) -> Product:
    """The product that sent a telegram."""
    if telegram.address:
        for product in _BY_MANUFACTURER.get(telegram.address.manufacturer, ()):
            if product.matches(telegram):
                return product
    return STANDARD


def claimant(envelope: Envelope) -> Product:
    """The product that has to help in reading a radio telegram."""
    for product in _BY_MANUFACTURER.get(envelope.address.manufacturer, ()):
        if product.claims and product.claims(envelope):
            return product
    return STANDARD
