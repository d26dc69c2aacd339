"""Elvaco CMi1020, the wired module for a Landis+Gyr E350 electricity meter."""

from ..protocol.telegram import Telegram
from .cmi1020_commands import CLEAR_FLAGS, FACTORY_RESET, ORDERS, SIGN_ON, TARIFF
from .e350 import REGISTERS, renamed, translator
from .product import SIGN_ON_REFUSED, STATUS_FLAGS, Command, Flag, Product, Switch
from .standard_commands import SEND_DATA

_STATE = "disconnector_status"
_INPUTS = "rate_inputs"
_ERRORS = "module_error_flags"
_SERIAL = "module_serial_number"

_translate = translator(
    REGISTERS
    | {
        "digital_output": renamed(None, _STATE),
        "digital_input": renamed(None, _INPUTS),
        "error_flags_subunit_1": renamed(None, _ERRORS),
        "software_version": renamed(None, "module_version"),
        "serial_number_subunit_1": renamed(None, _SERIAL),
    }
)
_FIRST_TELEGRAM = {"01FD1A", "01FD1B", "8340FD17", "8C4078"}


def _matches(telegram: Telegram) -> bool:
    address = telegram.address
    if not address or address.version not in range(1, 10) or address.medium not in (0x00, 0x02):
        return False
    meanings = [record.meaning for record in telegram.records]
    # A later telegram on its own holds nothing but the meter's registers.
    return {meaning.header for meaning in meanings} >= _FIRST_TELEGRAM or (
        bool(meanings) and all(_translate(meaning).obis for meaning in meanings)
    )


def _interpret(telegram: Telegram) -> None:
    telegram.records = [record.reread(_translate(record.meaning)) for record in telegram.records]
    # The id in the header changes once the module has read its meter; its own serial does not.
    if serial := telegram.value(_SERIAL):
        telegram.module_id = str(serial)
    if meter := telegram.value("serial_number"):
        telegram.meter_id = str(meter)


def _is_complete(telegram: Telegram) -> bool:
    has_no_values = any(map(telegram.flags.get, ("meter_unreachable", "meter_not_read_yet")))
    return bool(telegram.module_id) and not telegram.more_follows and not has_no_values


def _bit_pair(shift: int, on: bool) -> Command:
    """Each setting has two bits. 00 in the others leaves them as they are."""
    return Command(SEND_DATA, bytes((0x01, 0xFD, 0x1A, (0b01 if on else 0b10) << shift)))


def _pair_state(shift: int, status: int) -> bool | None:
    return {0b01: True, 0b10: False}.get(status >> shift & 0b11)


def _push_button(key: str, shift: int) -> Switch:
    return Switch(
        key=key,
        source=_STATE,
        state=lambda status: _pair_state(shift, status),
        command=lambda on: _bit_pair(shift, on),
    )


_DISCONNECTOR = Switch(
    key="disconnector",
    source=_STATE,
    # Bits 7-6 are what was asked for; bits 1-0 are what the relay did.
    state=lambda status: _pair_state(0, status),
    command=lambda on: _bit_pair(6, on),
    requested=lambda status: _pair_state(6, status),
    is_mains=True,
    rest=10,
    confirm_within=30,
    causes=(SIGN_ON_REFUSED, "disconnector_failed", "meter_unreachable"),
)

_ERROR_DETAILS = {
    0: "meter_id_timeout",
    1: "meter_id_garbled",
    2: "meter_id_unexpected",
    3: "readout_timeout",
    4: "readout_garbled",
    5: "meter_not_read_yet",
    8: "readout_failed",
}
_FLAGS = (
    *(flag for flag in STATUS_FLAGS if flag.name not in ("problem", "power_low")),
    # The error flags below stay set until they are cleared; the status byte does not.
    Flag("meter_unreachable", 0x12),
    Flag("rate_input_a", 0b10, _INPUTS),
    Flag("rate_input_b", 0b01, _INPUTS),
    Flag(SIGN_ON_REFUSED, 1 << 23, _ERRORS),
    Flag("disconnector_failed", 1 << 10, _ERRORS),
    Flag("rate_change_failed", 1 << 9, _ERRORS),
    Flag("display_failed", 0xFF << 11, _ERRORS, is_detail=True),
    *(Flag(name, 1 << bit, _ERRORS, is_detail=True) for bit, name in _ERROR_DETAILS.items()),
)

CMI1020 = Product(
    key="cmi1020",
    model="CMi1020",
    manufacturers=("ELV",),
    matches=_matches,
    interpret=_interpret,
    medium=0x02,
    flags=_FLAGS,
    is_complete=_is_complete,
    changes_id=True,
    is_module=True,
    switches=(_DISCONNECTOR, _push_button("button_turn_on", 4), _push_button("button_turn_off", 2)),
    choices=(TARIFF,),
    orders=ORDERS,
    # It acknowledges the two higher rates, and ignores them.
    bauds=(300, 600, 1200, 2400, 4800, 9600),
    takes_reset_subcode=False,
    clear_flags=CLEAR_FLAGS,
    sign_on=SIGN_ON,
    factory_reset=FACTORY_RESET,
)
