"""Text files as editors and spreadsheets save them."""

import codecs
import re

# Not the two joiners, which are part of emoji and of some scripts.
_INVISIBLE = re.compile(r"[\0\x1a\u00ad\u200b\u200e\u200f\u2060\ufeff]")


def saved_text(data: bytes) -> str:
    """UTF-8, UTF-16 or Windows' Latin-1, without the characters that an editor does not show."""
    return _INVISIBLE.sub("", _decoded(data))


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    # Without a mark, UTF-16 shows by a zero beside each plain letter.
    for encoding, high_bytes in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return data.decode(encoding, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
