"""The transport header, which stands between a CI field and the records."""

from typing import NamedTuple

from .address import Address
from .errors import ApplicationError, MalformedError
from .records import parse_records
from .telegram import Telegram

NO_HEADER = 0
SHORT_HEADER = 4
LONG_HEADER = 12

_APPLICATION_ERRORS = {
    1: "it does not know the request",
    2: "the request was too long",
    3: "too many records",
    4: "a record was cut short",
    5: "too many DIFEs",
    6: "too many VIFEs",
    ApplicationError.BUSY: "it is busy",
    ApplicationError.TOO_MANY_READOUTS: "it has been read too often",
}


class Header(NamedTuple):
    """A header's fields; one that is absent is None or 0."""

    address: Address | None
    access_number: int | None = None
    status: int | None = None
    configuration: int = 0

    @property
    def security_mode(self) -> int:
        """0 for clear. Old meters put junk here, so only a defined mode means encryption."""
        return self.configuration >> 8 & 0x1F

    @property
    def encrypted_blocks(self) -> int:
        """How many blocks of 16 bytes are encrypted, in modes 5 and 7."""
        return self.configuration >> 4 & 0x0F


def parse_header(data: bytes, size: int, address: Address | None = None) -> Header:
    """Read a header of that size. A long one overrides the link's address."""
    if len(data) < size:
        raise MalformedError(f"the header needs {size} bytes but has {len(data)}", address)
    if size == NO_HEADER:
        return Header(address)
    if size == LONG_HEADER:
        address = Address.from_header(data)
    return Header(address, data[size - 4], data[size - 3], data[size - 2] | data[size - 1] << 8)


def read_records(header: Header, payload: bytes, *, high_byte_first: bool = False) -> Telegram:
    """Make a telegram of a clear payload."""
    records, maker_data, more, unread = parse_records(payload, high_byte_first=high_byte_first)
    address, access_number, status, _ = header
    return Telegram(address, records, status, access_number, maker_data, more, unread)


def application_error(payload: bytes, address: Address | None) -> ApplicationError:
    """The error that a meter reports in place of data."""
    code = payload[0] if payload else 0
    reason = _APPLICATION_ERRORS.get(code, f"code {code}")
    return ApplicationError(f"the meter reports an error: {reason}", code, address)
