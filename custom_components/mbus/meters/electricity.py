"""What the tables of electricity meters are made of."""

from fractions import Fraction
from typing import Any

from ..protocol.values import Kind
from .table import MAKER, Row, When, when

LIVE = ("power", "voltage", "current")
PHASES = ("l1", "l2", "l3")
LINES = ("l1_l2", "l2_l3", "l3_l1")

# For `means`. These are sent under the codes of active energy and power, in the same scale.
REACTIVE_ENERGY: dict[str, Any] = {"quantity": "reactive_energy", "unit": "kvarh"}
APPARENT_ENERGY: dict[str, Any] = {"quantity": "apparent_energy", "unit": "kVAh"}
REACTIVE_POWER: dict[str, Any] = {"quantity": "reactive_power", "unit": "var"}
APPARENT_POWER: dict[str, Any] = {"quantity": "apparent_power", "unit": "VA"}


def number(quantity: str, unit: str | None, step: str = "1") -> dict[str, Any]:
    """For `means`: a maker's own code is a signed number, of which one count is `step`."""
    return {"quantity": quantity, "unit": unit, "scale": Fraction(step), "kind": Kind.SIGNED}


def coded(code: str, **fields: Any) -> When:
    """A record that has no quantity but the maker's code."""
    return when(MAKER, code=code, **fields)


def phases_by_code(*quantities: str) -> list[Row]:
    """FF 01, 02 and 03 after the quantity are L1, L2 and L3."""
    return [
        when(*quantities, code=f"0{index}").means(phase=phase)
        for index, phase in enumerate(PHASES, 1)
    ]


def lines_by_code(first: int) -> list[Row]:
    """Three codes in a row, after a voltage, are those between the phases."""
    return [
        when("voltage", code=f"0{index}").means(phase=line)
        for index, line in enumerate(LINES, first)
    ]


def phases_by(field: str, numbers: tuple[int, int, int], *quantities: str) -> list[Row]:
    """These three subunits or storage numbers are L1, L2 and L3."""
    places: list[dict[str, Any]] = [{field: each} for each in numbers]
    return [
        when(*quantities, **place).means(phase=phase)
        for place, phase in zip(places, PHASES, strict=True)
    ]


def with_phases(code: str, before_phase: str, **meaning: Any) -> list[Row]:
    """A maker's code, alone for the whole meter, and followed by 01, 02 or 03 for a phase."""
    return [
        coded(code).means(**meaning),
        *(
            coded(f"{code} {before_phase} 0{index}").means(**meaning, phase=phase)
            for index, phase in enumerate(PHASES, 1)
        ),
    ]
