"""The commands that the standard gives every wired meter."""

from ..protocol.frames import MAX_PRIMARY, MAX_USER_DATA
from .errors import CommandError
from .packing import whole
from .product import STANDARD, Command, Product

APPLICATION_RESET = 0x50
SEND_DATA = 0x51
_FIRST_BAUD = 0xB8
# Higher ones are for installing, testing and manufacturing. A module that is not recognised may
# take one for a factory reset.
_LAST_HARMLESS_SUBCODE = 0x7F
# The standard gives the high digit a kind of data to choose, and leaves the low one to the maker.
# A Saia-Burgess meter, also sold as Finder and Eltako, clears a counter on 01 and 02.
_MAKERS_DIGIT = 0x0F


def primary_address(value: object) -> int:
    """One that a meter may be given."""
    return whole("address", value, 0, MAX_PRIMARY)


def set_primary_address(address: int) -> Command:
    """The bus address record."""
    return Command(SEND_DATA, bytes((0x01, 0x7A, address)))


def set_secondary_address(id: str) -> Command:
    """The identification record, from eight digits."""
    if not id.isdigit():
        raise CommandError("id_not_decimal")
    return Command(SEND_DATA, bytes((0x0C, 0x79)) + bytes.fromhex(id)[::-1])


def baud_rate(product: Product, value: object) -> int:
    """One that a product has."""
    rates = {text: baud for baud in product.bauds for text in (f"{baud}", f"{baud}.0")}
    if not (baud := rates.get(str(value).strip())):
        raise CommandError("baud_unknown", allowed=", ".join(map(str, product.bauds)))
    return baud


def set_baud_rate(baud: int) -> Command:
    """Acknowledged at the old rate."""
    return Command(_FIRST_BAUD + STANDARD.bauds.index(baud))


def application_reset(product: Product, subcode: object = None) -> Command:
    """Only such as cannot be a factory reset."""
    if subcode is None:
        return Command(APPLICATION_RESET)
    code = whole("subcode", subcode, 0, 0xFF)
    if not product.takes_reset_subcode or code > _LAST_HARMLESS_SUBCODE:
        raise CommandError("subcode_refused")
    return Command(APPLICATION_RESET, bytes((code,)))


def may_clear_counter(reset: Command) -> bool:
    """Whether the effect of an application reset's subcode is unknown, or known to last."""
    return any(subcode & _MAKERS_DIGIT for subcode in reset.data)


def user_data(ci: object, data: bytes) -> Command:
    """Anything that fits a frame."""
    if len(data) > MAX_USER_DATA:
        raise CommandError("data_too_long", count=len(data), maximum=MAX_USER_DATA)
    return Command(whole("ci", ci, 0, 0xFF), data)
