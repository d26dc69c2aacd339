"""Compact frames, which hold the data of a full frame's records without their headers."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from .address import Address
from .crc import crc16
from .errors import MalformedError, UnknownLayoutError
from .headers import header_at
from .radio_frames import LONGEST_TELEGRAM
from .records import Record
from .values import SIZES, VARIABLE, variable_size

MOST_LAYOUTS = 32  # The oldest gives way.
_VERSION = 1
_SPECIAL = 0x0F

type Layout = tuple[bytes, ...]


class Layouts:
    """The record headers of full frames, by their signature."""

    def __init__(self, stored: object = None, built_in: Iterable[str] = ()) -> None:
        """Start from what `as_json` gave. Whatever is damaged in it is left out."""
        self._built_in = dict(filter(None, map(_parse, built_in)))
        self._by_signature: dict[int, Layout] = {}
        if isinstance(stored, dict) and stored.get("version") == _VERSION:
            entries = stored.get("layouts")
            for entry in entries[-MOST_LAYOUTS:] if isinstance(entries, list) else ():
                if isinstance(entry, str) and len(entry) < 3 * LONGEST_TELEGRAM:
                    self._add(entry)

    def as_json(self) -> dict[str, Any]:
        """Plain JSON, which changes only when a new layout is learnt."""
        layouts = self._by_signature.values()
        texts = [" ".join(header.hex().upper() for header in layout) for layout in layouts]
        return {"version": _VERSION, "layouts": texts}

    def learn(self, records: list[Record]) -> None:
        """Remember the layout of a full frame."""
        self._add(" ".join([record.meaning.header for record in records]))

    def expand(self, payload: bytes, address: Address) -> bytes:
        """The records that a compact frame stands for."""
        if len(payload) < 4:
            raise MalformedError("the compact frame is cut off", address)
        signature = int.from_bytes(payload[:2], "little")
        layout = self._by_signature.get(signature) or self._built_in.get(signature)
        if layout is None:
            raise UnknownLayoutError("this compact frame needs a full frame first", address)
        records, position = b"", 4
        for header in layout:
            size = SIZES[header[0] & 0x0F]
            if header[0] & 0x0F == VARIABLE and position < len(payload):
                size = 1 + (variable_size(payload[position]) or 0)
            records += header + payload[position : position + size]
            position += size
        if position > len(payload) or crc16(records) != int.from_bytes(payload[2:4], "little"):
            raise MalformedError("the compact frame does not fit its layout", address)
        return records

    def _add(self, text: str) -> None:
        if parsed := _parse(text):
            signature, layout = parsed
            self._by_signature[signature] = layout
            if len(self._by_signature) > MOST_LAYOUTS:
                del self._by_signature[next(iter(self._by_signature))]


@lru_cache(maxsize=512)
def _parse(text: str) -> tuple[int, Layout] | None:
    try:
        layout = tuple(bytes.fromhex(word) for word in text.split())
    except ValueError:
        return None
    if not layout or any(
        each[0] & 0x0F == _SPECIAL or header_at(each, 0) != each for each in layout
    ):
        return None
    return crc16(b"".join(layout)), layout
