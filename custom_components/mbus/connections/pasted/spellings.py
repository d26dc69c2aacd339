"""The bytes that stand in a text, however they are spelt. What they are is not asked here."""

import base64
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from typing import NamedTuple

# "0x" and the like may mark each byte or the whole. A CUL stick puts "b" or "bY" in front.
_WORD = re.compile(
    r"(?:0x|\\x|(?<![a-z0-9])(?:\$|by|b(?=(?:[0-9a-f]{2}){10,}\b))?)"
    r"(?P<digits>[0-9a-f]+)h?(?![a-z0-9])",
    re.IGNORECASE,
)
_BETWEEN_WORDS = re.compile(r"""[\s,:._|#>'"\\\-\u00ad\u200b-\u200f]*""")
_WHOLE_WORD = 20  # So many digits without a gap may be all of a telegram.

# A hex dump and wmbusmeters' analysis put each piece after its offset, and words after that.
_DUMP_LINE = re.compile(
    r"^[ `]{0,8}(?:[0-9a-f]{3,8}|\(\w+\) [0-9a-f]{2,3}(?=:))(?: [CE][!?])?[: ]{2,8}+"
    r"((?:(?:[0-9a-f]{2})++(?: {1,2}+|$))++)",
    re.IGNORECASE | re.MULTILINE,
)
_PYTHON_BYTES = re.compile(r"""\bb(['"])(?:\\.|(?!\1)[^\\\n])+\1""")
_ESCAPE = re.compile(r"\\(?:x([0-9a-f]{2})|(.))")
_CONTROLS = {"t": "\t", "n": "\n", "r": "\r"}
_DECIMALS = re.compile(r"(?<=[\[{(])\s*(?:\d{1,3}\s*,\s*){9,}\d{1,3}(?=\s*[\]})])", re.ASCII)
_BASE64 = re.compile(r"[A-Za-z0-9+/]{12,}={0,2}")


class Run(NamedTuple):
    """Hex words in a row. A time, a count or a key may have run together with the telegram."""

    digits: str
    starts: list[int]  # Of each word.
    ends: set[int]  # Where the writer may have ended a telegram.

    def piece(self, start: int, size: int) -> bytes:
        """At most `size` bytes from that digit on."""
        digits = self.digits[start : start + 2 * size]
        return bytes.fromhex(digits[: len(digits) // 2 * 2])


def hex_runs(text: str) -> Iterator[Run]:
    """In the order of the text."""
    if len(pieces := _DUMP_LINE.findall(text)) > 1:
        text = f"{text};{' '.join(pieces)}"
    words: list[re.Match[str]] = []
    for word in _WORD.finditer(text):
        if words and not _BETWEEN_WORDS.fullmatch(text, words[-1].end(), word.start()):
            yield _run(words)
            words = []
        words.append(word)
    if words:
        yield _run(words)


def line_ends(text: str) -> Iterator[Run]:
    """The bytes at the end of each line, in a row: a port's log shows them as they trickle in."""
    runs = ([*hex_runs(line)] for line in text.splitlines())
    return hex_runs(" ".join(found[-1].digits for found in runs if found))


def other_spellings(text: str) -> Iterator[bytes]:
    """As Python and Node-RED print bytes, and as LoRaWAN servers pass them on."""
    for literal in _PYTHON_BYTES.finditer(text):
        with suppress(ValueError):
            yield _ESCAPE.sub(_unescaped, literal[0][2:-1]).encode("latin-1")
    for numbers in _DECIMALS.findall(text):
        with suppress(ValueError):
            yield bytes(map(int, numbers.split(",")))
    for word in _BASE64.findall(text):
        if not _WORD.fullmatch(word):
            with suppress(ValueError):
                yield base64.b64decode(word)


def _unescaped(escape: re.Match[str]) -> str:
    return chr(int(escape[1], 16)) if escape[1] else _CONTROLS.get(escape[2], escape[2])


def _run(words: list[re.Match[str]]) -> Run:
    # Only a marked byte may go without its leading zero.
    digits = [word["digits"].zfill(1 if word[0] == word["digits"] else 2) for word in words]
    offsets = list(accumulate(map(len, digits), initial=0))
    ends = {
        end
        for word, following, end in zip(words, words[1:], offsets[1:], strict=False)
        if len(word["digits"]) >= _WHOLE_WORD or "\n" in word.string[word.end() : following.start()]
    }
    return Run("".join(digits), offsets[:-1], ends | {offsets[-1]})
