"""Diehl's IZAR radios, and its Sharky and Hydrus meters."""

from collections.abc import Callable
from functools import partial

from ..protocol.address import Address
from ..protocol.dates import read_date
from ..protocol.envelope import Envelope
from ..protocol.errors import MalformedError
from ..protocol.meaning import Meaning
from ..protocol.records import Record
from ..protocol.security import missing_key, required, wrong_key
from ..protocol.telegram import Telegram
from ..protocol.transport import read_records
from ..protocol.values import Kind
from .own_layout import (
    ALARMS,
    BATTERY_MONTHS,
    BILLING,
    dated,
    makes_sense,
    number,
    reading,
    telegram_of,
)
from .product import Flag, Product
from .recognition import HEAT, HEAT_AND_COOLING, sent_as
from .table import Table, when

_MAKERS = ("DME", "EWT", "HYD", "SAP", "SPL")
_FACTORY_KEY = bytes.fromhex("51728910E66D83F8") * 2
_FACTORY_SEEDS = (0xDFD109E8, 0xB71F0AE8)
_SCRAMBLED_FROM = 15
_SHORT_KEY = 8
_PRIOS = range(0xA0, 0xA8)
_VOLUMES = range(0x10, 0x18)
_MOST_COUNTS = 10**8  # No dial has more digits.
_WATER = 0x07

_SERIAL = Meaning("serial_number", kind=Kind.IDENTIFIER)
_INTERVAL = Meaning("transmit_interval", "s", kind=Kind.UNSIGNED)
_ALARM_BITS = 0x80E0FF  # Of bytes 11 to 13.


def _descramble(data: bytes, seed: int) -> bytes:
    register = seed
    for start in (2, 6, 10):
        register ^= int.from_bytes(data[start : start + 4])
    plain = bytearray()
    for byte in data[_SCRAMBLED_FROM:]:
        for _ in range(8):
            feedback = (register >> 1 ^ register >> 2 ^ register >> 11 ^ register >> 31) & 1
            register = (register << 1 | feedback) & 0xFFFFFFFF
        plain.append(byte ^ register & 0xFF)
    return bytes(plain)


def _unscramble(
    read: Callable[[Envelope, bytes], Telegram | None], envelope: Envelope, key: bytes | None
) -> Telegram:
    """Try every seed. The checks are short, so a telegram that two seeds fit gives nothing."""
    seeds, own_seed = set(_FACTORY_SEEDS), None
    if key is not None:
        # An owner's key has eight bytes. Where sixteen are asked for, it is written twice.
        if len(key) != _SHORT_KEY:
            required(key, envelope.address)
        own_seed = int.from_bytes(key[:4]) ^ int.from_bytes(key[4:8])
        seeds.add(own_seed)
    tries = {seed: read(envelope, _descramble(envelope.data, seed)) for seed in seeds}
    fits = {seed: telegram for seed, telegram in tries.items() if telegram}
    if len(fits) > 1:
        raise MalformedError("the scrambled telegram can be read in two ways")
    if not fits:
        raise missing_key(envelope.address) if key is None else wrong_key(envelope.address)
    seed, telegram = fits.popitem()
    telegram.is_decrypted = seed == own_seed
    return telegram


def _reordered(envelope: Envelope) -> Address:
    """These telegrams have version and type before the id."""
    data = envelope.data
    return Address.from_link(data[2:4] + data[6:10] + data[4:6])


def _read_records(envelope: Envelope, plain: bytes) -> Telegram | None:
    if (sum(plain) ^ envelope.data[14]) & 0xEF:
        return None
    telegram = read_records(envelope.header, plain)
    return telegram if makes_sense(telegram) else None


def _is_sappel(envelope: Envelope) -> bool:
    return envelope.address.manufacturer == "SAP"


def _printed_number(envelope: Envelope) -> Address:
    """A Sappel's address holds its label: the year and serial, and three letters in between."""
    if not _is_sappel(envelope):
        return _reordered(envelope)
    digits = int.from_bytes(envelope.data[4:8], "little") & (1 << 26) - 1
    return Address(f"{digits:08d}", envelope.address.maker, 0, _WATER)


def _label(envelope: Envelope) -> str:
    bits, digits = int.from_bytes(envelope.data[7:10], "little"), _printed_number(envelope).id
    supplier, kind, size = (chr(64 + (bits >> shift & 0x1F)) for shift in (15, 10, 5))
    return f"{supplier}{digits[:2]}{kind}{size}{digits[2:]}"


def _read_prios(envelope: Envelope, plain: bytes) -> Telegram | None:
    data = envelope.data
    counts = [number(plain[start : start + 4]) for start in (1, 5) if len(plain) >= start + 4]
    if plain[0] != 0x4B or any(count and count >= _MOST_COUNTS for count in counts):
        return None
    records = [reading(data[14], count, storage=storage) for storage, count in enumerate(counts)]
    if len(plain) >= 11:
        records.append(dated(read_date(plain[9:11]), storage=BILLING))
    records += [
        Record(ALARMS, int.from_bytes(data[11:14]) & _ALARM_BITS),
        Record(BATTERY_MONTHS, 6 * (data[12] & 0x1F)),
        Record(_INTERVAL, 4 << (data[11] & 0x0F)),
    ]
    return telegram_of(envelope, records)


def _unpack_prios(envelope: Envelope, key: bytes | None) -> Telegram:
    if len(envelope.data) < _SCRAMBLED_FROM + 5 or envelope.data[14] not in _VOLUMES:
        return telegram_of(envelope, [])
    telegram = _unscramble(_read_prios, envelope, key)
    if _is_sappel(envelope):
        telegram.radio_id = envelope.address.id
        telegram.records.append(Record(_SERIAL, _label(envelope)))
    return telegram


_COOLING = Table(
    when("energy", tariff=1).means("cooling_energy"),
    when("volume", tariff=2).means("cooling_volume"),
)

PRODUCTS = (
    Product(
        key="diehl_sharky_774",
        model="Sharky 774",
        manufacturers=("DME",),
        matches=sent_as(HEAT, (0x41,)),
        meanings=_COOLING,
    ),
    # In one that counts heat alone, the same records may be real rates.
    Product(
        key="diehl_sharky_775_cooling",
        model="Sharky 775",
        manufacturers=("DME", "HYD"),
        matches=sent_as(HEAT_AND_COOLING, (0x20, 0x40)),
        meanings=_COOLING,
    ),
    Product(
        key="diehl_izar",
        model="IZAR",
        manufacturers=_MAKERS,
        claims=lambda envelope: envelope.ci in _PRIOS,
        listed_as=_printed_number,
        unpack=_unpack_prios,
        flags=(
            Flag("problem", 0x800000, ALARMS.key),
            Flag("leak", 0x8000, ALARMS.key),
            Flag("past_leak", 0x4000, ALARMS.key, is_detail=True),
            Flag("blocked", 0x2000, ALARMS.key),
            Flag("reverse_flow", 0x80, ALARMS.key),
            Flag("low_flow", 0x40, ALARMS.key, is_detail=True),
            Flag("high_flow", 0x20, ALARMS.key),
            Flag("submerged", 0x10, ALARMS.key),
            Flag("tamper", 0x0A, ALARMS.key),
            Flag("past_tamper", 0x05, ALARMS.key, is_detail=True),
        ),
    ),
    Product(
        key="diehl_scrambled",
        manufacturers=_MAKERS,
        # The byte that would hold the security mode is a checksum, with this bit always set.
        claims=lambda envelope: envelope.ci == 0x7A and envelope.header.security_mode >= 0x10,
        listed_as=_reordered,
        unpack=partial(_unscramble, _read_records),
    ),
    Product(
        key="diehl",
        manufacturers=_MAKERS,
        claims=lambda envelope: envelope.header.security_mode == 5,
        factory_key=_FACTORY_KEY,
    ),
)
