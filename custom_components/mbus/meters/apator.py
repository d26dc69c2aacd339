"""Apator's radio modules for water meters, and its E-ITN allocator."""

from collections.abc import Callable
from datetime import datetime, timedelta
from fractions import Fraction
from functools import partial

from ..protocol.crc import crc16
from ..protocol.envelope import Envelope
from ..protocol.records import Record
from ..protocol.security import (
    BLOCK,
    CHECK_BYTES,
    KEY_SIZE,
    Opened,
    decrypt_blocks,
    open_payload,
    wrong_key,
)
from ..protocol.telegram import Telegram
from . import apator_standard
from .alarms import CODE, bits
from .own_layout import (
    ALARMS,
    BILLING,
    HCA_UNITS,
    LITRES,
    WATER_MEDIA,
    dated,
    number,
    packed_date,
    reading,
    telegram_of,
)
from .product import Product

_FACTORY_KEY = bytes(KEY_SIZE)
_WATER = 0x07
_DEGREES = 0x67
_NA1_EPOCH = datetime(2000, 1, 1)

# The 16-2 sends whichever tagged fields it has been set to send. A tag does not tell its size.
_TAGS_BY_SIZE = {
    1: (0xA2, 0xA5, 0xA9, 0xAF),
    2: (0x11, 0x41, 0x43, 0xA7, 0xA8, *range(0xAA, 0xAE), 0xB4),
    3: (0x01, 0x44, 0xA6, *range(0xB6, 0xC8), 0xD0, 0xD3),
    4: (0x00, 0x10, 0x42, 0xA0, 0xA1, 0xA4, 0xF0),
    5: (0xB0,),
    6: (0x40, 0x8B, 0x8C),
    7: (0x8E, 0xA3),
    8: (0xB1, 0xB3),
    9: (0x8A,),
    10: (*range(0x80, 0x85), 0x86, 0x87),
    11: (0x85, 0x88, 0x8F),
    16: (0xB2, 0xB5),
}
_HISTORY_TAGS = range(0x71, 0x7D)
_SIZES = {tag: size for size, tags in _TAGS_BY_SIZE.items() for tag in tags} | {
    tag: 9 + 4 * index for index, tag in enumerate(_HISTORY_TAGS)
}
_TOTAL = 0x10
_FILLER = 0xFF
_FIRST_TAG = 8


def _tagged_total(payload: bytes) -> list[Record]:
    fields, check = payload[:-2], int.from_bytes(payload[-2:])
    totals, position = [], _FIRST_TAG
    while position < len(fields) and (tag := fields[position]) in _SIZES:
        start, position = position + 1, position + 1 + _SIZES[tag]
        if tag == _TOTAL and position <= len(fields):
            totals.append(reading(LITRES, number(fields[start:position])))
    if fields.startswith(b"\x0f"):
        holds = crc16(fields) == check
    else:  # The checksum of this variant is not known, so every byte has to be accounted for.
        is_whole = position <= len(fields) and set(fields[position:]) <= {_FILLER}
        holds = fields.startswith(b"\x80") and is_whole
    return totals if holds and len(totals) == 1 else []


def _unpack_162(envelope: Envelope, key: bytes | None) -> Telegram:
    opened = open_payload(envelope, key)
    return telegram_of(envelope, _tagged_total(opened.payload.removeprefix(CHECK_BYTES)), opened)


def _is_na1(plain: bytes) -> bool:
    """One check byte would let a wrong key through once in 256 telegrams."""
    # These are zero but for a large total, a large use and an alarm. One of them may be there.
    is_quiet = (plain[4], plain[13], plain[14]).count(0) >= 2
    # An alarm on a large total needs a clock between 2016 and 2050 too.
    is_alarm = plain[4] < 0x10 and plain[13] == 0 and 0x1E <= plain[8] < 0x60
    return plain[0] == 0x2F and (is_quiet or is_alarm)


def _unpack_na1(envelope: Envelope, key: bytes | None) -> Telegram:
    block = envelope.data[13 : 13 + BLOCK]
    if len(block) < BLOCK:
        return telegram_of(envelope, [])
    plain = decrypt_blocks(block, key, envelope.address, envelope.data[11])
    if not _is_na1(plain):
        raise wrong_key(envelope.address)
    count = int.from_bytes(plain[2:5], "little") << 4 | plain[1] & 0x0F
    vif = LITRES + (plain[1] >> 4 & 3)
    events = Record(ALARMS, plain[14] | plain[15] << 8)
    records = [reading(vif, count), *_na1_stored(plain, vif, count), events]
    return telegram_of(envelope, records, Opened(plain, is_decrypted=True))


def _na1_stored(plain: bytes, vif: int, count: int) -> list[Record]:
    """It tells the hours and the use since its stored reading. The two share byte 10."""
    clock = _NA1_EPOCH + timedelta(seconds=int.from_bytes(plain[5:9], "little"))
    day = (clock - timedelta(hours=plain[10] >> 2 << 8 | plain[9])).date()
    stored = count - (int.from_bytes(plain[11:14], "little") << 2 | plain[10] & 3)
    if stored < 0:
        return []
    return [reading(vif, stored, storage=BILLING), dated(day.isoformat(), storage=BILLING)]


def _unpack_thirds(unit: Fraction, envelope: Envelope, _: bytes | None) -> Telegram:
    """These count in thirds of a unit."""
    count = envelope.data[11:15]
    total = reading(LITRES, number(count), scale=unit / 3)
    return telegram_of(envelope, [total] if len(count) == 4 else [])


def _unpack_allocator(envelope: Envelope, _: bytes | None) -> Telegram:
    data = envelope.body
    if envelope.ci == 0xB6 and len(data) > 1:  # A header comes first, with its length.
        data = data[2 + data[1] :]
    if len(data) < 16 or data[0] != 0xA0:
        return telegram_of(envelope, [])
    mean_temperature = partial(reading, _DEGREES, scale=Fraction(1, 256), qualifiers=("average",))
    records = [
        reading(HCA_UNITS, number(data[8:10])),
        reading(HCA_UNITS, number(data[4:6]), storage=BILLING),
        dated(packed_date(data[10:12])),
        mean_temperature(number(data[14:16])),
        mean_temperature(number(data[12:14]), storage=BILLING),
    ]
    if is_seal_broken := any(data[6:8]):
        records.append(dated(packed_date(data[6:8]), quantity="tamper_date"))
    telegram = telegram_of(envelope, records)
    telegram.flags["tamper"] = is_seal_broken
    return telegram


def _sent_as(cis: tuple[int, ...], version: int, *media: int) -> Callable[[Envelope], bool]:
    return lambda envelope: (
        envelope.ci in cis
        and envelope.address.version == version
        and envelope.address.medium in media
    )


_IS_08 = (_sent_as((0xA0,), 0x03, 0x03), _sent_as((0xA0,), 0x0F, 0x0F))

_NA1_FLAGS = bits(
    CODE,
    {
        0x006E: "problem",
        0x0001: "power_low",
        0x0002: "tamper",
        0x0004: "removed",
        0x0008: "leak",
        0x0010: "no_consumption",
        0x0020: "reverse_flow",
        0x0040: "high_flow",
        0x0080: "low_flow",
        0x0600: "past_tamper",
        0x0800: "past_leak",
    },
)

PRODUCTS = (
    *apator_standard.PRODUCTS,
    Product(
        key="apator_162",
        model="AT-WMBUS-16-2",
        manufacturers=("APA",),
        claims=_sent_as((0x7A, 0x72), 0x05, *WATER_MEDIA),
        unpack=_unpack_162,
        factory_key=_FACTORY_KEY,
    ),
    Product(
        key="apator_na1",
        model="APT-WMBUS-NA-1",
        manufacturers=("APA",),
        claims=_sent_as((0xA0, 0xA1), 0x14, *WATER_MEDIA),
        unpack=_unpack_na1,
        factory_key=_FACTORY_KEY,
        flags=_NA1_FLAGS,
    ),
    Product(
        key="apator_08",
        model="AT-WMBUS-08",
        manufacturers=("APT",),
        claims=lambda envelope: any(is_it(envelope) for is_it in _IS_08),
        unpack=partial(_unpack_thirds, Fraction(1, 1000)),
        medium=_WATER,
        flags=(),
    ),
    Product(
        key="apator_172",
        model="AT-WMBUS-17-2",
        manufacturers=("APT",),
        claims=_sent_as((0xA0,), 0x04, 0x11),
        unpack=partial(_unpack_thirds, Fraction(1)),
        medium=_WATER,
        flags=(),
    ),
    Product(
        key="apator_eitn",
        model="E-ITN",
        manufacturers=("APA", "APT"),
        claims=_sent_as((0xA0, 0xB6), 0x04, 0x08),
        unpack=_unpack_allocator,
        flags=(),
    ),
)
