"""Finding the stored readings whose key or unit the decoder now gives otherwise.

No product lists its old keys. A stored reading is recognised by the header that the meter sends,
or by its key where a maker's own layout has no headers. Each is checked once after a start.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import isclose

from ..protocol.meaning import Meaning
from ..protocol.records import Record
from . import quantities
from .latest import Reading, Readings, WrongUnit, is_text
from .pulses import COUNTERS
from .units import in_unit


def correct(readings: Readings, records: Iterable[Record]) -> dict[str, Reading]:
    """Put corrected readings in the place of wrong ones, and give them by their old keys."""
    if not any(reading.is_unchecked for reading in readings.values()):
        return {}
    corrected: dict[str, Reading] = {}
    for old, record in _pairs(readings, records):
        if old.is_unchecked and (new := _corrected(old, record)):
            corrected[old.meaning.key] = new
        old.is_unchecked = False
    # Where two readings turn out to be one, that which has the right key goes on.
    while merged := [
        key
        for key, new in corrected.items()
        if new.meaning.key in readings and new.meaning.key not in corrected
    ]:
        for key in merged:
            del corrected[key]
            readings[key].is_present = False
    if corrected:
        in_order = [corrected.get(key, reading) for key, reading in readings.items()]
        readings.clear()
        readings.update((reading.meaning.key, reading) for reading in in_order)
    return corrected


def _pairs(readings: Readings, records: Iterable[Record]) -> Iterator[tuple[Reading, Record]]:
    """Records that share a header pair up in their order, unless their keys are all known."""
    stored: defaultdict[str, dict[str, Reading]] = defaultdict(dict)
    sent: defaultdict[str, list[Record]] = defaultdict(list)
    for key, reading in readings.items():
        if reading.is_present:
            stored[recognised_by(reading.meaning)][key] = reading
    for record in records:
        sent[recognised_by(record.meaning)].append(record)
    for source, alike in sent.items():
        known = stored[source]
        if all(record.key in known for record in alike):
            yield from ((known[record.key], record) for record in alike)
        else:
            yield from zip(known.values(), alike, strict=False)


def recognised_by(meaning: Meaning) -> str:
    """What a stored reading is recognised by."""
    return meaning.header or meaning.key


def _corrected(old: Reading, record: Record) -> Reading | None:
    """None if it is right. It keeps its unit, if that measures the right thing."""
    meaning, was = record.meaning, old.meaning
    if size := in_unit(1, meaning.unit, was.unit):
        scale = Fraction(meaning.scale * size).limit_denominator(10**12)
        meaning = replace(meaning, unit=was.unit, scale=scale)
    factor = float(meaning.scale / was.scale)
    if isclose(factor, 1) or (size and not was.header and _is_unmoved(old, record, size, factor)):
        factor = 1
    is_unit_wrong = factor != 1 or meaning.unit != was.unit
    if meaning.key == was.key and not is_unit_wrong:
        return None
    new = replace(old, meaning=meaning, is_unchecked=False, is_text=is_text(record))
    if not (quantities.is_total(meaning) or meaning.quantity in COUNTERS):
        new.total = None
    if new.is_text or isinstance(old.value, str):
        new.value = None
    elif factor != 1:
        new.scale(factor)
    if is_unit_wrong:
        state = old.total.value if old.total else old.value
        new.wrong_unit = WrongUnit(was.unit, factor, None if isinstance(state, str) else state)
    return new


def _is_unmoved(old: Reading, record: Record, size: float, factor: float) -> bool:
    """Without a header, only the value tells a new resolution from a corrected one."""
    before = old.total.last.reading if old.total else old.value
    if not (isinstance(before, int | float) and isinstance(record.value, int | float)):
        return True
    now = record.value * size
    return abs(now - before) <= abs(now - before * factor)
