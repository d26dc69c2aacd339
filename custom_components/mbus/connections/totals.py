"""A meter's totals as a whole: the clock that dates them, and what their owner must be told."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ..coordinator import Context, Issues
from ..history.guard import Total
from ..readings.latest import Readings

UNEXPLAINED_STEP = "unexplained_step"
OFFSET_ADDED = "offset_added"
_CLOCK_SET = 60  # Seconds. A time server makes smaller corrections all the time.


class Counting(Protocol):
    """What is needed of the meter."""

    hass: HomeAssistant
    context: Context
    issues: Issues
    readings: Readings
    is_running: bool

    def registry_entry(self, platform: Platform, key: str) -> er.RegistryEntry | None:
        """One of its entities."""


class Shown(NamedTuple):
    """A total whose sensor is enabled."""

    name: str
    key: str
    unit: str | None
    total: Total


class Totals:
    """Those of one meter."""

    def __init__(self, meter: Counting) -> None:
        self._meter = meter
        self.more_questions: Callable[[], list[Shown]] = list  # Of totals that have no sensor.
        self._began = meter.hass.loop.time()
        self._clock_lead = self._present_lead()

    @property
    def questions(self) -> list[Shown]:
        """Those that hold a step which only the owner can explain."""
        return [*self._shown(lambda total: total.question), *self.more_questions()]

    @property
    def unannounced(self) -> list[Shown]:
        """Those with an offset of which the owner does not know."""
        return [*self._shown(lambda total: total.unannounced)]

    def check_clock(self) -> None:
        """If the host's clock has been set, all that it dated since the start was dated wrongly."""
        was, self._clock_lead = self._clock_lead, self._present_lead()
        if abs(error := self._clock_lead - was) > _CLOCK_SET:
            for total in self._all():
                total.redate(self._began + was, self._meter.hass.loop.time() + was, error)

    @callback
    def report(self) -> None:
        """Raise or withdraw the repairs. Called whenever the meter shows something new."""
        meter = self._meter
        for kind, totals in ((UNEXPLAINED_STEP, self.questions), (OFFSET_ADDED, self.unannounced)):
            if totals and meter.is_running:
                meter.issues.report(kind, is_fixable=True)
            else:
                meter.issues.clear(kind)

    def settle_offsets(self, *, match_display: bool) -> None:
        """The owner knows of the offsets, and wants them kept or gone."""
        for total in self._all():
            total.unannounced = 0
            if match_display:
                total.unwanted = total.last.offset
        self._meter.context.store.save_soon()

    def _all(self) -> Iterator[Total]:
        return (each.total for each in self._meter.readings.values() if each.total)

    def _shown(self, is_concerned: Callable[[Total], object]) -> Iterator[Shown]:
        for key, reading in self._meter.readings.items():
            if (total := reading.total) and is_concerned(total) and not total.is_replaced:
                sensor = self._meter.registry_entry(Platform.SENSOR, key)
                if sensor and not sensor.disabled:
                    name = sensor.name or sensor.original_name or sensor.entity_id
                    yield Shown(name, key, reading.meaning.unit, total)

    def _present_lead(self) -> float:
        """Of the host's clock over one that cannot be set."""
        return dt_util.utcnow().timestamp() - self._meter.hass.loop.time()
