"""Techem's water meters, heat meters, allocators and smoke alarms. None of them encrypts."""

from collections.abc import Callable
from functools import partial

from ..protocol.envelope import Envelope
from ..protocol.records import Record
from .own_layout import (
    ALARMS,
    BILLING,
    HCA_UNITS,
    dated,
    meaning,
    number,
    packed_date,
    reading,
    telegram_of,
)
from .product import Flag, Product

type Layout = Callable[[bytes], list[Record]]

_STANDARD_HEAT = 0x04
_CIS = (0xA0, 0xA1, 0xA2)
_TENTHS_OF_M3, _KWH, _MJ, _HUNDREDTHS_OF_DEGREE = 0x15, 0x06, 0x0E, 0x65


def _billing(vif: int, count: int | None, data: bytes) -> list[Record]:
    return [reading(vif, count, storage=BILLING), dated(packed_date(data[12:14]), storage=BILLING)]


def _meter(vif: int, size: int, data: bytes) -> list[Record]:
    """It sends no total, but the reading on the billing date and the use since then."""
    if len(data) < 18 + size:
        return []
    billed, since = number(data[14 : 14 + size]), number(data[18 : 18 + size])
    total = None if billed is None or since is None else billed + since
    # The use restarts every year, so it must not pass for a total.
    use = reading(vif, since, quantity=f"period_{meaning(vif).quantity}")
    return [reading(vif, total), *_billing(vif, billed, data), use]


def _heat(data: bytes) -> list[Record]:
    """The type byte tells the unit. Under the standard's type for heat, only the version does."""
    version, sent_type = data[8:10]
    counts_joules = sent_type == 0xC3 or (sent_type == _STANDARD_HEAT and version == 0x27)
    return _meter(_MJ if counts_joules else _KWH, 3, data)


def _unproven_heat(data: bytes) -> list[Record]:
    """No display was compared with it, so all that can be checked must hold."""
    is_known = data[9] != _STANDARD_HEAT and _holds_day(data[12:14], 0)
    return _heat(data) if is_known else []


def _unproven_water(data: bytes) -> list[Record]:
    is_known = _holds_day(data[12:14], 0) and _holds_day(data[16:18], 4)
    return _meter(_TENTHS_OF_M3, 2, data) if is_known else []


def _holds_day(field: bytes, shift: int) -> bool:
    bits = int.from_bytes(field, "little") >> shift
    return bits & 0x1F > 0 and 1 <= bits >> 5 & 0x0F <= 12


def _water_total(data: bytes) -> list[Record]:
    if len(data) < 18:
        return []
    return [reading(_TENTHS_OF_M3, number(data[15:18])), dated(packed_date(data[13:15]))]


def _allocator(temperatures_at: int | None, data: bytes) -> list[Record]:
    """Its units restart on the billing date, as every allocator's do."""
    if len(data) < 20:
        return []
    records = [
        reading(HCA_UNITS, number(data[18:20])),
        *_billing(HCA_UNITS, number(data[14:16]), data),
    ]
    if temperatures_at and len(both := data[temperatures_at : temperatures_at + 4]) == 4:
        records += [
            reading(_HUNDREDTHS_OF_DEGREE, number(both[:2])),
            reading(_HUNDREDTHS_OF_DEGREE, number(both[2:]), quantity="radiator_temperature"),
        ]
    return records


def _smoke_alarm(data: bytes) -> list[Record]:
    return [Record(ALARMS, data[11])] if data[11:12] in (b"\x00", b"\x01") else []


def _product(
    name: str,
    medium: int,
    types: tuple[int, ...],
    layouts: dict[int, Layout],
    flags: tuple[Flag, ...] = (),
) -> Product:
    """`types` are Techem's own codes for the medium. `layouts` go by version."""

    def records(envelope: Envelope) -> list[Record]:
        layout = layouts.get(envelope.address.version)
        return layout(envelope.data) if layout else []

    return Product(
        key=f"techem_{name}",
        manufacturers=("TCH",),
        medium=medium,
        flags=flags,
        claims=lambda envelope: envelope.ci in _CIS and envelope.address.medium in types,
        unpack=lambda envelope, _: telegram_of(envelope, records(envelope)),
    )


_WATER: dict[int, Layout] = {
    **dict.fromkeys((0x70, 0x74, 0x95), partial(_meter, _TENTHS_OF_M3, 2)),
    0x50: _water_total,
    0x52: _unproven_water,
}
_HEAT: dict[int, Layout] = {
    **dict.fromkeys((0x22, 0x27, 0x39, 0x45), _heat),
    0x17: _unproven_heat,
}
_ALLOCATORS: dict[int, Layout] = {
    **dict.fromkeys((0x61, 0x64), partial(_allocator, None)),
    0x69: partial(_allocator, 20),
    0x94: partial(_allocator, 21),
}
_SMOKE_ALARMS: dict[int, Layout] = dict.fromkeys(range(256), _smoke_alarm)

PRODUCTS = (
    _product("warm_water", 0x06, (0x62,), _WATER),
    _product("water", 0x07, (0x72,), _WATER),
    _product("heat", 0x04, (_STANDARD_HEAT, 0x43, 0xC3), _HEAT),
    _product("allocator", 0x08, (0x80,), _ALLOCATORS),
    _product("smoke_alarm", 0x1A, (0xF0,), _SMOKE_ALARMS, (Flag("smoke", 0x01, ALARMS.key),)),
)
