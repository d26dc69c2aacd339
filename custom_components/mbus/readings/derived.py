"""Readings that a meter does not send, but that follow from one readout."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from ..meters import PRODUCTS
from ..meters.alarms import conditions
from ..meters.electricity import PHASES
from ..protocol.headers import CACHED_HEADERS
from ..protocol.meaning import ERROR, INSTANTANEOUS, Meaning
from ..protocol.records import Record
from ..protocol.telegram import Telegram
from .last_stored import with_last_stored
from .latest import Reading
from .quantities import LAST_STORED, SUM, is_everyday


def with_derived(
    telegram: Telegram, medium: str, before: Mapping[str, Reading] = {}, *, is_part: bool = False
) -> Telegram:
    """A copy with the sums and the newest stored totals that its meter needs.

    `before` is what the meter has said so far, since its layouts may take turns.
    `is_part` says that the rest of the readout is still to come.
    """
    known = {key: reading for key, reading in before.items() if reading.is_present}
    meanings = [each.meaning for each in telegram.records]
    meanings += [each.meaning for each in known.values()]
    sums = _sums(telegram, meanings) if medium == "electricity" else ()
    records = [*sums, *with_last_stored(telegram, meanings, known)]
    derived = (each for each in records if _is_derived(each.meaning))
    new = {each.key: each for each in derived if each.key not in known}
    records = [each for each in records if each.value is not None or each.key not in new]
    if is_part:  # The total that the meter seems to lack may be in the rest, so that has to wait.
        waiting = {each.meaning.quantity for each in new.values()}
        records = [each for each in records if each.meaning.quantity not in waiting]
    return replace(telegram, records=records, flags=_flags(telegram, known))


def stand_ins(own: Meaning, all_sent: Iterable[Meaning]) -> list[Meaning]:
    """What was worked out for want of this reading of the meter's own."""
    if _is_derived(own) or not (own.is_whole and is_everyday(own)):
        return []
    alike = (each for each in all_sent if each.is_whole and each.counts_as(own))
    return [each for each in alike if _is_derived(each) and each.qualifiers[:-1] == own.qualifiers]


def _is_derived(meaning: Meaning) -> bool:
    return SUM in meaning.qualifiers or LAST_STORED in meaning.qualifiers


def _flags(telegram: Telegram, known: Mapping[str, Reading]) -> dict[str, bool]:
    """A telegram without the error record does not end what that record has reported."""
    flags = PRODUCTS[telegram.product].flags
    lasting = conditions(flags, None, lambda key: None if telegram.record(key) else known.get(key))
    return {name: is_set or lasting.get(name, False) for name, is_set in telegram.flags.items()}


def _sums(telegram: Telegram, meanings: Sequence[Meaning]) -> Iterator[Record]:
    """For each direction: energy over its rates, and power over the three phases."""
    adds_rates = PRODUCTS[telegram.product].adds_rates
    keys = {each.key for each in meanings}
    plain = [each for each in meanings if _is_plain(each)]
    for direction in (None, "import", "export"):
        alike = [each for each in plain if each.direction == direction]
        rates = [each for each in alike if each.quantity == "energy" and each.tariff]
        phases = [each for each in alike if each.quantity == "power" and each.phase in PHASES]
        wanted = (
            (rates, len({each.tariff for each in rates}) > 1 and adds_rates),
            (phases, len({each.phase for each in phases}) == len(PHASES)),
        )
        for parts, is_all in wanted:
            # A sum that has become a sensor goes on, even if another layout brings the whole.
            if is_all and (_as_sum(parts[0]).key in keys or not _has_whole(parts[0], plain)):
                yield from _sum(telegram, parts)


def _is_plain(meaning: Meaning) -> bool:
    """A register in error state counts, or a sum would be made without it."""
    return (
        meaning.function in (INSTANTANEOUS, ERROR)
        and not (meaning.qualifiers or meaning.storage or meaning.subunit)
        and not (meaning.tariff and meaning.phase)
        and meaning.occurrence == 1
    )


def _has_whole(part: Meaning, plain: Iterable[Meaning]) -> bool:
    return any(each.is_whole and each.counts_as(part) for each in plain)


def _sum(telegram: Telegram, parts: Iterable[Meaning]) -> Iterator[Record]:
    """Nothing unless this readout has every part: an older one would make a wrong step."""
    keys = dict.fromkeys(part.sound_key for part in parts)
    records = [record for key in keys if (record := telegram.record(key))]
    if len(records) < len(keys) or len({record.unit for record in records}) > 1:
        return
    values = [record.value for record in records if isinstance(record.value, int | float)]
    finest = min((record.meaning for record in records), key=lambda each: each.scale)
    yield Record(_as_sum(finest), round(sum(values), 9) if len(values) == len(keys) else None)


@lru_cache(maxsize=CACHED_HEADERS)
def _as_sum(part: Meaning) -> Meaning:
    return Meaning(
        part.quantity,
        part.unit,
        part.scale,
        qualifiers=(SUM,),
        direction=part.direction,
        coding=part.coding,
    )
