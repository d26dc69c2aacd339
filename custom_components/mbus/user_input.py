"""Hex, keys and ids as people type and paste them."""

import re

MAX_LENGTH = 4096
KEY_DIGITS = 32
ID_DIGITS = 8

# Blanks, punctuation, and the invisible characters that come along from web pages and PDFs.
_SEPARATORS = re.compile(
    r"""[\s,;:._|'"\[\](){}\-\u00ad\u200b-\u200f\u2010-\u2015\u2018-\u201f\u2060\ufeff]+"""
)
# What wmbusmeters logs around a telegram: "telegram=|...|+12".
_LOG_WORDS = re.compile(r"^\s*telegram=|(?<=\|)\+\d+\s*$")
_MARKED_BYTE = re.compile(r"(?:0x|\\x|\$)([0-9a-f])|([0-9a-f])h")
# The number on many meters' faces: medium, maker, series and id, as in "8 SEN00 6646 3343".
_PRINTED_ID = re.compile(r"[0-9a-f][a-z]{3}[0-9a-f]{2}([0-9]{8})")
_MARKS = re.compile(r"0x|\\x|^\$|h$")


class InputError(ValueError):
    """Typed text that cannot be used.

    `cause` is the translation key of the message and `details` fill its placeholders.
    They never quote the text, which may be a key.
    """

    def __init__(self, cause: str, **details: object) -> None:
        super().__init__(cause)
        self.cause = cause
        self.details = {name: str(value) for name, value in details.items()}


def parse_hex(text: str) -> bytes:
    """Bytes from hex in any usual spelling."""
    digits = _hex_digits(text)
    if not digits:
        raise InputError("hex_empty")
    if len(digits) % 2:
        raise InputError("hex_odd", count=len(digits))
    return bytes.fromhex(digits)


def parse_key(text: str) -> bytes:
    """An AES key."""
    digits = _hex_digits(text)
    if len(digits) != KEY_DIGITS:
        raise InputError("key_length", count=len(digits))
    return bytes.fromhex(digits)


def is_no_key(text: str) -> bool:
    """Whether the text is empty, or wmbusmeters' word for a meter without a key."""
    return _SEPARATORS.sub("", text).lower() in ("", "nokey")


def parse_id(text: str) -> str:
    """A meter's id as eight digits. Displays and labels leave out leading zeros."""
    if printed := _PRINTED_ID.fullmatch(_SEPARATORS.sub("", text).lower()):
        return printed[1]
    try:
        digits = _hex_digits(text)
    except InputError:
        digits = ""
    # Few ids have letters, and those are printed in full. A shorter one is a word.
    is_number = digits.isdecimal() or len(digits) >= ID_DIGITS
    if not is_number or len(digits.lstrip("0")) > ID_DIGITS:
        raise InputError("id_invalid")
    return digits.lstrip("0").upper().zfill(ID_DIGITS)


def _hex_digits(text: str) -> str:
    if len(text) > MAX_LENGTH:
        raise InputError("hex_too_long", limit=MAX_LENGTH)
    digits = "".join(
        f"0{byte[1] or byte[2]}" if (byte := _MARKED_BYTE.fullmatch(word)) else _MARKS.sub("", word)
        for word in _SEPARATORS.split(_LOG_WORDS.sub("", text.lower()))
    )
    if stray := re.search(r"[^0-9a-f]", digits):
        raise InputError("hex_invalid", position=stray.start() + 1)
    return digits
