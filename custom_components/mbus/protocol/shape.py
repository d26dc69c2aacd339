"""Where the records lie in a payload.

A meter repeats its headers with other values between them, so a payload's shape is worked out
once. The next payload has that shape if all of its bytes but the values are the same.
"""

from collections import deque
from collections.abc import Callable
from functools import lru_cache
from struct import Struct
from typing import NamedTuple

from .headers import header_at, meaning_of
from .meaning import Meaning
from .values import SIZES, VARIABLE, variable_size

FILLER = 0x2F
_SPECIAL = 0x0F  # The coding of a DIF that is no record.
_MAKER_DATA = 0x0F
_MORE_FOLLOWS = 0x1F
CACHED_LAYOUTS = 512
_SHAPES_FOR_EACH = 4


class Shape(NamedTuple):
    """As many records as are whole, and what comes after them."""

    meanings: tuple[Meaning, ...]
    fields: Callable[[bytes], tuple[bytes, ...]]  # Each record's data, with any length byte.
    end: int  # Where the maker's data starts, or else what could not be read.
    has_maker_data: bool
    more_follows: bool
    mask: int  # Of the bytes that the shape depends on.
    fixed: int  # Those bytes.


def shape_of(data: bytes) -> Shape:
    """Never raises."""
    number, known = int.from_bytes(data), recent_shapes(len(data), bytes(data[:2]))
    for shape in tuple(known):
        if number & shape.mask == shape.fixed:
            return shape
    known.appendleft(shape := _work_out(data))
    return shape


@lru_cache(maxsize=CACHED_LAYOUTS)
def recent_shapes(size: int, opening: bytes) -> deque[Shape]:
    """Of the payloads that have this size and these first bytes."""
    return deque(maxlen=_SHAPES_FOR_EACH)


def _work_out(data: bytes) -> Shape:
    meanings, formats, mask = [], [], bytearray(b"\xff" * len(data))
    position = last_end = 0
    while position < len(data):
        if data[position] == FILLER:
            position += 1
            continue
        if not (record := _record_at(data, position)):
            break
        meaning, start, position = record
        meanings.append(meaning)
        formats.append(f"{start - last_end}x{position - start}s")
        value_start, last_end = start + (meaning.coding == VARIABLE), position
        mask[value_start:position] = bytes(position - value_start)
    dif = data[position] if position < len(data) else None
    if has_maker_data := dif in (_MAKER_DATA, _MORE_FOLLOWS):
        position += 1
        mask[position:] = bytes(len(data) - position)
    bits = int.from_bytes(mask)
    return Shape(
        meanings=tuple(meanings),
        fields=Struct("".join(formats)).unpack_from,
        end=position,
        has_maker_data=has_maker_data,
        more_follows=dif == _MORE_FOLLOWS,
        mask=bits,
        fixed=int.from_bytes(data) & bits,
    )


def _record_at(data: bytes, position: int) -> tuple[Meaning, int, int] | None:
    """Its meaning, and where its data starts and ends. None if it is cut off or of unknown size."""
    coding = data[position] & 0x0F
    if coding == _SPECIAL or not (header := header_at(data, position)):
        return None
    start = position + len(header)
    end = start + SIZES[coding]
    if coding == VARIABLE:
        if start == len(data) or (length := variable_size(data[start])) is None:
            return None
        end += 1 + length
    return (meaning_of(header), start, end) if end <= len(data) else None
