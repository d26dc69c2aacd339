"""Turning a standard telegram into a product's."""

from ..protocol.records import number_repeats
from ..protocol.telegram import Telegram
from .product import Product


def apply_product(product: Product, telegram: Telegram) -> Telegram:
    """Let a product correct the records, then make the keys unique and name the flags."""
    telegram.product, telegram.model = product.key, product.model
    product.interpret(telegram)
    number_repeats(telegram.records)
    for flag in product.flags:
        bits = telegram.status if flag.source is None else telegram.value(flag.source)
        if isinstance(bits, int):
            # A condition may have several sources, and holds if any of them says so.
            telegram.flags[flag.name] = telegram.flags.get(flag.name) or flag.is_set(bits)
    return telegram
