"""Which of a meter's many readings are the ones that it was put in for."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..protocol.meaning import Meaning
from . import quantities
from .media import THERMAL

# What a meter counts, and how fast. The first that it sends is its main total.
_PACE_OF = {"energy": "power", "volume": "flow", "mass": "mass_flow", "hca": None}
_BY_VOLUME = ("volume", "mass", "energy", "hca")
_BY_ENERGY = THERMAL | {"electricity", "other"}


class Main(NamedTuple):
    """Each is None where the meter has no such reading, or none that is beyond doubt."""

    total: Meaning | None  # Import, heat, gas, water or an allocator's units.
    export: Meaning | None  # Export, or water that ran back.
    cooling: Meaning | None  # Of a meter that counts both heat and cooling.
    live: Meaning | None  # Power or flow. Without `live_export`, it may be negative on export.
    live_export: Meaning | None


def main_readings(meanings: Iterable[Meaning], medium: str) -> Main:
    """Pick from all that a meter sends. `medium` is a name from `media.medium_name`."""
    sent = [each for each in meanings if quantities.is_everyday(each) and not each.subunit]
    sent = [each for each in sent if "net" not in each.qualifiers]
    counted = _PACE_OF if medium in _BY_ENERGY else _BY_VOLUME
    known = {each.quantity for each in sent}
    quantity = next((each for each in counted if each in known), next(iter(counted)))
    pace = _PACE_OF[quantity]
    total, export = _whole(sent, quantity), _whole(sent, quantity, is_export=True)
    cooling = _whole(sent, "cooling_energy")
    if medium in THERMAL and quantity == "energy":  # It counts cooling as negative heat.
        cooling, export = cooling or export, None
    return Main(total, export, cooling, _whole(sent, pace), _whole(sent, pace, is_export=True))


def _whole(
    sent: Sequence[Meaning], quantity: str | None, *, is_export: bool = False
) -> Meaning | None:
    """The reading of the whole meter. An only rate or an only phase is the whole."""
    alike = [
        each
        for each in sent
        if each.quantity == quantity and (each.direction == "export") == is_export
    ]
    if wholes := [each for each in alike if each.is_whole]:
        # The meter's own register comes before what is worked out, and that has a longer key.
        return min(wholes, key=lambda each: (len(each.qualifiers), len(each.key)))
    return alike[0] if len(alike) == 1 else None
