"""A record's header, from its DIF to its last VIFE."""

import re
from dataclasses import replace
from functools import lru_cache

from . import vif
from .meaning import FUNCTIONS, Meaning
from .values import Kind, read_text
from .vife import apply_extensions

CACHED_HEADERS = 4096

# A field and up to ten extensions: the top bit says that another byte follows.
_CHAIN = rb"[\x80-\xff]{0,10}[\x00-\x7f]"
_chain = re.compile(_CHAIN).match
_without_text = re.compile(_CHAIN + rb"(?![\x7c\xfc])" + _CHAIN).match
_TEXT = 0x7C
_EXTENSION_TABLES = {b"\xfd\xfd": vif.FD_SECOND, b"\xfd": vif.FD, b"\xfb": vif.FB, b"": vif.PRIMARY}


def header_at(data: bytes, start: int) -> bytes | None:
    """The header that starts here, or None if it is cut off or too long."""
    if plain := _without_text(data, start):
        return plain[0]
    difs = _chain(data, start)
    text = difs and _split_text(data, difs.end())
    return data[start : text[2]] if text else None


@lru_cache(maxsize=CACHED_HEADERS)
def meaning_of(header: bytes) -> Meaning:
    """What a header from `header_at` means. Any code has a meaning, if only "unknown"."""
    dif, *rest = header
    storage, tariff, subunit, count = dif >> 6 & 1, 0, 0, 0
    while header[count] & 0x80:
        dife = rest[count]
        storage |= (dife & 0x0F) << 4 * count + 1
        tariff |= (dife >> 4 & 3) << 2 * count
        subunit |= (dife >> 6 & 1) << count
        count += 1
    return replace(
        _value_information(header[count + 1 :]),
        function=FUNCTIONS[dif >> 4 & 3],
        storage=storage,
        tariff=tariff,
        subunit=subunit,
        header=header.hex().upper(),
        coding=dif & 0x0F,
    )


def _value_information(codes: bytes) -> Meaning:
    if split := _split_text(codes, 0):
        label = read_text(split[0])
        known = vif.PLAIN_TEXT.get(label.lower())
        return apply_extensions(known or Meaning("labelled", label=label), split[1])
    if codes[0] & 0x7F == 0x7F:
        return Meaning("maker", kind=Kind.BITS, qualifiers=(codes.hex(),))
    prefix = next(prefix for prefix in _EXTENSION_TABLES if codes.startswith(prefix))
    if known := _EXTENSION_TABLES[prefix].get(codes[len(prefix)] & 0x7F):
        return apply_extensions(known, codes[len(prefix) + 1 :])
    return Meaning("unknown", kind=Kind.RAW, qualifiers=(codes.hex(),))


def _split_text(data: bytes, start: int) -> tuple[bytes, bytes, int] | None:
    """The text, the VIFEs and the end of a plain-text VIF, if a whole one starts here."""
    if start + 1 >= len(data) or data[start] & 0x7F != _TEXT:
        return None
    position, extensions = start + 1, b""
    has_extensions = data[start] != _TEXT
    if has_extensions and not _is_text(data, position):
        # The standard's order: VIFEs first. Real meters mostly put them after the text.
        if not (chain := _chain(data, position)) or chain.end() >= len(data):
            return None
        position, extensions, has_extensions = chain.end(), chain[0], False
    end = position + 1 + data[position]
    text = data[position + 1 : end]
    if has_extensions:
        if not (chain := _chain(data, end)):
            return None
        end, extensions = chain.end(), chain[0]
    return (text, extensions, end) if end <= len(data) else None


def _is_text(data: bytes, position: int) -> bool:
    size = data[position]
    text = data[position + 1 : position + 1 + size]
    return 0 < size < 0x20 and len(text) == size and text.decode("latin-1").isprintable()
