"""Checking the values of wired commands, and turning them into bytes.

No error quotes a value, which may be a password.
"""

import re
from collections.abc import Callable, Mapping

from .errors import CommandError

# From a field's name and what was given for it.
type Packer = Callable[[str, object], bytes]

_WHOLE = re.compile(r"([+-]?[0-9]{1,20})(?:\.0*)?|(0[xX][0-9a-fA-F]{1,20})")
_OBIS = re.compile("[-:.]".join(5 * ["([0-9]{1,3})"]))
_PRINTABLE = re.compile(r"[ -~]*\r?")


def whole(field: str, value: object, least: int, most: int) -> int:
    """A whole number within limits. Selectors give floats, and templates give text."""
    if match := _WHOLE.fullmatch(str(value).strip()):
        given = int(match[1]) if match[1] else int(match[2], 16)
        if least <= given <= most:
            return given
    raise CommandError("whole_number", field=field, minimum=least, maximum=most)


def number(size: int = 1, least: int = 0, most: int | None = None) -> Packer:
    """Low byte first, and in two's complement if negative."""
    span = 1 << 8 * size

    def pack(field: str, value: object) -> bytes:
        given = whole(field, value, least, span - 1 if most is None else most)
        return (given % span).to_bytes(size, "little")

    return pack


def text(longest: int) -> Packer:
    """Printable ASCII, which may end in a carriage return."""

    def pack(field: str, value: object) -> bytes:
        # YAML and templates make a number of digits.
        is_text = isinstance(value, str | int | float) and not isinstance(value, bool)
        if not (is_text and _PRINTABLE.fullmatch(given := str(value))):
            raise CommandError("text_not_ascii")
        if not 1 <= len(given) <= longest:
            raise CommandError("text_length", count=len(given), maximum=longest)
        return given.encode("ascii")

    return pack


def obis(field: str, value: object) -> bytes:
    """The groups A to E of a code such as 1-0:1.8.0."""
    match = _OBIS.fullmatch(str(value).strip())
    if not match or max(map(int, match.groups())) > 0xFF:
        raise CommandError("obis_invalid")
    return bytes(map(int, match.groups()))


def bit_set(size: int, masks: Mapping[str, int], always: int = 0) -> Packer:
    """A list of names, each of which sets some bits. Low byte first."""
    known = {name.lower(): mask for name, mask in masks.items()}

    def pack(field: str, value: object) -> bytes:
        bits = always
        for position, name in enumerate(value if isinstance(value, list) else [value], 1):
            if (mask := known.get(str(name).strip().lower())) is None:
                raise CommandError("name_unknown", field=field, position=position)
            bits |= mask
        return bits.to_bytes(size, "little")

    return pack
