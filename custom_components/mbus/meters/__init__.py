"""What single products add to the standard. A meter that is not listed here needs nothing."""

from ..protocol.envelope import Envelope
from ..protocol.telegram import Telegram
from . import (
    abb,
    apator,
    axioma,
    bfw,
    bmeters,
    cmi41xx,
    cmi1020,
    cmi1020w,
    detectors,
    diehl,
    eastron,
    emu,
    engelmann,
    gavazzi,
    ime,
    kamstrup,
    other_electricity,
    other_meters,
    qundis,
    saia,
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
    z6.Z6,
    *cmi41xx.MODULES,
    *abb.PRODUCTS,
    *apator.PRODUCTS,
    *axioma.PRODUCTS,
    *bfw.PRODUCTS,
    *bmeters.PRODUCTS,
    *detectors.PRODUCTS,
    *diehl.PRODUCTS,
    *eastron.PRODUCTS,
    *emu.PRODUCTS,
    *engelmann.PRODUCTS,
    *gavazzi.PRODUCTS,
    *ime.PRODUCTS,
    *kamstrup.PRODUCTS,
    *other_electricity.PRODUCTS,
    *other_meters.PRODUCTS,
    *qundis.PRODUCTS,
    *saia.PRODUCTS,
    *schneider.PRODUCTS,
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
        for product in _BY_MANUFACTURER.get(telegram.address.manufacturer, ()) + saia.REBRANDED:
            if product.matches(telegram):
                return product
    return STANDARD


def claimant(envelope: Envelope) -> Product:
    """The product that has to help in reading a radio telegram."""
    for product in _BY_MANUFACTURER.get(envelope.address.manufacturer, ()):
        if product.claims and product.claims(envelope):
            return product
    return STANDARD
