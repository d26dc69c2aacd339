"""Making standard records of values that a maker sends in a layout of its own."""

from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ..protocol.envelope import Envelope
from ..protocol.headers import meaning_of
from ..protocol.meaning import INSTANTANEOUS, TOTALS, Meaning
from ..protocol.records import Record
from ..protocol.security import Opened
from ..protocol.telegram import Telegram
from ..protocol.values import Kind
from .recognition import WATER

BILLING = 1  # The storage number of the value on the billing date.
LITRES, HCA_UNITS = 0x13, 0x6E  # VIFs
WATER_MEDIA = WATER
ALARMS = Meaning("error_flags", kind=Kind.BITS)
BATTERY_MONTHS = Meaning("battery_life", "months", kind=Kind.UNSIGNED)
_BATTERY_VOLTAGE = Meaning("battery_voltage", "V", Fraction(1, 100))
_DATE = 0x6C


@lru_cache(maxsize=256)
def meaning(vif: int, **changes: Any) -> Meaning:
    """What a standard meter would mean by this VIF, so that the key is the same."""
    return replace(meaning_of(bytes((0x04, vif))), header="", **changes)


def reading(vif: int, count: int | None, **changes: Any) -> Record:
    """So many counts of a VIF's unit. `changes` are fields of `Meaning`, such as `storage`."""
    what = meaning(vif, **changes)
    return Record(what, None if count is None else what.of(count))


def dated(day: str | None, **changes: Any) -> Record:
    """The record of an ISO date."""
    return Record(meaning(_DATE, **changes), day)


def battery_voltage(millivolts: int) -> Record:
    """The record of a battery's voltage."""
    return Record(_BATTERY_VOLTAGE, millivolts / 1000)


def number(data: bytes) -> int | None:
    """Unsigned, low byte first. All ones marks an empty register."""
    return int.from_bytes(data, "little") if data.strip(b"\xff") else None


def packed_date(data: bytes) -> str | None:
    """Two bytes with five bits of day, four of month, and above them the year since 2000."""
    bits = int.from_bytes(data, "little")
    try:
        return date(2000 + (bits >> 9), bits >> 5 & 0x0F, bits & 0x1F).isoformat()
    except ValueError:
        return None


def telegram_of(
    envelope: Envelope, records: list[Record], opened: Opened | None = None
) -> Telegram:
    """A telegram of these records. With none, it keeps the payload for diagnostics."""
    payload, is_decrypted, counter = opened or Opened(envelope.payload)
    return Telegram(
        envelope.address,
        records,
        envelope.header.status,
        envelope.header.access_number,
        maker_data=b"" if records else payload,
        is_decrypted=is_decrypted,
        counter=counter,
    )


def makes_sense(telegram: Telegram) -> bool:
    """Whether it has whole records and a plain total, as noise from a wrong key seldom has."""
    return not telegram.unread and any(_is_plain_total(record) for record in telegram.records)


def _is_plain_total(record: Record) -> bool:
    what = record.meaning
    return (
        what.quantity in TOTALS
        and isinstance(record.value, int | float)
        and (what.function, what.qualifiers, what.subunit) == (INSTANTANEOUS, (), 0)
        and what.storage <= BILLING
    )
