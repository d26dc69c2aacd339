"""Elvaco CMi1020W, the radio module for a Landis+Gyr E350 electricity meter."""

from dataclasses import replace
from fractions import Fraction

from ..protocol.headers import meaning_of
from ..protocol.telegram import Telegram
from ..protocol.values import Kind
from .e350 import REGISTERS, Registers, labelled, renamed, total, translator
from .product import USUAL_FLAGS, Flag, Product

_ELECTRICITY = 0x02
_OPENING = ["0C78", "0DFD0C"]  # The module's serial and its firmware version.
_MODULE_SERIAL = replace(meaning_of(b"\x0c\x78"), quantity="module_serial_number")

# The wired module names the power factor in text; this one has a code of its own for each phase.
_POWER_FACTORS: Registers = {
    f"maker_ff8{number}7{6 + exponent}": renamed(
        REGISTERS[key].obis,
        "power_factor",
        qualifiers=(),
        kind=Kind.SIGNED,
        scale=Fraction(10) ** exponent,
        phase=REGISTERS[key].changes.get("phase"),
    )
    for number, key in enumerate(("power_factor", *(f"power_factor_subunit_{n}" for n in "123")))
    for exponent in range(-3, 1)
}

_translate = translator(
    REGISTERS
    | _POWER_FACTORS
    | {
        "model_version": renamed(None, "module_version"),
        "software_version": renamed(None, "model_version"),
        labelled("RC"): renamed("82.8.3", "switch_tampers", kind=Kind.BITS),
        "identification_subunit_1": renamed("0.0.1", "customer", subunit=1),
        "identification_subunit_2": renamed("0.0.2", "customer", subunit=2),
        "identification_subunit_3": renamed("C.90.1", "iec_address"),
        "supplier_information": renamed("C.90", "supplier_information"),
        "reactive_energy_import_subunit_2": total("5.8.0", "quadrant_1"),
        "reactive_energy_import_subunit_3": total("6.8.0", "quadrant_2"),
    }
)


def _matches(telegram: Telegram) -> bool:
    return (
        telegram.is_radio
        and telegram.address is not None
        and telegram.address.medium == _ELECTRICITY
        and [record.meaning.header for record in telegram.records[:2]] == _OPENING
    )


def _interpret(telegram: Telegram) -> None:
    serial, *others = telegram.records
    telegram.records = [
        serial.reread(_MODULE_SERIAL),
        *(record.reread(_translate(record.meaning)) for record in others),
    ]
    if serial.value:
        telegram.module_id = str(serial.value)
    if meter := telegram.value("serial_number"):
        telegram.meter_id = str(meter)


CMI1020W = Product(
    key="cmi1020w",
    model="CMi1020W",
    maker="Elvaco",
    manufacturers=("LUG",),
    matches=_matches,
    interpret=_interpret,
    flags=(*USUAL_FLAGS, Flag("data_truncated", 0x20), Flag("rate_change_failed", 0x40)),
)
