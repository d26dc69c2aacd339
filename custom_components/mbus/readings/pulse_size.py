"""A pulse counter's count as a volume or an energy, once its owner has said what a pulse is."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from ..history.steps import exact_sum
from ..protocol.records import Record
from ..protocol.telegram import Telegram
from .corrections import recognised_by
from .latest import Reading, Readings
from .pulses import COUNTERS, counts_pulses
from .quantities import PULSE_MEDIA, pulse_medium

type Sizes = Mapping[str, Mapping[str, Any]]  # A `PulseSize` as a dict, by its counter's key.


class _Unit(NamedTuple):
    quantity: str
    size: Fraction  # In the sensor's unit.
    is_inverse: bool = False  # A meter's plate may give the pulses for each unit.


# The keys of these three are stored.
QUANTITY_OF = {"water": "volume", "gas": "volume", "electricity": "energy", "heat": "energy"}
UNITS = {
    "litres": _Unit("volume", Fraction(1, 1000)),
    "cubic_metres": _Unit("volume", Fraction(1)),
    "per_litre": _Unit("volume", Fraction(1, 1000), is_inverse=True),
    "per_cubic_metre": _Unit("volume", Fraction(1), is_inverse=True),
    "wh": _Unit("energy", Fraction(1, 1000)),
    "kwh": _Unit("energy", Fraction(1)),
    "per_kwh": _Unit("energy", Fraction(1), is_inverse=True),
}
_SENSOR_UNITS = {"volume": "m³", "energy": "kWh"}
_QUALIFIERS = {medium: qualifier for qualifier, medium in PULSE_MEDIA.items()}


class PulseSize(NamedTuple):
    """As the owner has typed it."""

    medium: str
    number: float
    unit: str

    def apply(self, counter: Record) -> Record:
        """It keeps the counter's header, so that a correction hands it the counter's sensor."""
        unit, number, sent = UNITS[self.unit], Fraction(str(self.number)), counter.meaning
        size = unit.size / number if unit.is_inverse else unit.size * number
        meaning = replace(
            sent,
            quantity=unit.quantity,
            unit=_SENSOR_UNITS[unit.quantity],
            scale=sent.scale * size,
            qualifiers=(_QUALIFIERS[self.medium],),
            header=recognised_by(sent),
        )
        if not isinstance(counter.value, int | float):
            return Record(meaning, None)
        return Record(meaning, round(float(Fraction(str(counter.value)) * size), 9), counter.data)


def counters(readings: Readings, sizes: Sizes, medium: str) -> dict[str, Reading]:
    """The readings that count pulses, by the key that they have without a size."""
    all_sent = [each.meaning for each in readings.values()]
    found = {}
    for key, reading in readings.items():
        meaning = reading.meaning
        if not reading.is_present or meaning.occurrence > 1:
            continue
        if counts_pulses(meaning, all_sent, medium):
            found[key] = reading
        elif pulse_medium(meaning):
            plain = (replace(meaning, quantity=each, qualifiers=()).key for each in COUNTERS)
            found |= {each: reading for each in plain if each in sizes}
    return found


def expect_new_sizes(readings: Readings, sizes: Sizes) -> None:
    """Have the next telegram correct the readings that may have got a size, or lost it."""
    for key, reading in readings.items():
        if key in sizes or pulse_medium(reading.meaning):
            reading.is_unchecked = reading.is_present


def with_pulse_sizes(telegram: Telegram, sizes: Sizes) -> Telegram:
    """With a volume or an energy in the place of each count that has a size."""
    if not sizes:
        return telegram
    records = [
        PulseSize(**sizes[record.key]).apply(record) if record.key in sizes else record
        for record in telegram.records
    ]
    return replace(telegram, records=records)


def follow_new_sizes(readings: Readings, records: Iterable[Record]) -> None:
    """Let a total whose pulses get another size go on from where it stands.

    A correction would multiply its state, and the dashboard would book a cost for that.
    """
    sized = {each.meaning.header: each.meaning for each in records if pulse_medium(each.meaning)}
    for reading in readings.values() if sized else ():
        was = reading.meaning
        now = sized.get(was.header)
        if now and now.unit == was.unit and now.scale != was.scale:
            reading.meaning = replace(was, scale=now.scale)
            before = reading.total
            reading.scale(float(now.scale / was.scale))
            if before and reading.total:
                reading.total.shift(exact_sum(before.value, -reading.total.value))
                reading.value = reading.value and reading.total.value
