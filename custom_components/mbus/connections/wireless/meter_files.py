"""The files in which wmbusmeters keeps its meters. They are only read, and reading them blocks."""

import re
import unicodedata
from collections import defaultdict
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...user_input import InputError, parse_id
from .saved_text import saved_text

FOLDER = "wmbusmeters/etc/wmbusmeters.d"  # In Home Assistant's own.
MOST_METERS = 500
LARGEST_FILE = 64 * 1024
LONGEST_NAME = 100

_SETTING = re.compile(r"\s*(\w+)\s*=(.*)")
_QUOTES = "\"'\u2018\u2019\u201c\u201d\u201e"
# "Flat #2" is a name.
_COMMENT_AFTER_NAME = re.compile(r"\s#(\s.*)?$")
_WIRED_DRIVER = re.compile(r":mbus\b", re.IGNORECASE)
_PRIMARY_ADDRESS = re.compile(r"p\d+", re.IGNORECASE)
# After its id, an address may give the maker, the version and the medium.
_ADDRESS = re.compile(r"([0-9a-f]{8})[0-9a-f]{8}|(.*?)(?:\.[mvt]=\w+)*", re.IGNORECASE)


class FiledMeter(NamedTuple):
    """A meter as a file gives it."""

    place: str  # By which its owner finds the file.
    name: str
    id: str
    key: str  # As written.


class LeftOut(NamedTuple):
    """A file, or one of its meters, that cannot be used."""

    place: str
    cause: str  # Its text is `left_out_<cause>`.


def meter_files(folder: Path) -> list[Path]:
    """Without the hidden files and the copies that editors leave."""
    try:
        files = sorted(path for path in folder.iterdir() if path.is_file())
    except OSError:
        return []
    return [path for path in files if not (path.name.startswith(".") or path.name.endswith("~"))]


def read_meter_files(folder: Path) -> list[FiledMeter | LeftOut]:
    """All that the files name, in their order."""
    found = (each for path in meter_files(folder) for each in _read(path))
    taken, beyond = list(islice(found, MOST_METERS)), next(found, None)
    return [*taken, LeftOut(beyond.place, "too_many")] if beyond else taken


def _read(path: Path) -> list[FiledMeter | LeftOut]:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError:
        return [LeftOut(path.name, "unreadable")]
    if len(data) > LARGEST_FILE:
        return [LeftOut(path.name, "too_large")]
    settings = _settings(saved_text(data))
    name = " ".join(min(settings["name"], default="").split())[:LONGEST_NAME]
    place = f"{name} ({path.name})" if name else path.name
    if any(len(settings[each]) > 1 for each in ("name", "id", "key")):
        return [LeftOut(place, "contradictory")]
    if any(map(_WIRED_DRIVER.search, settings["driver"] | settings["type"])):
        return [LeftOut(place, "wired")]
    addresses = [each.strip() for each in min(settings["id"], default="").split(",")]
    # With "!", a meter is excepted from a pattern.
    addresses = [each for each in addresses if each and not each.startswith("!")]
    if not addresses:
        return [LeftOut(place, "no_id")]
    key = min(settings["key"], default="")
    if len(addresses) == 1:
        return [_meter(place, name, addresses[0], key)]
    return [_meter(f"{place} {each}", name and f"{name} {each}", each, key) for each in addresses]


def _settings(text: str) -> defaultdict[str, set[str]]:
    """The different values of each."""
    settings = defaultdict(set)
    for line in unicodedata.normalize("NFC", text).splitlines():
        if setting := _SETTING.fullmatch(line):
            name, value = setting[1].lower(), setting[2]
            value = _COMMENT_AFTER_NAME.sub("", value) if name == "name" else value.split("#")[0]
            settings[name].add(value.strip().strip(_QUOTES))
    return settings


def _meter(place: str, name: str, address: str, key: str) -> FiledMeter | LeftOut:
    if _PRIMARY_ADDRESS.fullmatch(address):
        return LeftOut(place, "wired")
    if "*" in address:
        return LeftOut(place, "pattern")
    try:
        return FiledMeter(place, name, parse_id(_ADDRESS.sub(r"\1\2", address)), key)
    except InputError as error:
        return LeftOut(place, error.cause)
