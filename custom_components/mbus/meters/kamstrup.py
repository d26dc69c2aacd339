"""Kamstrup's water and heat meters, whose info codes hold their alarms."""

from collections.abc import Callable

from ..protocol.telegram import Telegram
from .own_layout import WATER_MEDIA
from .product import STATUS_FLAGS, Flag, Product

_HEAT_MEDIA = (0x04, 0x0A, 0x0B, 0x0C, 0x0D)
_SHORT_CODE, _LONG_CODE, _HEAT_CODE = "maker_ff20", "maker_ff23", "maker_ff22"
_NO_TEMPERATURE = 127

_WATER_BITS = ("dry", "reverse_flow", "leak", "burst")
_WATER_FLAGS = (
    *(
        Flag(name, 1 << bit, code)
        for code in (_SHORT_CODE, _LONG_CODE)
        for bit, name in enumerate(_WATER_BITS)
    ),
    Flag("tamper", 1 << 4, _LONG_CODE),
    Flag("power_low", 1 << 5, _LONG_CODE),
    Flag("frost", 1 << 6, _LONG_CODE),
    Flag("high_flow", 1 << 7, _LONG_CODE),
    Flag("no_consumption", 1 << 9, _LONG_CODE, is_detail=True),
)

_HEAT_DETAILS = {
    0: "mains_lost",
    3: "flow_sensor_open",
    4: "return_sensor_open",
    5: "flow_sensor_shorted",
    6: "return_sensor_shorted",
    7: "sensors_swapped",
    8: "flow_not_measurable",
    11: "high_flow",
}
_HEAT_FLAGS = (
    Flag("problem", 0xFFFFFFFF, _HEAT_CODE),
    Flag("power_low", 1 << 1, _HEAT_CODE),
    Flag("reverse_flow", 1 << 9, _HEAT_CODE),
    *(Flag(name, 1 << bit, _HEAT_CODE, is_detail=True) for bit, name in _HEAT_DETAILS.items()),
)


def _sends(media: tuple[int, ...], *codes: str) -> Callable[[Telegram], bool]:
    return lambda telegram: (
        telegram.address is not None
        and telegram.address.medium in media
        and any(record.key in codes for record in telegram.records)
    )


def _interpret_water(telegram: Telegram) -> None:
    for record in telegram.records:
        if record.unit == "°C" and record.value == _NO_TEMPERATURE:
            record.value = None


PRODUCTS = (
    Product(
        key="kamstrup_water",
        manufacturers=("KAM", "KAW"),
        matches=_sends(WATER_MEDIA, _SHORT_CODE, _LONG_CODE),
        interpret=_interpret_water,
        flags=STATUS_FLAGS + _WATER_FLAGS,
    ),
    Product(
        key="kamstrup_heat",
        manufacturers=("KAM",),
        matches=_sends(_HEAT_MEDIA, _HEAT_CODE),
        flags=STATUS_FLAGS + _HEAT_FLAGS,
    ),
)
