"""Which of a new meter's sensors start enabled.

The energy dashboard suggests every enabled total, and people who pick them all count twice.
"""

from collections.abc import Collection
from dataclasses import replace

from ..protocol.meaning import TOTALS, Meaning
from ..protocol.values import Value
from . import quantities


def is_offered(meaning: Meaning, value: Value, all_sent: Collection[Meaning], medium: str) -> bool:
    """Whether most owners of this meter want to see it."""
    if quantities.pulse_medium(meaning):
        return True
    # Export, reactive, a phase or the total itself: each maker uses a subunit in its own way.
    if medium == "electricity" and meaning.subunit and meaning.quantity in ("energy", "power"):
        return False
    if _is_unused_rate(meaning, value):
        return False
    if not quantities.is_everyday(meaning):
        return quantities.LAST_STORED in meaning.qualifiers or _stands_in(meaning, all_sent)
    if meaning.quantity not in TOTALS or meaning.is_whole:
        return True
    return not any(each.is_whole for each in _of_same_register(meaning, all_sent))


def was_offered(meaning: Meaning, value: Value) -> bool:
    """Whether release 0.1.0 enabled it. The meters that it added keep that rule."""
    return quantities.is_everyday(meaning) and not _is_unused_rate(meaning, value)


def is_only_rate(meaning: Meaning, all_sent: Collection[Meaning], medium: str) -> bool:
    """Whether it is an electricity meter's one register, which many send as rate 1."""
    return (
        (medium, meaning.tariff, meaning.subunit) == ("electricity", 1, 0)
        and quantities.is_total(meaning)
        and all(each.tariff == 1 for each in all_sent if each.counts_as(meaning))
    )


def _is_unused_rate(meaning: Meaning, value: Value) -> bool:
    """Meters have registers for more rates than most contracts use."""
    return meaning.tariff > 1 and value == 0


def _of_same_register(total: Meaning, all_sent: Collection[Meaning]) -> list[Meaning]:
    return [each for each in all_sent if each.counts_as(total) and quantities.is_everyday(each)]


def _stands_in(meaning: Meaning, all_sent: Collection[Meaning]) -> bool:
    """Whether it is the nearest to an everyday total that a meter without one sends."""
    if meaning.quantity == quantities.PULSES and not meaning.storage:
        return not any(map(quantities.is_measured, all_sent))
    if meaning.quantity not in TOTALS or not quantities.is_everyday(Meaning(meaning.quantity)):
        return False
    alike = (each for each in all_sent if each.quantity == meaning.quantity)
    plain = (each for each in alike if quantities.is_current(replace(each, storage=0)))
    return meaning is min(
        plain,
        key=lambda each: (each.storage, not quantities.is_everyday(each), len(each.key)),
        default=None,
    )
