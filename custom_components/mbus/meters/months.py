"""Dating the monthly totals that a product sends without their dates."""

from collections.abc import Sequence
from datetime import date, timedelta

from ..protocol.dated import Dated, dated_values, dates_by_storage
from ..protocol.meaning import INSTANTANEOUS, TOTALS
from ..protocol.profiles import add_months
from ..protocol.records import Record


def month_end(clock: str, months_back: int) -> str:
    """The last day of an earlier month: 0 is the one that ended last."""
    last = date.fromisoformat(clock[:10]).replace(day=1) - timedelta(days=1)
    return add_months(last, -months_back).isoformat()


def month_ends(records: Sequence[Record], storages: range) -> list[Dated]:
    """`storages` hold the months' ends, newest first. The meter's clock tells which months."""
    if not (clock := dates_by_storage(records).get(0)):
        return []
    months = [
        Dated(what, month_end(clock, storages.index(what.storage)), record.value)
        for record in records
        if (what := record.meaning).storage in storages
        and what.quantity in TOTALS
        and what.function == INSTANTANEOUS
        and isinstance(record.value, int | float)
    ]
    # The billing date is usually one of these days. Another value there shows another layout.
    sent = {_place(each): each.value for each in dated_values(records)}
    return (
        months if all(sent.get(_place(each), each.value) == each.value for each in months) else []
    )


def _place(dated: Dated) -> tuple[str, str]:
    return dated.meaning.key.replace(f"_storage_{dated.meaning.storage}", ""), dated.date
