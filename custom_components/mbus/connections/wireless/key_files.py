"""Keys from Kamstrup's KEM files, and from any text. Reading a large file blocks."""

import io
import re
from base64 import b64decode
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from ...user_input import ID_DIGITS, KEY_DIGITS, InputError, parse_id, parse_key
from .saved_text import saved_text

MEGABYTES = 2
LARGEST_FILE = MEGABYTES * 1024 * 1024  # Also of all that a zip file holds.
MOST_KEYS = 5000

_ZIP = b"PK\x03\x04"
_BLOCK = 16
_CIPHER_VALUE = re.compile(r"<(?:\w+:)?CipherValue\b[^<>]*>([^<]*)<")
_HEX = "[0-9a-f]"
_BETWEEN = r"(?:[ \t\u00a0\u2009\u202f:.\-\u2010-\u2015]{1,3}|, ?(?=0x))(?:0x)?"
# The digits in each group of a key: equal groups, a UUID's, and the short key of a Diehl meter.
_GROUPINGS = (
    *([size] * (KEY_DIGITS // size) for size in (32, 16, 8, 4, 2)),
    [8, 4, 4, 4, 12],
    [16],
)
# Matches may overlap: a meter's number before a key looks like one more group.
_KEYS = [
    re.compile(
        rf"(?<![0-9a-z])(?=(?:0x)?({_BETWEEN.join(f'{_HEX}{{{n}}}' for n in sizes)})(?!{_HEX}))"
    )
    for sizes in _GROUPINGS
]
# A spreadsheet's cell may have several lines.
_QUOTED_CELL = re.compile(r'(?<![^,;\t\r\n])"(?:[^"]|""){0,500}"(?![^,;\t\r\n])')
_NUMBER = re.compile(r"\b[0-9a-z]{5,14}\b")
_MOST_NUMBERS = 16  # A line with more is no row of one meter.


class FoundKey(NamedTuple):
    """What may be a key."""

    key: bytes
    numbers: frozenset[str]  # Those beside it, as meter ids.
    meter_id: str | None = None  # Where the file says for certain whose key it is.


class KeyFile:
    """Raises `InputError` if it cannot be used."""

    def __init__(self, data: bytes) -> None:
        if len(data) > LARGEST_FILE:
            raise InputError("file_too_large", limit=MEGABYTES)
        self._texts = list(map(saved_text, _unzipped(data) if data.startswith(_ZIP) else [data]))
        self._locked = [
            _unpacked(each) for text in self._texts for each in _CIPHER_VALUE.findall(text)
        ]

    @property
    def needs_password(self) -> bool:
        """Whether it is a KEM file."""
        return bool(self._locked)

    def read(self, password: str = "") -> list[FoundKey]:
        """Every key in it. Raises `InputError` if there is none."""
        if self._locked:
            found = (key for each in self._locked for key in _in_kem(_unlocked(each, password)))
        else:
            found = (key for text in self._texts for key in _in_open_file(text))
        keys: dict[FoundKey, None] = {}
        for key in found:
            keys[key] = None
            if len(keys) > MOST_KEYS:
                raise InputError("file_too_many_keys", limit=MOST_KEYS)
        if not keys:
            raise InputError("file_without_keys")
        return list(keys)


def _unzipped(data: bytes) -> list[bytes]:
    """KEM files often come so, and a spreadsheet is one too."""
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            # Python unpacks the other methods without a limit, whatever size they announce.
            if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for each in members):
                raise NotImplementedError
            if sum(member.file_size for member in members) <= LARGEST_FILE:
                return [archive.open(member).read(member.file_size) for member in members]
    except Exception:  # Each method of packing has errors of its own.
        raise InputError("file_zip_unreadable") from None
    raise InputError("file_too_large", limit=MEGABYTES)


def _unpacked(cipher_value: str) -> bytes:
    try:
        locked = b64decode(re.sub(r"\s|&#\w+;", "", cipher_value), validate=True)
    except ValueError:
        locked = b""
    if not locked or len(locked) % _BLOCK:
        raise InputError("file_damaged")
    return locked


def _unlocked(locked: bytes, password: str) -> Element:
    for each in (password, password.strip()):
        secret = each.encode().ljust(_BLOCK, b"\0")[:_BLOCK]
        opened = Cipher(algorithms.AES(secret), modes.CBC(secret)).decryptor().update(locked)
        if (root := _xml(saved_text(opened))) is not None:
            return root
    raise InputError("file_password_wrong")


def _xml(text: str) -> Element | None:
    """Padding follows the last tag."""
    if "<!DOCTYPE" not in text:  # Without one, XML cannot grow or name other files.
        with suppress(ParseError):
            return fromstring(text[: text.rfind(">") + 1].lstrip())
    return None


def _in_open_file(text: str) -> Iterator[FoundKey]:
    """A KEM file may have been decrypted already."""
    root = _xml(text)
    yield from (root is not None and list(_in_kem(root))) or _in_text(text)


def _in_kem(root: Element) -> Iterator[FoundKey]:
    for meter in (*root.iterfind(".//{*}Meter"), *root.iterfind(".//{*}Device")):
        names = ("SerialNo", "SerialNumber", "MeterNo", "CustomerDeviceNumber")
        ids = []
        for name in names:
            with suppress(InputError):
                ids.append(parse_id(meter.findtext(f".//{{*}}{name}", "")))
        with suppress(InputError):
            yield FoundKey(parse_key(_data_key(meter)), frozenset(ids), next(iter(ids), None))


def _data_key(meter: Element) -> str:
    """A meter has other keys too, which are for changing it."""
    for key in meter.iterfind(".//{*}Key"):
        if (key.get("Type") or key.findtext("{*}Type", "")).strip() == "DEK":
            return key.findtext("{*}Value") or key.get("Value", "")
    return meter.findtext(".//{*}DEK", "")


def _in_text(text: str) -> Iterator[FoundKey]:
    rows = _QUOTED_CELL.sub(lambda cell: " ".join(cell[0].splitlines()), text)
    for line in rows.lower().splitlines():
        words = _NUMBER.findall(line)
        ids = frozenset(word[-ID_DIGITS:].zfill(ID_DIGITS).upper() for word in words)
        numbers = ids if len(ids) <= _MOST_NUMBERS else frozenset()
        for pattern in _KEYS:
            for key in pattern.finditer(line):
                yield FoundKey(bytes.fromhex(re.sub(r"0x|[^0-9a-f]", "", key[1])), numbers)
