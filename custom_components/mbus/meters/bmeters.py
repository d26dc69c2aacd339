"""BMeters' water and heat meters, its radio modules for them, and its HydroClima allocator."""

from fractions import Fraction
from functools import partial

from ..protocol.dated import Dated, dates_by_storage
from ..protocol.dates import read_date
from ..protocol.envelope import Envelope
from ..protocol.telegram import Telegram
from ..protocol.values import read_bcd
from .alarms import CODE, STATUS, alarms
from .months import month_end
from .own_layout import LITRES, battery_voltage, dated, meaning, number, reading, telegram_of
from .product import Product
from .recognition import ALLOCATOR, HEAT_AND_COOLING, WATER, sent_as
from .table import Table, when

# The Hydrodigit's own part opens with a byte whose bits announce these fields, in this order.
_BATTERY, _FRAUD, _LEAK, _BACKFLOW, _MONTHS = 0x01, 0x02, 0x80, 0x04, 0x10
_SIZES = {_BATTERY: 1, _FRAUD: 4, _LEAK: 3, _BACKFLOW: 4, _MONTHS: 36}
# By the low nibble of the battery's byte.
_MILLIVOLTS = dict(
    enumerate((1900, 2100, 2200, 2300, 2400, 2500, 2650, 2800, 2900, 3050, 3200, 3350, 3500), 1)
)
_FULL_BATTERY = 3700
_MONTH_TOTAL = meaning(LITRES, scale=Fraction(1, 100))

_HUNDREDTHS_OF_DEGREE = 0x65
# By the byte that opens the HydroClima's own part: where its mean temperatures stand.
_MEAN_TEMPERATURES = {
    0x10: {"temperature": 7},
    0x11: {"radiator_temperature": 9, "temperature": 11},
}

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
    if _BATTERY in fields:
        level = fields[_BATTERY][0] & 0x0F
        telegram.records.append(battery_voltage(_MILLIVOLTS.get(level, _FULL_BATTERY)))
    if _MONTHS in fields and (clock := dates_by_storage(telegram.records).get(0)):
        telegram.months = _calendar(fields[_MONTHS], clock)


def _calendar(data: bytes, clock: str) -> list[Dated]:
    """The totals at the end of January to December. The months still to come are last year's."""
    days = [month_end(clock, back) for back in range(12)]
    counts = (number(data[3 * int(day[5:7]) - 3 :][:3]) for day in days)
    return [
        Dated(_MONTH_TOTAL, day, _MONTH_TOTAL.of(count))
        for day, count in zip(days, counts, strict=True)
        if count is not None
    ]


def _interpret_hydroclima(telegram: Telegram) -> None:
    data = telegram.maker_data
    for quantity, at in _MEAN_TEMPERATURES.get(data[0] if data else 0, {}).items():
        if len(data) >= at + 2:
            mean = partial(reading, _HUNDREDTHS_OF_DEGREE, qualifiers=("average",))
            telegram.records.append(mean(number(data[at : at + 2]), quantity=quantity))


def _is_rfm(envelope: Envelope) -> bool:
    sent = (envelope.ci, envelope.address.version, envelope.header.configuration)
    return sent == (0x7A, 0x05, _SCRAMBLED)


def _unpack_rfm(envelope: Envelope, _: bytes | None) -> Telegram:
    access, scrambled = envelope.data[11], envelope.data[17:21]
    mask = _MASKS[4 * (access & 0x0F) :]
    litres = read_bcd(bytes(byte ^ access ^ mask[at] for at, byte in enumerate(scrambled)))
    if len(scrambled) < 4 or litres is None or litres < 0:
        return telegram_of(envelope, [])
    return telegram_of(envelope, [reading(LITRES, litres)])


PRODUCTS = (
    Product(
        key="bmeters_hydrodigit",
        model="Hydrodigit",
        manufacturers=("BMT",),
        matches=sent_as(WATER, (0x13, 0x15, 0x17)),
        interpret=_interpret_hydrodigit,
    ),
    Product(
        key="bmeters_iwm_tx5",
        model="IWM-TX5",
        manufacturers=("BMT",),
        matches=sent_as(WATER, (0x18,)),
        flags=alarms(STATUS, {0x40: "tamper"}),
    ),
    Product(
        key="bmeters_hydrocal_m3",
        model="Hydrocal M3",
        manufacturers=("BMT",),
        matches=sent_as(HEAT_AND_COOLING, (0x0B,)),
        meanings=Table(
            when("energy", storage=0, nth=2).means("cooling_energy"),
            when("volume", storage=0, nth=2).means("cooling_volume"),
            when("volume", storage=0, nth=3).means(subunit=1),  # The inputs for water meters.
            when("volume", storage=0, nth=4).means(subunit=2),
        ),
        flags=alarms(STATUS, {0x80: "tamper"}),
    ),
    Product(
        key="bmeters_hydrocal_m4",
        model="Hydrocal M4",
        manufacturers=("BMT",),
        matches=sent_as(HEAT_AND_COOLING, (0x1A,)),
        meanings=Table(
            when("energy", tariff=1).means("cooling_energy"),
            when("volume", tariff=1).means("cooling_volume"),
        ),
        flags=alarms(CODE, {0x80: "tamper"}),
    ),
    Product(
        key="bmeters_hydroclima",
        model="HydroClima",
        manufacturers=("BMP",),
        matches=sent_as(ALLOCATOR, (0x53, 0x85)),
        interpret=_interpret_hydroclima,
    ),
    Product(
        key="bmeters_rfm_tx1",
        model="RFM-TX1",
        manufacturers=("BMT",),
        claims=_is_rfm,
        unpack=_unpack_rfm,
    ),
)
