"""The BFW 240 heat cost allocator, whose payload only looks like records."""

from ..protocol.envelope import Envelope
from ..protocol.security import CHECK_BYTES, open_payload
from ..protocol.telegram import Telegram
from .own_layout import BILLING, HCA_UNITS, number, reading, telegram_of
from .product import Product


def _claims(envelope: Envelope) -> bool:
    address = envelope.address
    return (envelope.ci, address.version, address.medium) == (0x7A, 0x02, 0x08)


def _unpack(envelope: Envelope, key: bytes | None) -> Telegram:
    opened = open_payload(envelope, key)
    data = opened.payload
    if len(data) < 8 or not data.startswith(CHECK_BYTES):
        return telegram_of(envelope, [], opened)
    records = [  # Both numbers come high byte first.
        reading(HCA_UNITS, number(data[6:8][::-1])),
        reading(HCA_UNITS, number(data[4:6][::-1]), storage=BILLING),
    ]
    return telegram_of(envelope, records, opened)


PRODUCTS = (
    Product(key="bfw_240", model="240", manufacturers=("BFW",), claims=_claims, unpack=_unpack),
)
