"""Telling a count of pulses from other numbers that have no unit."""

from collections.abc import Iterable

from ..protocol.meaning import INSTANTANEOUS, Meaning
from ..protocol.values import REAL
from .quantities import PULSES, is_measured, pulse_medium

_INPUT_COUNTER = "cumulation_count"
COUNTERS = (PULSES, _INPUT_COUNTER)
_DETECTORS = frozenset({"room_sensor", "smoke_alarm"})  # They count their own tests and messages.


def counts_pulses(meaning: Meaning, all_sent: Iterable[Meaning], medium: str) -> bool:
    """Whether it is the running count of a meter's input, or of a device that only counts."""
    if meaning.quantity not in COUNTERS or meaning.coding == REAL:
        return False
    if meaning.function != INSTANTANEOUS or meaning.storage or meaning.qualifiers:
        return False
    if meaning.quantity == _INPUT_COUNTER:
        return bool(meaning.subunit)
    # An electricity meter's subunits may be its phases, with their power factors.
    is_input = bool(meaning.subunit) and medium != "electricity"
    return medium not in _DETECTORS and (is_input or only_counts(all_sent))


def only_counts(all_sent: Iterable[Meaning]) -> bool:
    """Whether a device measures nothing itself."""
    return not any(is_measured(each) and not pulse_medium(each) for each in all_sent)
