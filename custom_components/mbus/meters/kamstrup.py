"""Kamstrup's meters, whose info codes hold their alarms."""

from functools import partial

from ..protocol.telegram import Telegram
from .alarms import CODE, alarms, bits
from .electricity import PHASES, coded, number
from .product import USUAL_FLAGS, Flag, Product
from .recognition import ELECTRICITY, HEAT, WATER, sent_as
from .table import Table, when
from .temperatures import no_temperature_at

_SHORT_CODE, _LONG_CODE, _HEAT_CODE = "maker_ff20", "maker_ff23", "maker_ff22"
_NO_TEMPERATURE = 127

_WATER_BITS = ("dry", "reverse_flow", "leak", "burst")
_WATER_FLAGS = (
    *(
        Flag(name, 1 << bit, code)
        for code in (_SHORT_CODE, _LONG_CODE)
        for bit, name in enumerate(_WATER_BITS)
    ),
    Flag("problem", 0x0F, _SHORT_CODE),  # The other bits tell how long these have lasted.
    Flag("problem", 0xFF, _LONG_CODE),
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
_LONG_HEAT_FLAGS = bits(
    _HEAT_CODE,
    {
        0xC00C3000: "leak",  # In the heating circuit, or at one of the inputs for water meters.
        0x30000000: "burst",
        0x0000C000: "external_alarm",
        0x00010000: "flow_not_measurable",
    },
)
_EARLY_HEAT_FLAGS = alarms(
    CODE,
    {
        0x0001: "mains_lost",
        0x0008: "sensor_1_fault",
        0x0004: "sensor_2_fault",
        0x0020: "sensor_3_fault",
        0x0140: "leak",
        0x0200: "burst",
        0x1000: "flow_not_measurable",
        0x4000: "reverse_flow",
    },
)
_PRESSURE_FLAGS = alarms(
    CODE,
    {
        0x01: "pressure_drop",
        0x02: "pressure_surge",
        0x04: "high_pressure",
        0x08: "low_pressure",
        0x10: "pressure_transient",
        0x20: "radio_fault",
    },
)

# Three codes in a row are L1, L2 and L3.
_BY_PHASE = {
    0x49: number("voltage", "V"),
    0x4C: number("current", "A", "0.01"),
    0x4F: number("power", "W"),
}
_ELECTRICITY = Table(
    *(
        coded(f"F7 {code:02X}").means(**meaning, phase=phase)
        for first, meaning in _BY_PHASE.items()
        for code, phase in enumerate(PHASES, first)
    ),
    coded("F7 63").means(**number("energy", "kWh", "0.001"), direction="import", also="exact"),
)

_is_water = sent_as(WATER)
_interpret_water = no_temperature_at(_NO_TEMPERATURE)


def _sends_water_code(telegram: Telegram) -> bool:
    return _is_water(telegram) and any(map(telegram.record, (_SHORT_CODE, _LONG_CODE)))


_kamstrup = partial(Product, manufacturers=("KAM",))
_heat = partial(_kamstrup, meanings=Table(when("energy", code="02").means("cooling_energy")))

PRODUCTS = (
    Product(
        key="kamstrup_water",
        manufacturers=("KAM", "KAW"),
        matches=_sends_water_code,
        interpret=_interpret_water,
        flags=USUAL_FLAGS + _WATER_FLAGS,
    ),
    _heat(
        key="kamstrup_heat_long_code",
        matches=sent_as(HEAT, headers=("04FF22",)),
        flags=USUAL_FLAGS + _HEAT_FLAGS + _LONG_HEAT_FLAGS,
    ),
    _heat(
        key="kamstrup_heat",
        matches=sent_as(HEAT, headers=("02FF22",)),
        flags=USUAL_FLAGS + _HEAT_FLAGS,
    ),
    _heat(key="kamstrup_heat_early", matches=sent_as(HEAT, (0x19, 0x1C)), flags=_EARLY_HEAT_FLAGS),
    _heat(key="kamstrup_heat_without_code", matches=sent_as(HEAT)),
    _kamstrup(key="kamstrup_pressure", matches=sent_as((0x18,), (0x01,)), flags=_PRESSURE_FLAGS),
    _kamstrup(
        key="kamstrup_electricity", matches=sent_as(ELECTRICITY, (0x18,)), meanings=_ELECTRICITY
    ),
)
