"""Turning a standard telegram into a product's."""

from ..protocol.records import number_repeats
from ..protocol.telegram import Telegram
from .alarms import conditions, either
from .months import month_ends
from .product import Product


def apply_product(product: Product, telegram: Telegram) -> Telegram:
    """Let a product correct the records, then make the keys unique and name the flags."""
    telegram.product, telegram.model = product.key, product.model
    product.meanings.translate(telegram.records)
    product.interpret(telegram)
    number_repeats(telegram.records)
    if product.months:
        telegram.months = month_ends(telegram.records, product.months)
    found = conditions(product.flags, telegram.status, telegram.record)
    telegram.flags = either(telegram.flags, found) if telegram.flags else found
    return telegram
