"""BMeters' Hydrodigit water meter, and its IWM-TX5 and RFM-TX1 radio modules."""

from collections.abc import Callable

from ..protocol.dates import read_date
from ..protocol.envelope import Envelope
from ..protocol.telegram import Telegram
from ..protocol.values import read_bcd
from .own_layout import LITRES, WATER_MEDIA, dated, number, reading, telegram_of
from .product import STATUS_FLAGS, Flag, Product

# The Hydrodigit's own part opens with a byte whose bits announce these fields, in this order.
_BATTERY, _FRAUD, _LEAK, _BACKFLOW, _MONTHS = 0x01, 0x02, 0x80, 0x04, 0x10
_SIZES = {_BATTERY: 1, _FRAUD: 4, _LEAK: 3, _BACKFLOW: 4, _MONTHS: 36}

_SCRAMBLED = 0x1006  # The RFM-TX1's configuration word.
_MASKS = bytes.fromhex(
    "7A101A0A 70132213 B90B8E99 79074A16 079ACB69 32A1390E 9C7E6099 B4C480A3"
    "0ACE1903 F005A586 1698115E 0CC97DA2 4A48E41F 772E8AE8 BD78578C 396F2805"
)


def _announced(data: bytes) -> dict[int, bytes] | None:
    """None if an unknown field is announced, as it would move the others."""
    if not data or data[0] & ~sum(_SIZES):
        return None
    fields, position = {}, 1
    for bit, size in _SIZES.items():
        if data[0] & bit:
            fields[bit] = data[position : position + size]
            position += size
    return fields if position <= len(data) else None


def _interpret_hydrodigit(telegram: Telegram) -> None:
    if (fields := _announced(telegram.maker_data)) is None:
        return
    # It tells when these happened, not whether they still do.
    telegram.flags["past_leak"] = any(fields.get(_LEAK, b""))
    telegram.flags["past_tamper"] = any(fields.get(_FRAUD, b""))
    if _LEAK in fields:
        day = read_date(fields[_LEAK][::-1], is_bcd=True)
        telegram.records.append(dated(day, quantity="leak_date"))
    if _BACKFLOW in fields:
        telegram.records.append(reading(LITRES, number(fields[_BACKFLOW]), quantity="backflow"))


def _is_rfm(envelope: Envelope) -> bool:
    sent_as = (envelope.ci, envelope.address.version, envelope.header.configuration)
    return sent_as == (0x7A, 0x05, _SCRAMBLED)


def _unpack_rfm(envelope: Envelope, _: bytes | None) -> Telegram:
    access, scrambled = envelope.data[11], envelope.data[17:21]
    mask = _MASKS[4 * (access & 0x0F) :]
    litres = read_bcd(bytes(byte ^ access ^ mask[at] for at, byte in enumerate(scrambled)))
    if len(scrambled) < 4 or litres is None or litres < 0:
        return telegram_of(envelope, [])
    return telegram_of(envelope, [reading(LITRES, litres)])


def _is_version(*versions: int) -> Callable[[Telegram], bool]:
    return lambda telegram: (
        telegram.address is not None
        and telegram.address.version in versions
        and telegram.address.medium in WATER_MEDIA
    )


PRODUCTS = (
    Product(
        key="bmeters_hydrodigit",
        model="Hydrodigit",
        manufacturers=("BMT",),
        matches=_is_version(0x13, 0x15, 0x17),
        interpret=_interpret_hydrodigit,
    ),
    Product(
        key="bmeters_iwm_tx5",
        model="IWM-TX5",
        manufacturers=("BMT",),
        matches=_is_version(0x18),
        flags=(*STATUS_FLAGS, Flag("tamper", 0x40)),
    ),
    Product(
        key="bmeters_rfm_tx1",
        model="RFM-TX1",
        manufacturers=("BMT",),
        claims=_is_rfm,
        unpack=_unpack_rfm,
    ),
)
