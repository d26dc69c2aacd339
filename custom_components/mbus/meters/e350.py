"""The registers of a Landis+Gyr E350, as Elvaco's CMi1020 and CMi1020W send them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from ..protocol.headers import CACHED_HEADERS
from ..protocol.meaning import INSTANTANEOUS, Meaning
from ..protocol.values import Kind


class Register(NamedTuple):
    """A register's OBIS code, and how it differs from the standard's reading of its header."""

    obis: str | None
    changes: Mapping[str, Any] = {}


type Registers = dict[str, Register]


def labelled(label: str) -> str:
    """The key of a record whose unit is this text."""
    return Meaning("labelled", label=label).key


def renamed(obis: str | None, quantity: str, **changes: Any) -> Register:
    """A register whose header says less than the manual does."""
    return Register(obis, {"quantity": quantity, "label": None, "subunit": 0, **changes})


def total(obis: str, *qualifiers: str, kind: Kind = Kind.UNSIGNED) -> Register:
    """An energy register. On these a subunit marks another register, not a phase."""
    return Register(obis, {"qualifiers": qualifiers, "subunit": 0, "kind": kind})


def _by_rate(key: str, channel: int) -> Registers:
    rates = {f"{key}_tariff_{rate}": total(f"{channel}.8.{rate}") for rate in range(1, 7)}
    return {key: total(f"{channel}.8.0"), **rates}


def _by_phase(key: str, overall: str | None, *phases: str, **changes: Any) -> Registers:
    registers = {key: Register(overall, changes)} if overall else {}
    for number, obis in enumerate(phases, 1):
        as_phase = {**changes, "subunit": 0, "phase": f"l{number}"}
        registers[f"{key}_subunit_{number}"] = Register(obis, as_phase)
    return registers


# By the key that the standard gives, in the order of the CMi1020's selection bits.
# The manuals list all as unsigned, but powers and net registers go negative on export.
REGISTERS: Registers = {
    **_by_rate("energy_import", 1),
    **_by_rate("energy_export", 2),
    **_by_rate("reactive_energy_import", 3),
    **_by_rate("reactive_energy_export", 4),
    "energy": total("15.8.0", "absolute"),
    **_by_phase("power", "16.7.0", "36.7.0", "56.7.0", "76.7.0"),
    **_by_phase("reactive_power", "131.7.0", "151.7.0", "171.7.0", "191.7.0"),
    **_by_phase("power_factor", "13.7.0", "33.7.0", "53.7.0", "73.7.0"),
    **_by_phase("voltage", None, "32.7.0", "52.7.0", "72.7.0", kind=Kind.UNSIGNED),
    **_by_phase("current", None, "31.7.0", "51.7.0", "71.7.0", kind=Kind.UNSIGNED),
    **_by_phase("stop_count", "C.7.0", "C.7.1", "C.7.2", "C.7.3", quantity="power_failures"),
    "frequency": Register("14.7.0", {"kind": Kind.UNSIGNED}),
    labelled("SC"): renamed("C.5.0", "status_flags", kind=Kind.BITS),
    "error_flags": Register("F.F"),
    labelled("TC"): renamed("82.8.1", "cover_removals", kind=Kind.BITS),
    labelled("MC"): renamed("82.8.2", "magnet_detections", kind=Kind.BITS),
    "serial_number": Register("C.1.0"),
    "manufacturer": renamed("C.1.1", "manufacturing_id"),
    "identification": renamed("0.0", "customer"),
    "firmware_version": Register("0.2.0"),
    "parameter_set": Register("0.2.1"),
    "energy_subunit_2": total("128.8.0", "phase_sum"),
    "reactive_energy": total("130.8.0", "absolute"),
    "reactive_energy_subunit_1": total("131.8.0", "net", kind=Kind.SIGNED),
    "reactive_energy_import_subunit_1": total("132.8.0", "quadrants_1_4"),
    "reactive_energy_export_subunit_1": total("133.8.0", "quadrants_2_3"),
    "energy_subunit_1": total("16.8.0", "net", kind=Kind.SIGNED),
    "apparent_energy": total("9.8.0"),
}


def translator(registers: Registers) -> Callable[[Meaning], Meaning]:
    """A function from the standard's meaning of a header to the module's."""

    @lru_cache(maxsize=CACHED_HEADERS)
    def translate(meaning: Meaning) -> Meaning:
        # A register in error state is still that register.
        register = registers.get(replace(meaning, function=INSTANTANEOUS).key)
        if register is None:
            return meaning
        translated = replace(meaning, obis=register.obis, **register.changes)
        return replace(translated, kind=Kind.VOID) if meaning.kind is Kind.VOID else translated

    return translate
