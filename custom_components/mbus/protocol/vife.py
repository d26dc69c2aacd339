"""Combinable VIFEs: how each one changes what a record means."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from .meaning import Meaning
from .values import Kind
from .vif import KWH_PER_MCAL, TIME_UNITS

type Change = Callable[[Meaning], Meaning]

_SECOND_TABLE = 0x7C
_MAKERS_OWN = 0x7F

# A total per unit of time is a rate: its quantity, its unit, and the size of one total an hour.
_RATES = {
    "kWh": ("power", "W", Fraction(1000)),
    "GJ": ("power", "W", Fraction(10**9, 3600)),
    "Gcal": ("power", "W", KWH_PER_MCAL * 10**6),
    "kvarh": ("reactive_power", "var", Fraction(1000)),
    "kVAh": ("apparent_power", "VA", Fraction(1000)),
    "m³": ("flow", "m³/h", Fraction(1)),
    "kg": ("mass_flow", "kg/h", Fraction(1)),
}


def apply_extensions(meaning: Meaning, extensions: bytes) -> Meaning:
    """Apply a chain of VIFEs in order."""
    table = _FIRST
    for index, byte in enumerate(extensions):
        code = byte & 0x7F
        if table is _FIRST and code == _MAKERS_OWN:
            return _qualify(meaning, f"maker_{extensions[index:].hex()}")
        if table is _FIRST and code == _SECOND_TABLE:
            table = _SECOND
            continue
        prefix = "vife_" if table is _FIRST else "vife_fc"
        meaning = (
            table[code](meaning) if code in table else _qualify(meaning, f"{prefix}{code:02x}")
        )
        table = _FIRST
    return meaning


def _qualify(meaning: Meaning, word: str, **changes: Any) -> Meaning:
    if meaning.kind is Kind.VOID:
        changes.pop("kind", None)
    return replace(meaning, qualifiers=(*meaning.qualifiers, word), **changes)


def _word(word: str) -> Change:
    return partial(_qualify, word=word)


def _retype(word: str, kind: Kind, unit: str | None = None) -> Change:
    return partial(_qualify, word=word, kind=kind, unit=unit, scale=Fraction(1))


def _times(factor: Fraction) -> Change:
    return lambda meaning: replace(meaning, scale=meaning.scale * factor)


def _offset(factor: Fraction) -> Change:
    return lambda meaning: _qualify(meaning, "offset", scale=meaning.scale * factor)


def _with_unit(word: str, suffix: str) -> Change:
    return lambda meaning: _qualify(meaning, word, unit=meaning.unit and meaning.unit + suffix)


def _per_time(word: str, suffix: str, in_an_hour: int) -> Change:
    def change(meaning: Meaning) -> Meaning:
        if meaning.unit not in _RATES:
            return _with_unit(word, suffix)(meaning)
        quantity, unit, factor = _RATES[meaning.unit]
        scale = meaning.scale * factor * in_an_hour
        return replace(meaning, quantity=quantity, unit=unit, scale=scale)

    return change


def _unsigned(meaning: Meaning) -> Meaning:
    return replace(meaning, kind=Kind.UNSIGNED) if meaning.kind is Kind.SIGNED else meaning


def _limit_events() -> dict[int, Change]:
    """Counts, dates and durations of the first and the last time that something happened."""
    table: dict[int, Change] = {}
    for limit_bit, limit in ((0, "lower_limit"), (8, "upper_limit")):
        table[0x40 | limit_bit] = _word(limit)
        table[0x41 | limit_bit] = _retype(f"{limit}_count", Kind.UNSIGNED)
    for dates, durations, event in (
        (0x42, 0x50, "lower_limit_"),
        (0x4A, 0x58, "upper_limit_"),
        (0x6A, 0x60, ""),
    ):
        for last_bit, which in ((0, "first"), (4, "last")):
            table[dates | last_bit] = _retype(f"{event}{which}_begin", Kind.DATE)
            table[dates | last_bit | 1] = _retype(f"{event}{which}_end", Kind.DATE)
            for step, unit in enumerate(TIME_UNITS):
                word = f"{event}{which}_duration"
                table[durations | last_bit | step] = _retype(word, Kind.UNSIGNED, unit)
    return table


_UNIT_CHANGES = {
    0x23: ("per_day", "/d"),
    0x24: ("per_week", "/week"),
    0x25: ("per_month", "/month"),
    0x26: ("per_year", "/year"),
    0x27: ("per_revolution", "/rev"),
    0x2C: ("per_litre", "/L"),
    0x2D: ("per_cubic_metre", "/m³"),
    0x2E: ("per_kilogram", "/kg"),
    0x2F: ("per_kelvin", "/K"),
    0x30: ("per_kwh", "/kWh"),
    0x31: ("per_gj", "/GJ"),
    0x32: ("per_kw", "/kW"),
    0x33: ("per_kelvin_litre", "/(K·L)"),
    0x34: ("per_volt", "/V"),
    0x35: ("per_ampere", "/A"),
    0x36: ("times_second", "·s"),
    0x37: ("times_second_per_volt", "·s/V"),
    0x38: ("times_second_per_ampere", "·s/A"),
}
_WORDS = {
    0x12: "average",
    0x14: "deviation",
    0x28: "per_input_pulse_0",
    0x29: "per_input_pulse_1",
    0x2A: "per_output_pulse_0",
    0x2B: "per_output_pulse_1",
    0x3A: "uncorrected",
    0x3E: "base_conditions",
    0x68: "during_lower_limit",
    0x69: "leakage",
    0x6C: "during_upper_limit",
    0x6D: "overflow",
    0x7E: "future",
}
# An error code comes and goes, so it must not change the key.
_RECORD_ERRORS = (*range(0x01, 0x10), *range(0x15, 0x19), 0x1C)

_FIRST: dict[int, Change] = {
    0x00: lambda meaning: meaning,
    **dict.fromkeys(_RECORD_ERRORS, partial(replace, kind=Kind.VOID)),
    **{code: _word(word) for code, word in _WORDS.items()},
    **{code: _with_unit(*change) for code, change in _UNIT_CHANGES.items()},
    **dict.fromkeys((0x13, 0x1E, 0x1F), _retype("profile", Kind.RAW)),
    0x1D: _retype("standard_content", Kind.RAW),
    0x20: _per_time("per_second", "/s", 3600),
    0x21: _per_time("per_minute", "/min", 60),
    0x22: _per_time("per_hour", "/h", 1),
    0x39: _retype("start", Kind.DATE),
    0x3B: partial(replace, direction="import"),
    0x3C: partial(replace, direction="export"),
    0x3D: _retype("non_metric", Kind.SIGNED),
    0x3F: _retype("obis", Kind.RAW),
    **_limit_events(),
    **{0x70 + step: _times(Fraction(10) ** (step - 6)) for step in range(8)},
    **{0x78 + step: _offset(Fraction(10) ** (step - 3)) for step in range(4)},
    0x7D: _times(Fraction(1000)),
}

_PHASES = ("l1", "l2", "l3", "n", "l1_l2", "l2_l3", "l3_l1")
_SECOND: dict[int, Change] = {
    **{code: partial(replace, phase=phase) for code, phase in enumerate(_PHASES, 1)},
    **{0x07 + number: _word(f"quadrant_{number}") for number in (1, 2, 3, 4)},
    0x0C: _word("net"),
    0x10: _word("absolute"),
    0x11: _unsigned,
}
