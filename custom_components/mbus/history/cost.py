"""The cost of an external statistic, for which Home Assistant's dashboard takes no price."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise
from math import isfinite
from typing import NamedTuple

from homeassistant.components.recorder.history import state_changes_during_period
from homeassistant.components.recorder.models import (
    StatisticData,
    StatisticMeanType,
    StatisticMetaData,
)
from homeassistant.components.recorder.statistics import (
    async_add_external_statistics,
    statistics_during_period,
)
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfEnergy
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers.recorder import get_instance

from ..const import DOMAIN
from .recorder import async_last_row
from .units import convert

# Names for a hundredth of a currency.
_HUNDREDTHS = frozenset({"c", "ct", "cent", "cents", "¢", "p", "öre", "øre", "gr", "rp"})

type Price = float | str  # For one kWh, or the id of the entity that has it.


class Span(NamedTuple):
    """Kilowatt hours between two readings, and the start of the hour that shows them."""

    energy: float
    since: datetime
    until: datetime
    hour: datetime


def per_kilowatt_hour(price: float, unit: str) -> float | None:
    """None unless the unit, such as "MWh" or "ct/kWh", is one of energy."""
    money, _, energy = (part.strip() for part in unit.rpartition("/"))
    if not (size := convert(1, energy, UnitOfEnergy.KILO_WATT_HOUR)):
        return None
    return price / size / (100 if money.lower() in _HUNDREDTHS else 1)


def price_in(state: State | None) -> float | None:
    """For one kWh, which is also what a price means that names no unit of energy."""
    try:
        price = float(state.state if state else "")
    except ValueError:
        return None
    unit = str(state and state.attributes.get(ATTR_UNIT_OF_MEASUREMENT))
    return per_kilowatt_hour(price, unit if "/" in unit else "kWh") if isfinite(price) else None


class CostStatistic:
    """Goes on from its own last row, so that a new price changes no earlier hour."""

    def __init__(self, hass: HomeAssistant, statistic_id: str) -> None:
        self.id = statistic_id
        self.unpriced = 0.0  # The kWh that wait for a price entity to have a value.
        self._hass = hass

    async def async_add(self, name: str, price: Price, spans: Sequence[Span]) -> None:
        """Add what these cost, each at the mean price of its own time."""
        last = await async_last_row(self._hass, self.id)
        cost = (last and last["sum"]) or 0
        since = next((span.since for span in spans if span.energy), None)
        prices = await self._async_prices(price, since) if since else []
        rows: dict[datetime, StatisticData] = {}
        for span in spans:
            self.unpriced += span.energy
            if prices and span.energy:
                cost += self.unpriced * _mean(prices, span.since, span.until)
                self.unpriced = 0
            rows[span.hour] = StatisticData(start=span.hour, sum=round(cost, 6))
        metadata = StatisticMetaData(
            source=DOMAIN,
            statistic_id=self.id,
            name=name,
            mean_type=StatisticMeanType.NONE,
            has_sum=True,
            unit_class=None,
            unit_of_measurement=self._hass.config.currency,
        )
        async_add_external_statistics(self._hass, metadata, [*rows.values()])

    async def async_take_back(self, hour: datetime, energy: float, energy_id: str) -> None:
        """Take off an hour's cost the share that `energy` has of that hour in `energy_id`."""
        recorder, end = get_instance(self._hass), hour + timedelta(hours=1)
        ids, units = {self.id, energy_id}, {"energy": str(UnitOfEnergy.KILO_WATT_HOUR)}
        rows = await recorder.async_add_executor_job(
            statistics_during_period, self._hass, hour, end, ids, "hour", units, {"change"}
        )
        changes = {name: row["change"] for name, [row] in rows.items()}
        if (cost := changes.get(self.id)) and (used := changes.get(energy_id)):
            wrong = cost * min(energy / used, 1)
            recorder.async_adjust_statistics(self.id, hour, -wrong, self._hass.config.currency)

    async def _async_prices(self, price: Price, since: datetime) -> list[tuple[datetime, float]]:
        """Each with its start. An entity that the recorder leaves out has only its present one."""
        if not isinstance(price, str):
            return [(since, price)]
        start = since - timedelta(seconds=1)  # The recorder leaves out a change at the very start.
        read = partial(state_changes_during_period, self._hass, start, entity_id=price)
        recorded = await get_instance(self._hass).async_add_executor_job(read)
        states = [*recorded.get(price, ()), self._hass.states.get(price)]
        return [
            (state.last_updated, value)
            for state in states
            if state and (value := price_in(state)) is not None
        ]


def _mean(prices: list[tuple[datetime, float]], since: datetime, until: datetime) -> float:
    """Weighted by time. The first price also stands for the time before it."""
    if until <= since:
        return next((price for start, price in reversed(prices) if start <= until), prices[0][1])
    starts = [since, *(min(max(start, since), until) for start, _ in prices[1:]), until]
    shares = ((end - start) / (until - since) for start, end in pairwise(starts))
    return sum(share * price for share, (_, price) in zip(shares, prices, strict=True))
