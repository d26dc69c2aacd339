"""The CMi1020's own commands, from section 6.7 of its manual."""

from .e350 import REGISTERS
from .errors import CommandError
from .packing import Packer, bit_set, number, obis, text
from .product import Choice, Command, FactoryReset, Order, SignOn
from .standard_commands import APPLICATION_RESET, SEND_DATA

_PASSWORD_DIGITS = 8


def _elvaco(code: int, data: bytes = b"") -> Command:
    return Command(SEND_DATA, bytes((0x0F, code)) + data)


def _password(digits: str) -> Command:
    if not (len(digits) == _PASSWORD_DIGITS and digits.isascii() and digits.isdigit()):
        raise CommandError("password_invalid", digits=_PASSWORD_DIGITS)
    return _elvaco(0x01, digits.encode())


SIGN_ON = SignOn(_password, key=lambda key: _elvaco(0x02, key))
CLEAR_FLAGS = _elvaco(0x04)
FACTORY_RESET = FactoryReset(Command(APPLICATION_RESET, b"\xb0"), primary=0, baud=2400)

_RATES = {"off": 0, **{f"rate_{rate}": rate for rate in range(1, 7)}, "inputs": 0xFF}
TARIFF = Choice(
    key="tariff_rate",
    commands={name: _elvaco(0x03, bytes((rate,))) for name, rate in _RATES.items()},
    fails_with="rate_change_failed",
)


def _display(name: str, code: int, **fields: Packer) -> Order:
    return Order(
        key=f"display_{name}",
        start=_elvaco(code),
        fields={"index": number(most=12), **fields},
        fails_with="display_failed",
    )


# The manual does not say whether it has a sign.
_MANTISSA = number(4, least=-(1 << 31))
_BYTE = number()
_DISPLAYS = (
    _display("value", 0x22, mantissa=_MANTISSA, format=_BYTE),
    _display("unit", 0x23, unit=_BYTE),
    _display("obis", 0x24, obis=obis),
    _display("rate", 0x25, rate=_BYTE),
    _display("electricity_status", 0x26, status=number(2)),
    _display("generic_status", 0x27, status=_BYTE),
    _display("text", 0x28, timeout=_BYTE, text=text(14)),
    _display("value_obis_unit", 0x29, mantissa=_MANTISSA, format=_BYTE, unit=_BYTE, obis=obis),
)

# From bit 1 on. The manual gives these two bytes no order; its others have the low byte first.
_SIGNED_ON = (TARIFF.key, "disconnector", *(order.key for order in _DISPLAYS))

_PHASES = ("_l1", "_l2", "_l3")
# Record keys, in the order of the selection bits.
READINGS = (
    *(
        f"{energy}_{direction}{rate}"
        for energy in ("energy", "reactive_energy")
        for direction in ("import", "export")
        for rate in ("", *(f"_tariff_{rate}" for rate in range(1, 7)))
    ),
    "energy_absolute",
    *(
        f"{quantity}{phase}"
        for quantity in ("power", "reactive_power", "power_factor")
        for phase in ("", *_PHASES)
    ),
    *(f"{quantity}{phase}" for quantity in ("voltage", "current") for phase in _PHASES),
    *(f"power_failures{phase}" for phase in ("", *_PHASES)),
    "frequency",
    "status_flags",
    "error_flags",
    "cover_removals",
    "magnet_detections",
    "serial_number",
    "manufacturing_id",
    "customer",
    "firmware_version",
    "parameter_set",
    "energy_phase_sum",
    "reactive_energy_absolute",
    "reactive_energy_net",
    "reactive_energy_quadrants_1_4_import",
    "reactive_energy_quadrants_2_3_export",
    "energy_net",
    "apparent_energy",
)
_SELECTION_BYTES = 10
_SELECTION = {
    name: 1 << bit
    for bit, (key, register) in enumerate(zip(READINGS, REGISTERS.values(), strict=True))
    for name in (key, str(register.obis))
} | {"all": (1 << 8 * _SELECTION_BYTES) - 1}
# The one shows that the module is still in the same meter, and the other is its id on the bus.
_ALWAYS_SELECTED = _SELECTION["serial_number"] | _SELECTION["customer"]

ORDERS = (
    Order(
        key="set_rate_mapping",
        start=_elvaco(0x00),
        fields=dict.fromkeys(("none", "a", "b", "both"), number(least=1, most=6)),
        is_setting=True,
    ),
    Order(
        key="set_obis_selection",
        start=_elvaco(0x05),
        fields={"readings": bit_set(_SELECTION_BYTES, _SELECTION, _ALWAYS_SELECTED)},
        is_setting=True,
    ),
    Order(
        key="set_sign_on_method",
        start=_elvaco(0x06),
        fields={
            "use_p2": bit_set(
                2, {"none": 0} | {name: 1 << bit for bit, name in enumerate(_SIGNED_ON, 1)}
            )
        },
        is_setting=True,
        changes_sign_on=True,
    ),
    *_DISPLAYS,
)
