"""What a total stood at before today, as far as a telegram tells."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from ..protocol.meaning import Meaning
from ..protocol.telegram import Telegram
from .quantities import LAST_STORED, SUM
from .units import in_unit


class Past(NamedTuple):
    """A total's reading at a moment."""

    time: datetime  # By the meter's clock, so without a zone.
    value: float


def past_totals(telegram: Telegram, total: Meaning) -> list[Past]:
    """The dated stored values of a total, in its unit and oldest first.

    They are as the meter sends them: an unused slot may hold 0, or a date still to come.
    """
    register = _register(total)
    found: dict[str, dict[datetime, float]] = {}
    for dated in telegram.dated_values():
        what = dated.meaning
        is_rate = SUM in total.qualifiers and what.tariff
        is_its = _register(replace(what, tariff=0) if is_rate else what) == register
        if is_its and (value := in_unit(dated.value, what.unit, total.unit)) is not None:
            found.setdefault(_register(what), {}).setdefault(moment(dated.date), value)
    if register in found:
        return sorted(map(Past._make, found[register].items()))
    # A sum of rates has a past where every one of its rates has.
    running = (each.meaning for each in telegram.records if each.meaning.tariff)
    rates = {_register(each) for each in running if _register(replace(each, tariff=0)) == register}
    times = {time for rate in found.values() for time in rate}
    return sorted(
        Past(time, round(sum(found[rate][time] for rate in rates), 9))
        for time in times
        if all(time in found.get(rate, ()) for rate in rates)
    )


def moment(date: str) -> datetime:
    """Meters name the turn of a month by its last day, by its last minute or by the 1st."""
    time = datetime.fromisoformat(date)
    if "T" not in date:
        return time if time.day == 1 else time + timedelta(days=1)
    is_last_minute = (time.hour, time.minute) == (23, 59)
    return time.replace(second=0) + timedelta(minutes=1) if is_last_minute else time


def _register(meaning: Meaning) -> str:
    """The key of the running total that this is a value of."""
    words = tuple(each for each in meaning.qualifiers if each not in (SUM, LAST_STORED))
    return replace(meaning, storage=0, qualifiers=words).key
