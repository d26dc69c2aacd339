"""A radio telegram that a converter, such as Elvaco's CMeX50, passes on whole in one record."""

from ..protocol.address import Address
from ..protocol.compact import Layouts
from ..protocol.envelope import parse_envelope
from ..protocol.errors import DecodeError, MissingKeyError, WrongKeyError
from ..protocol.records import number_repeats
from ..protocol.telegram import Telegram
from .radio import read_telegram

_CONTAINER = "wireless_container"
_SENT_UNASKED = b"\x44"  # The C-field of nearly every radio telegram.


def unwrap(wired: Telegram, key: bytes | None, layouts: Layouts) -> Telegram | None:
    """The radio telegram with the converter's own records, or None if there is none to read.

    Raises only what the right key would mend.
    """
    if not (data := _contents(wired)):
        return None
    try:
        radio = read_telegram(parse_envelope(data), key, layouts)
    except (MissingKeyError, WrongKeyError) as error:
        error.address = _address(wired, data, error.address)
        raise
    except DecodeError:
        return None
    radio.address = _address(wired, data, radio.address)
    radio.records = wired.records + radio.records
    number_repeats(radio.records)
    radio.more_follows = wired.more_follows
    radio.module_id = None  # On a wire, that is a module which takes commands.
    return radio


def _contents(wired: Telegram) -> bytes | None:
    """No source says which way round the bytes are. The length byte and the header tell."""
    for record in wired.records:
        if record.meaning.quantity == _CONTAINER and (sent := record.data[1:]):
            fitting = (data for data in (sent, sent[::-1]) if data[0] == len(data) - 1)
            return max(
                fitting,
                key=lambda data: (_has_id(data, wired.address), data[1:2] == _SENT_UNASKED),
                default=None,
            )
    return None


def _address(wired: Telegram, data: bytes, inner: Address | None) -> Address | None:
    """A converter answers in the meter's name. One that does not may mix several meters."""
    is_same = _has_id(data, wired.address) or (inner and inner.id == wired.id)
    return wired.address if is_same else inner


def _has_id(data: bytes, address: Address | None) -> bool:
    return address is not None and address.to_header()[:4] in data
