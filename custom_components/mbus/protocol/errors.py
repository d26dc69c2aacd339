"""Why bytes were refused."""

from .address import Address


class DecodeError(Exception):
    """The bytes give no telegram. `address` names the sender if it could be read.

    The message is English, for logs. A person is shown the translation of `cause`, whose
    placeholders `details` fill. Without a cause of its own, an error has its class's.
    """

    cause = "undecodable"

    def __init__(
        self, message: str, address: Address | None = None, cause: str = "", **details: object
    ) -> None:
        super().__init__(message)
        self.address = address
        self.cause = cause or self.cause
        self.details = {name: str(value) for name, value in details.items()}


class MalformedError(DecodeError):
    """A length, checksum or structure is wrong."""


class UnsupportedError(DecodeError):
    """Well formed, but of a kind that we cannot read."""

    cause = "telegram_unsupported"


class ApplicationError(DecodeError):
    """The meter answered with an error in place of data. `code` is the standard's."""

    BUSY = 8
    TOO_MANY_READOUTS = 9

    def __init__(self, message: str, code: int, address: Address | None = None) -> None:
        causes = {self.BUSY: "meter_busy", self.TOO_MANY_READOUTS: "too_many_readouts"}
        super().__init__(message, address, causes.get(code, "meter_error"), code=code)
        self.code = code


class MissingKeyError(DecodeError):
    """The telegram is encrypted and no key was given."""

    cause = "key_missing"


class WrongKeyError(DecodeError):
    """The key does not fit. A damaged telegram looks the same."""

    cause = "key_wrong"


class UnknownLayoutError(DecodeError):
    """A compact frame came before the full frame that explains it. Waiting mends that."""

    cause = "layout_unknown"
