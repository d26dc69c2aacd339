"""Reading a radio telegram with the help of the product that claims it."""

from contextlib import suppress

from ..protocol.address import Address
from ..protocol.compact import Layouts
from ..protocol.envelope import Envelope
from ..protocol.errors import DecodeError
from ..protocol.telegram import Telegram
from ..protocol.wireless import read_standard
from . import claimant, recognise
from .apply import apply_product
from .own_layout import makes_sense
from .product import STANDARD, Product


def listed_address(envelope: Envelope) -> Address:
    """The one address of all that a meter sends."""
    return claimant(envelope).listed_as(envelope)


def read_telegram(envelope: Envelope, key: bytes | None, layouts: Layouts) -> Telegram:
    """Decode a telegram. It, or the error, has the listed address."""
    product = claimant(envelope)
    address = product.listed_as(envelope)
    try:
        telegram = _read_with_any_key(product, envelope, key, layouts)
    except DecodeError as error:
        error.address = address
        raise
    if envelope.counter_block and telegram.address and telegram.address.id != address.id:
        telegram.meter_id = telegram.address.id  # It is named only inside the encrypted part.
    telegram.address, telegram.is_radio = address, True
    # What opens the telegrams of a whole maker leaves their meaning to each model.
    model = recognise(telegram)
    return apply_product(product if model is STANDARD else model, telegram)


def _read_with_any_key(
    product: Product, envelope: Envelope, key: bytes | None, layouts: Layouts
) -> Telegram:
    if key is None and product.factory_key:
        with suppress(DecodeError):
            telegram = _read(product, envelope, product.factory_key, layouts)
            # A wrong key passes the check bytes once in 65,536 tries, and every telegram is one.
            if product.unpack or makes_sense(telegram):
                telegram.is_decrypted, telegram.counter = False, None  # Everyone has this key.
                return telegram
    return _read(product, envelope, key, layouts)


def _read(product: Product, envelope: Envelope, key: bytes | None, layouts: Layouts) -> Telegram:
    if product.unpack:
        return product.unpack(envelope, key)
    return read_standard(envelope, key, layouts)
