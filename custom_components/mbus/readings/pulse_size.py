"""A pulse counter's count as a volume or an energy, once its owner has said what a pulse is."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from ..history.steps import exact_sum
from ..protocol.meaning import INSTANTANEOUS
from ..protocol.records import Record
from ..protocol.telegram import Telegram
from .corrections import source_of
from .latest import Reading, Readings
from .quantities import PULSE_MEDIA, PULSES, pulse_medium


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
    """As the owner has typed it. Stored as a dict, by the key of its counter."""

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
            header=source_of(sent),
        )
        if not isinstance(counter.value, int | float):
            return Record(meaning, None)
        return Record(meaning, round(float(Fraction(str(counter.value)) * size), 9), counter.data)


def counters(readings: Readings) -> dict[str, Reading]:
    """The readings that count pulses or may do so, by the key that they have without a size."""
    found = {}
    for reading in readings.values():
        sent = reading.meaning
        if pulse_medium(sent):
            sent = replace(sent, quantity=PULSES, qualifiers=())
        is_running = (sent.function, sent.storage, sent.occurrence) == (INSTANTANEOUS, 0, 1)
        if reading.is_present and sent.quantity == PULSES and is_running and not sent.qualifiers:
            found[sent.key] = reading
    return found


def with_pulse_sizes(telegram: Telegram, sizes: Mapping[str, Mapping[str, Any]]) -> Telegram:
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
            if old := reading.total:
                reading.total = old.scaled(float(now.scale / was.scale))
                reading.total.shift(exact_sum(old.value, -reading.total.value))
