"""Tables of alarm bits, and the conditions that they give."""

from collections.abc import Callable, Iterable, Mapping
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
    flags: Iterable[Flag], status: int | None, find: Callable[[str], Valued | None]
) -> dict[str, bool]:
    """Those whose source is there. One with several sources holds if any of them says so."""
    found: dict[str, bool] = {}
    codes: dict[str | None, int | None] = {STATUS: status}
    for flag in flags:
        if flag.source and flag.source not in codes:
            codes[flag.source] = _code(find(flag.source))
        if (code := codes[flag.source]) is not None:
            found[flag.name] = found.get(flag.name) or flag.is_set(code)
    return found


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
