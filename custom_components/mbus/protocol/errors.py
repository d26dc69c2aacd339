"""Why bytes were refused."""

from .address import Address


class DecodeError(Exception):
    """The bytes give no telegram. `address` names the sender if it could be read."""

    def __init__(self, message: str, address: Address | None = None) -> None:
        super().__init__(message)
        self.address = address


class MalformedError(DecodeError):
    """A length, checksum or structure is wrong."""


class UnsupportedError(DecodeError):
    """Well formed, but of a kind that we cannot read."""


class ApplicationError(DecodeError):
    """The meter answered with an error in place of data. `code` is the standard's."""

    BUSY = 8
    TOO_MANY_READOUTS = 9

    def __init__(self, message: str, code: int, address: Address | None = None) -> None:
        super().__init__(message, address)
        self.code = code


class MissingKeyError(DecodeError):
    """The telegram is encrypted and no key was given."""


class WrongKeyError(DecodeError):
    """The key does not fit. A damaged telegram looks the same."""


class UnknownLayoutError(DecodeError):
    """A compact frame came before the full frame that explains it. Waiting mends that."""
