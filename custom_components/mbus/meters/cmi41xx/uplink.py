"""An uplink's payload: a format byte, then records or JSON, without header or checksum."""

import re
from dataclasses import replace
from datetime import datetime

from ...protocol.errors import MalformedError, UnsupportedError
from ...protocol.meaning import ERROR
from ...protocol.records import Record, parse_records
from ...protocol.telegram import Telegram
from ..apply import apply_product
from .flags import UNREACHABLE
from .layouts import METER_ID, read_json, unpack
from .modules import CMI4110, FAMILY, MODULES, Module

LONGEST_PAYLOAD = 242  # LoRaWAN's own limit.
UPLINK_PORTS = (2, 3)  # The manuals name both, and do not agree on which message uses which.
_CLOCK = "date_time"
_CLOCK_HEADER = "046D"
_CLOCK_MESSAGE = re.compile(rb"\xfa[\x04\x34]\x6d.{4}", re.DOTALL)
_NO_METER = b"\x0e\x00"
_ID_HEADERS = ("0C78", "3C78", "0C79", "3C79", "")  # An id out of a packed record has none.
_CUSTOMER_NUMBER = "identification"
_EIGHT_DIGITS = re.compile("[0-9]{8}")
_ENERGIES = ("energy", "cooling_energy")
_READINGS = frozenset(
    {*_ENERGIES, "volume", "power", "flow", "flow_temperature", "return_temperature"}
)


def is_clock_message(payload: bytes) -> bool:
    """Whether this is the daily message that is sent at once, and so shows the clock's drift."""
    return bool(_CLOCK_MESSAGE.fullmatch(payload))


def meter_clock(telegram: Telegram) -> datetime | None:
    """When the meter was read by its own clock, without a zone. None if that is not valid."""
    for record in telegram.records:
        if record.meaning.header == _CLOCK_HEADER and record.key == _CLOCK and record.value:
            return datetime.fromisoformat(str(record.value))
    return None


def decode_uplink(payload: bytes) -> Telegram:
    """Decode a payload. Where it does not say which module sent it, the product is `FAMILY`."""
    if not 0 < len(payload) <= LONGEST_PAYLOAD:
        raise MalformedError(f"an uplink has 1 to {LONGEST_PAYLOAD} bytes, not {len(payload)}")
    if is_clock_message(payload):
        return apply_product(FAMILY, Telegram(None, _read_records(payload[1:])))
    if payload == _NO_METER:
        return _telegram(CMI4110, [])
    if payload.startswith(b"{"):
        return _telegram(FAMILY, read_json(payload))
    for module in MODULES:
        if message_format := module.format_of(payload):
            return _telegram(module, _read_body(message_format.name, payload[1:]))
    raise UnsupportedError(f"{payload[0]:02X} is not the format byte of an Elvaco module")


def _read_body(format_name: str, body: bytes) -> list[Record]:
    if body == _NO_METER:
        return []
    if format_name == "json":
        return read_json(body)
    records = _read_records(body)
    _mark_customer_number(records)
    # A third of all bytes are format bytes, so it is the records that show an Elvaco module.
    meanings = [record.meaning for record in records]
    has_id = any(each.quantity == METER_ID and each.header in _ID_HEADERS for each in meanings)
    if not has_id or not any(each.quantity in _READINGS for each in meanings):
        raise MalformedError("the payload lacks a heat meter's id or readings")
    if format_name == "daily_redundant":
        _mark_midnight(records)
    if format_name == "maximum_flow":
        _mark_stored_time(records)
    return records


def _read_records(body: bytes) -> list[Record]:
    parsed = parse_records(body)
    size = sum(len(record.meaning.header) // 2 + len(record.data) for record in parsed.records)
    if size != len(body):
        raise MalformedError("the payload is not made of whole records")
    return [part for record in parsed.records for part in unpack(record)]


def _mark_customer_number(records: list[Record]) -> None:
    """A meter may name itself by its customer's number, in place of its serial number."""
    if not any(record.meaning.quantity == METER_ID for record in records):
        for record in records:
            if record.meaning.quantity == _CUSTOMER_NUMBER:
                record.meaning = replace(record.meaning, quantity=METER_ID)


def _mark_midnight(records: list[Record]) -> None:
    """Some modules give midnight's energy no storage number: it is the second one."""
    seen = set()
    for record in records:
        key = record.meaning.sound_key
        if key in seen:
            record.meaning = replace(record.meaning, storage=1)
        elif key in _ENERGIES:
            seen.add(key)


def _mark_stored_time(records: list[Record]) -> None:
    """The time in this format has the clock's header, but lies weeks back."""
    for record in records:
        if record.meaning.quantity == _CLOCK:
            record.meaning = replace(record.meaning, qualifiers=("stored",))


def _telegram(module: Module, records: list[Record]) -> Telegram:
    telegram = Telegram(None, records)
    for record in records:
        if record.key == METER_ID:
            if not isinstance(record.value, str) or not _EIGHT_DIGITS.fullmatch(record.value):
                raise MalformedError("the meter's id is not eight digits")
            telegram.meter_id = record.value
    telegram.flags[UNREACHABLE] = all(
        record.meaning.function == ERROR for record in records if record.meaning.quantity != _CLOCK
    )
    return apply_product(module, telegram)
