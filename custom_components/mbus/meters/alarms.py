"""Tables of alarm bits, and the conditions that they give."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Protocol

from ..protocol.meaning import Meaning
from ..protocol.values import SIZES, Kind, Value
from .product import STATUS_FLAGS, Flag

CODE = "error_flags"  # The key of the standard's error record.
STATUS = None  # The source that is the header's status byte.

# What an owner can act on. Any other condition is a detail for an installer.
_EVERYDAY = frozenset(
    {"problem", "power_low", "leak", "burst", "smoke", "door", "tamper", "removed", "dry", "frost"}
    | {"reverse_flow", "high_flow", "blocked", "end_of_life", "obstacle", "covered"}
    | {"high_pressure", "low_pressure"}
)


class Valued(Protocol):
    """A record, or what a meter has kept of one."""

    meaning: Meaning
    value: Value


def bits(source: str | None, names: Mapping[int, str]) -> tuple[Flag, ...]:
    """A condition for each mask. It holds if any bit of the mask is set."""
    return tuple(
        Flag(name, mask, source, is_detail=name not in _EVERYDAY) for mask, name in names.items()
    )


def alarms(source: str | None, names: Mapping[int, str], *, problem: int = -1) -> tuple[Flag, ...]:
    """What every meter reports, and these. `problem` masks the faults of now in the error code."""
    return (*STATUS_FLAGS, Flag("problem", problem, CODE), *bits(source, names))


def conditions(
    flags: tuple[Flag, ...], status: int | None, find: Callable[[str], Valued | None]
) -> dict[str, bool]:
    """Those whose source is there. One with several sources holds if any of them says so."""
    found: dict[str, bool] = {}
    for source, alike, at_zero in _by_source(flags):
        code = status if source is None else _code(find(source))
        if code is not None:
            found = either(found, _said(alike, code) if code else at_zero)
    return found


def either(first: Mapping[str, bool], second: Mapping[str, bool]) -> dict[str, bool]:
    """The conditions of both. Each holds if it does in one of them."""
    both = {**first, **second}
    if any(first.values()):
        both |= {name: True for name, is_set in first.items() if is_set}
    return both


@cache
def _by_source(flags: tuple[Flag, ...]) -> list[tuple[str | None, list[Flag], dict[str, bool]]]:
    """Each source, its flags, and what they say nearly always: when its code is zero."""
    groups: dict[str | None, list[Flag]] = {}
    for flag in flags:
        groups.setdefault(flag.source, []).append(flag)
    return [(source, alike, _said(alike, 0)) for source, alike in groups.items()]


def _said(flags: Iterable[Flag], code: int) -> dict[str, bool]:
    said: dict[str, bool] = {}
    for flag in flags:
        said[flag.name] = said.get(flag.name) or flag.is_set(code)
    return said


def _code(record: Valued | None) -> int | None:
    if record is None:
        return None
    meaning, value = record.meaning, record.value
    if isinstance(value, str) and meaning.kind is Kind.RAW:
        return int.from_bytes(bytes.fromhex(value), "little")
    if not isinstance(value, int):
        return None
    is_all_ones = value == (1 << 8 * SIZES[meaning.coding]) - 1
    return 0 if is_all_ones and meaning.quantity == CODE else value  # That says "none".
