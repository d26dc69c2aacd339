"""A total for a meter that sends only what it stood at on a billing date or a month's end."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache

from homeassistant.util import dt as dt_util

from ..meters import PRODUCTS
from ..protocol.dated import dates_by_storage
from ..protocol.headers import CACHED_HEADERS
from ..protocol.meaning import TOTALS, Meaning
from ..protocol.records import Record
from ..protocol.telegram import Telegram
from ..protocol.values import Kind
from . import quantities
from .corrections import recognised_by
from .latest import Reading
from .quantities import LAST_STORED

_STORED_ON = Meaning("date", kind=Kind.DATE, qualifiers=(LAST_STORED,))
_CLOCK_ERROR = timedelta(days=2)


def with_last_stored(
    telegram: Telegram, meanings: Sequence[Meaning], known: Mapping[str, Reading]
) -> list[Record]:
    """Its records, after the newest stored value and date of what has no running total."""
    stored = _in_place_of_totals(telegram, meanings)
    storages = {each.meaning.storage for each in stored if isinstance(each.value, int | float)}
    if not storages:
        return telegram.records
    storage, day = _newest(telegram, storages)
    if _is_stale(day, known):
        return telegram.records
    added, sent = [Record(_STORED_ON, day)], list(telegram.records)
    for record in (each for each in stored if each.meaning.storage == storage):
        running = _as_running(record.meaning)
        alike = [each.meaning for each in stored if _as_running(each.meaning).key == running.key]
        # 0.1.0 showed the lowest storage number. With that source, this takes its sensor over.
        source = recognised_by(min(alike, key=lambda each: each.storage))
        added.append(Record(replace(running, header=source), record.value))
        if len(alike) == 1 and not {record.key, running.key} <= known.keys():
            sent.remove(record)  # It would only be a twin.
    return added + sent


def _in_place_of_totals(telegram: Telegram, meanings: Sequence[Meaning]) -> list[Record]:
    """Once a stored total has become a sensor it goes on, even if a running one turns up."""
    totals = [each for each in meanings if each.quantity in TOTALS and not each.subunit]
    lacking = {each.quantity for each in totals}
    lacking -= {each.quantity for each in totals if not each.storage}
    lacking |= {each.quantity for each in totals if LAST_STORED in each.qualifiers}
    return [
        record
        for record in telegram.records
        if record.meaning.quantity in lacking
        and record.meaning.storage
        and not record.meaning.subunit
        and quantities.is_everyday(_as_running(record.meaning))
    ]


@lru_cache(maxsize=CACHED_HEADERS)
def _as_running(stored: Meaning) -> Meaning:
    words = (*stored.qualifiers, LAST_STORED)
    return replace(stored, storage=0, qualifiers=words, is_translated=False)


def _newest(telegram: Telegram, storages: set[int]) -> tuple[int, str | None]:
    """A storage number and its date. The lowest number is often last year's."""
    dates = dates_by_storage(telegram.records)
    dates |= {month.meaning.storage: month.date for month in telegram.months}
    months = PRODUCTS[telegram.product].months
    if months and months[0] in storages and months[0] not in dates:
        return months[0], None
    past = {storage: day for storage, day in dates.items() if _has_come(day)}
    storage = max(sorted(storages), key=lambda each: past.get(each, ""))
    return storage, past.get(storage)


def _is_stale(day: str | None, known: Mapping[str, Reading]) -> bool:
    """Whether another layout has given a newer value."""
    shown = known[_STORED_ON.key].value if _STORED_ON.key in known else None
    return bool(day and shown) and str(day) < str(shown)


def _has_come(day: str) -> bool:
    """A slot that is not yet filled may bear the date on which it will be."""
    return day <= (dt_util.now() + _CLOCK_ERROR).isoformat()
