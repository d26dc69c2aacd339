"""A wired meter's reply, from a whole frame to its records."""

from typing import NamedTuple

from .address import Address
from .errors import DecodeError, UnsupportedError
from .fixed import parse_fixed
from .frames import FROM_MASTER, parse_long_frame
from .security import decrypt_mode_5
from .telegram import Telegram
from .transport import (
    LONG_HEADER,
    NO_HEADER,
    SHORT_HEADER,
    application_error,
    parse_header,
    read_records,
)

_FIXED = 0x73
_HIGH_BYTE_FIRST = 0x76
_RECORDS = {0x72: LONG_HEADER, _HIGH_BYTE_FIRST: LONG_HEADER, 0x7A: SHORT_HEADER, 0x78: NO_HEADER}
_ERRORS = {0x70: NO_HEADER, 0x6E: SHORT_HEADER, 0x6F: LONG_HEADER}
# The standard's other security modes. Ciphertext read as records would give wild numbers.
_UNREAD_MODES = frozenset({2, 3, 7, 8, 9, 10, 13})


class Outline(NamedTuple):
    """As much of a reply as a master needs to know."""

    address: Address | None
    more_follows: bool
    layout: tuple[str, ...]


def parse_reply(frame: bytes, key: bytes | None = None) -> Telegram:
    """Read a reply by the standard alone."""
    control, _, ci, data = parse_long_frame(frame)
    if control & FROM_MASTER:
        raise UnsupportedError(
            "this is a master's request, not a meter's reply", cause="telegram_request"
        )
    if ci == _FIXED:
        return parse_fixed(data)
    if ci in _ERRORS:
        raise application_error(data[_ERRORS[ci] :], parse_header(data, _ERRORS[ci]).address)
    if ci not in _RECORDS:
        raise UnsupportedError(
            f"replies of type {ci:02X} are not supported", cause="telegram_type", code=f"{ci:02X}"
        )
    if ci == _HIGH_BYTE_FIRST:
        data = data[:4][::-1] + data[4:6][::-1] + data[6:10] + data[10:12][::-1] + data[12:]
    header = parse_header(data, _RECORDS[ci])
    payload = data[_RECORDS[ci] :]
    if header.security_mode == 5:
        payload = decrypt_mode_5(header, payload, key)
    elif (mode := header.security_mode) in _UNREAD_MODES:
        raise UnsupportedError(
            f"security mode {mode} is not supported on a wire",
            header.address,
            "telegram_encryption",
            mode=mode,
        )
    return read_records(header, payload, high_byte_first=ci == _HIGH_BYTE_FIRST)


def outline(frame: bytes) -> Outline:
    """Who sent a frame, whether more follows, and its record headers. Never raises."""
    try:
        telegram = parse_reply(frame)
    except DecodeError as error:
        return Outline(error.address, False, ())
    layout = tuple(record.meaning.header for record in telegram.records)
    return Outline(telegram.address, telegram.more_follows, layout)
