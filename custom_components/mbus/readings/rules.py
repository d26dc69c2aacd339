"""What the guard is told of a total before it has learnt anything."""

from ..history.steps import Rule
from ..history.units import convert
from ..protocol.meaning import Meaning
from .quantities import LAST_STORED, SUM

# The most that a home uses in an hour: what a 35 A main fuse or a home's water meter lets through.
_PACES = {"kWh": 25, "kvarh": 25, "kVAh": 25, "m³": 2.5, "kg": 2500}
_ALLOCATOR_PACE = 25
# For what has no known size, such as pulses: 25 kW at a thousand pulses for each kWh.
_COUNTS = 25_000
# Of that hour's volume, this much may flow back: 100 litres.
_RUN_BACK = 0.04
_YEAR = 366 * 24  # Hours. A total that is sent as it stood on the billing date is that old.


def rule(meaning: Meaning, medium: str, step: float) -> Rule:
    """`step` is one count, in the meaning's unit."""
    is_allocator = meaning.quantity == "hca"
    paces = (convert(pace, unit, meaning.unit) for unit, pace in _PACES.items())
    pace = _ALLOCATOR_PACE if is_allocator else next(filter(None, paces), _COUNTS * step)
    words = set(meaning.qualifiers) - {SUM}
    # Without a direction, an electricity meter may count import minus export.
    is_undirected = medium == "electricity" and not (meaning.direction or words)
    return Rule(
        pace=pace,
        step=step,
        run_back=pace * _RUN_BACK if meaning.quantity == "volume" else 0,
        may_fall=(is_undirected and meaning.unit is not None) or "net" in meaning.qualifiers,
        restarts=is_allocator or "resettable" in meaning.qualifiers,
        lag=_YEAR if LAST_STORED in meaning.qualifiers else 1,
    )
