"""A radio telegram that a converter, such as Elvaco's CMeX50, passes on whole in one record."""

from ..protocol.compact import Layouts
from ..protocol.envelope import parse_envelope
from ..protocol.errors import DecodeError, MissingKeyError, WrongKeyError
from ..protocol.records import number_repeats
from ..protocol.telegram import Telegram
from .radio import read_telegram

_CONTAINER = "wireless_container"


def unwrap(wired: Telegram, key: bytes | None, layouts: Layouts) -> Telegram | None:
    """The radio telegram with the converter's own records, or None if there is none to read.

    Without the key that it needs, `wired` is marked as locked. A wrong key raises.
    """
    if not (data := _contents(wired)):
        return None
    try:
        radio = read_telegram(parse_envelope(data), key, layouts)
    except WrongKeyError as error:
        error.address = wired.address
        raise
    except DecodeError as error:
        wired.is_locked = isinstance(error, MissingKeyError)
        return None
    radio.address = wired.address
    radio.records = wired.records + radio.records
    number_repeats(radio.records)
    radio.more_follows = wired.more_follows
    radio.module_id = None  # On a wire, that is a module which takes commands.
    return radio


def _contents(wired: Telegram) -> bytes | None:
    """Only a telegram of the meter in whose name the converter answers, or two could be mixed.

    Like all data of variable length it may be sent backwards. The length byte and the id tell.
    """
    for record in wired.records:
        if record.meaning.quantity == _CONTAINER and wired.address and (sent := record.data[1:]):
            id = wired.address.to_header()[:4]
            for data in (sent, sent[::-1]):
                if data[0] == len(data) - 1 and id in data:
                    return data
    return None
