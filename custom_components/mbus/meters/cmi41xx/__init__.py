"""Elvaco's LoRaWAN modules for heat meters."""

from ...protocol.errors import UnsupportedError
from ...protocol.telegram import Telegram
from ..product import Product

MODULES: tuple[Product, ...] = ()


def decode_uplink(payload: bytes) -> Telegram:
    """Decode a payload, and finish with `apply_product`."""
    raise UnsupportedError("LoRaWAN payloads are not supported")
