"""What the browser gets to see of a telegram. Secrets stop here."""

from contextlib import suppress
from typing import Any

from homeassistant.helpers.translation import async_get_cached_translations

from ..connections.meter import Meter
from ..connections.subentries import key_of
from ..connections.traffic import Traffic
from ..const import CONF_LINK, DOMAIN
from ..decoder import DecodeError, Decoder, Telegram
from ..protocol.records import Record
from ..readings.media import medium_name
from ..readings.names import main_total, sensor_name, untranslated
from ..readings.quantities import precision
from ..readings.secrets import holds_secret, is_secret

_BITS_OF_A_BROWSER = 53  # It would round a longer number.


def device_of(meter: Meter) -> dict[str, str] | None:
    """Its device's id, and the name that the owner knows it by."""
    if not (device := meter.device):
        return None
    return {"id": device.id, "name": device.name_by_user or meter.subentry.title}


def shown_total(telegram: Telegram) -> dict[str, Any] | None:
    """The reading to compare with the meter's display."""
    total = main_total(telegram)
    return _amount(total) if total else None


def shown_traffic(meter: Meter, traffic: Traffic) -> dict[str, Any]:
    """One line of the list, with all that a click on it shows."""
    telegram = traffic.telegram or Telegram(None, [])
    link, key = meter.context.entry.data[CONF_LINK], key_of(meter.subentry)
    rest = telegram.maker_data + telegram.unread
    parts = *traffic.frames, rest, *(record.data for record in telegram.records)
    is_withheld = (
        any(_holds_key(part, key) for part in parts)
        or holds_secret(rest, telegram)
        or any(_holds_clear_secret(frame, link) for frame in traffic.frames)
    )
    return {
        "meter": meter.identity,
        "name": (device_of(meter) or {}).get("name", meter.subentry.title),
        "link": link,
        "time": traffic.time.timestamp(),
        "size": sum(map(len, traffic.frames)),
        "reading": shown_total(telegram),
        "refusal": traffic.cause and {"cause": traffic.cause, "details": dict(traffic.details)},
        "records": [_shown_record(meter, record, key) for record in telegram.records],
        "rest": None if is_withheld else _spaced(rest),
        "frames": None if is_withheld else [_spaced(frame) for frame in traffic.frames],
    }


def _shown_record(meter: Meter, record: Record, key: bytes | None) -> dict[str, Any]:
    name = _name(meter, record)
    if is_secret(record.meaning) or _holds_key(record.data, key):
        return {"name": name, "is_secret": True}
    header = bytes.fromhex(record.meaning.header)
    return {"name": name, "header": _spaced(header), "data": _spaced(record.data)} | _amount(record)


def _amount(record: Record) -> dict[str, Any]:
    value = record.value
    is_too_long = isinstance(value, int) and value.bit_length() > _BITS_OF_A_BROWSER
    return {
        "value": str(value) if is_too_long else value,
        "unit": record.unit,
        "decimals": precision(record.meaning),
    }


def _name(meter: Meter, record: Record) -> str:
    """As its sensor is named."""
    hass = meter.hass
    key, detail = sensor_name(hass, record.meaning, medium_name(meter.medium))
    texts = async_get_cached_translations(hass, hass.config.language, "entity", DOMAIN)
    name = texts.get(f"component.{DOMAIN}.entity.sensor.{key}.name", untranslated(key))
    return name.replace("{detail}", "") + detail


def _holds_key(data: bytes, key: bytes | None) -> bool:
    """A meter may repeat its own key without saying what it is. Zeros are no secret."""
    if not (key and any(key)):
        return False
    spellings = key, key.hex().encode(), key.hex().upper().encode()
    return any(each in data or each[::-1] in data for each in spellings)


def _holds_clear_secret(frame: bytes, link: str) -> bool:
    """It may be among records that were refused or left out."""
    with suppress(DecodeError):
        return holds_secret(frame, Decoder().decode(frame, link))
    return holds_secret(frame)


def _spaced(data: bytes) -> str:
    return data.hex(" ").upper()
