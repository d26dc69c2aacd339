"""Which of the bytes in a text are a telegram, and of which link.

Nothing is cut or filled up to make a length fit, unless a checksum vouches for the result.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple
from urllib.parse import unquote

from ...decoder import DecodeError, Decoder, Telegram
from ...links.wireless.parser import LONGEST_FRAME, METER_C_FIELDS
from ...links.wireless.text import parse_message
from ...protocol.errors import WrongKeyError
from ...protocol.frames import FROM_MASTER, LONG_START, parse_long_frame
from ...protocol.radio_frames import (
    LINK_HEADER,
    format_a_size,
    format_b_size,
    strip_format_a,
    strip_format_b,
)
from ...user_input import KEY_DIGITS, InputError, parse_hex
from .spellings import Run, hex_runs, line_ends, other_spellings

LONGEST_TEXT = 16_384
_MOST_TELEGRAMS = 50
_MOST_KEYS = 4
_WIRED_FRAMING = 6  # The bytes that a wired frame's length field does not count.

_LINK = re.compile(r"https?://\S+")
_COLOUR = re.compile(r"(?:\x1b|\\033)?\[[0-9;]+m")  # As a terminal is told it.
_KEY = re.compile(rf"\b[0-9a-f]{{{KEY_DIGITS}}}\b", re.IGNORECASE)
_MASKED = re.compile(r"[0-9a-f]{2}\s?[x*?]{2}[\sx*?]*[0-9a-f]{2}", re.IGNORECASE)
_HEX_WITH_A_SLIP = re.compile(r"\s*\d(?!.*[g-z]{2})[\w\s,:.-]*", re.IGNORECASE | re.DOTALL)


class _Found(NamedTuple):
    """Bytes that begin like a telegram of this link."""

    link: str
    data: bytes


def decode_pasted(text: str, link: str | None, key: bytes | None, decoder: Decoder) -> Telegram:
    """The first telegram in the text that can be read. Raises `DecodeError` or `InputError`.

    Without a `key`, those that stand in the text are tried, as in an analyzer's link.
    """
    if len(text) > LONGEST_TEXT:
        raise InputError("hex_too_long", limit=LONGEST_TEXT)
    if link and (bare := _bare_hex(text)):
        with suppress(DecodeError):  # Named and alone, it need not look like a meter's.
            return decoder.decode(bare, link, key)
    text = _LINK.sub(lambda address: unquote(address[0]), _COLOUR.sub("", text))
    keys = [key] if key else [*map(bytes.fromhex, _KEY.findall(text)[:_MOST_KEYS])]
    faults = []
    whole = (found for found in _whole_telegrams(text) if link in (None, found.link))
    for found in islice(whole, _MOST_TELEGRAMS):
        try:
            return _decode(decoder, found, keys)
        except DecodeError as error:
            faults.append(error)
    if faults:
        raise faults[0]
    return _decode(decoder, _best_guess(text, link), keys)


def _decode(decoder: Decoder, found: _Found, keys: list[bytes]) -> Telegram:
    for key in keys[:-1]:
        with suppress(WrongKeyError):
            return decoder.decode(found.data, found.link, key)
    return decoder.decode(found.data, found.link, keys[-1] if keys else None)


def _whole_telegrams(text: str) -> Iterator[_Found]:
    """All that has the length which it announces."""
    if bare := _bare_hex(text):
        yield from _as_a_whole(bare)
    for line in text.splitlines():
        # A receiver's own format tells how that receiver miscounts.
        with suppress(DecodeError):
            if not _bare_hex(line):
                yield _Found("wireless", parse_message(line.strip("` ")).telegram)
    for run in hex_runs(text):
        yield from _in_run(run)
    for data in other_spellings(text):
        yield from _as_a_whole(data)
    for run in line_ends(text):
        # Only a checksum can tell that the pieces belong together.
        yield from (found for found in _in_run(run) if _checksum_holds(*found))


def _bare_hex(text: str) -> bytes | None:
    try:
        return parse_hex(text)
    except InputError:
        return None


def _as_a_whole(data: bytes) -> Iterator[_Found]:
    if (link := _link_of(data)) and len(data) in _sizes(link, data):
        yield _Found(link, data)
    if _is_uplink(data):
        yield _Found("lorawan", data)


def _in_run(run: Run) -> Iterator[_Found]:
    taken = 0
    for start in run.starts:
        rest = run.piece(start, LONGEST_FRAME)
        if start < taken or not (link := _link_of(rest)):
            continue
        for size in _sizes(link, rest):
            end = start + 2 * size
            if size <= len(rest) and (end in run.ends or _checksum_holds(link, rest[:size])):
                yield _Found(link, rest[:size])
                taken = end
                break
    if len(run.digits) % 2 == 0 and _is_uplink(data := bytes.fromhex(run.digits)):
        yield _Found("lorawan", data)


def _link_of(data: bytes) -> str | None:
    """By how a meter's wired and radio telegrams begin."""
    if len(data) > 4 and data[0] == data[3] == LONG_START and data[1] == data[2]:
        return None if data[4] & FROM_MASTER else "wired"
    if len(data) >= LINK_HEADER and data[0] >= LINK_HEADER - 1 and data[1] in METER_C_FIELDS:
        return "wireless"
    return None


def _sizes(link: str, data: bytes) -> tuple[int, ...]:
    if link == "wired":
        return (data[1] + _WIRED_FRAMING,)
    return format_a_size(data[0]), format_b_size(data[0])


def _checksum_holds(link: str, frame: bytes) -> bool:
    for check in (parse_long_frame,) if link == "wired" else (strip_format_a, strip_format_b):
        with suppress(DecodeError):
            check(frame)
            return True
    return False


def _is_uplink(data: bytes) -> bool:
    """An uplink has no frame, so only its records tell."""
    try:
        return bool(Decoder().decode(data, "lorawan").records)
    except DecodeError:
        return False


def _best_guess(text: str, link: str | None) -> _Found:
    """What was most likely meant, so that the decoder can say what is off with it."""
    if _MASKED.search(text):
        raise InputError("telegram_masked")
    if not text.strip() or _HEX_WITH_A_SLIP.fullmatch(text):
        data = parse_hex(text)
    else:
        data = _bare_hex(text) or _longest_beginning(text)
    return _Found(link or _link_of(data) or _likeliest_link(data), data)


def _likeliest_link(data: bytes) -> str:
    """For bytes that begin as no meter's telegram does."""
    if data[0] == LONG_START or len(data) < LINK_HEADER:
        return "wired"
    if len(data) in _sizes("wireless", data):
        return "wireless"
    raise InputError("no_telegram")


def _longest_beginning(text: str) -> bytes:
    beginnings = [
        run.digits[start : min(end for end in run.ends if end > start)]
        for run in hex_runs(text)
        for start in run.starts
        if _link_of(run.piece(start, LINK_HEADER))
    ]
    if not beginnings:
        raise InputError("no_telegram")
    return parse_hex(max(beginnings, key=len))
