"""Earlier values of a meter's totals, each with the date that the meter gives it."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from . import profiles
from .meaning import INSTANTANEOUS, TOTALS, Meaning
from .records import Record

_WHOLE_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Dated(NamedTuple):
    """What a register stood at."""

    meaning: Meaning
    date: str  # ISO, in meter time, with the time of day if the meter tells it.
    value: float

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON."""
        meaning = self.meaning
        return {"key": meaning.key, "date": self.date, "value": self.value, "unit": meaning.unit}


def dates_by_storage(records: Iterable[Record]) -> dict[int, str]:
    """The valid date of each storage number. That of 0 is the meter's clock."""
    dates: dict[int, str] = {}
    for record in records:
        what = record.meaning
        # Under a tariff or a subunit, a date may be that of a maximum or of an alarm.
        if (
            what.quantity in ("date", "date_time")
            and what.function == INSTANTANEOUS
            and not (what.qualifiers or what.tariff or what.subunit or what.occurrence > 1)
            and _WHOLE_DATE.match(text := str(record.value))
            # Beside a clock, a plain date of storage 0 may be the next billing date.
            and (what.storage not in dates or what.quantity == "date_time")
        ):
            dates[what.storage] = text
    return dates


def dated_values(records: Sequence[Record]) -> list[Dated]:
    """The stored totals that have a date, and the elements of compact profiles."""
    dates = dates_by_storage(records)
    numbers = {each.key: each.value for each in records if isinstance(each.value, int | float)}
    found: list[Dated] = []
    for record in records:
        what = record.meaning
        if not (day := dates.get(what.storage)) or what.function != INSTANTANEOUS:
            continue
        if what.storage and what.quantity in TOTALS and record.key in numbers:
            found.append(Dated(what, day, numbers[record.key]))
        elif of := profiles.subject(what):
            series = profiles.elements(record, of, datetime.fromisoformat(day), numbers.get(of.key))
            found += (Dated(of, _as_exact_as(day, at), value) for at, value in series)
    return found


def _as_exact_as(day: str, at: datetime) -> str:
    has_time = "T" in day or (at.hour, at.minute, at.second) != (0, 0, 0)
    return at.isoformat() if has_time else at.date().isoformat()
