"""A `Meaning` in the store. The names here are a stored format, whatever the fields are called."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ..protocol.meaning import Meaning
from ..protocol.values import Kind

# What is left out of the file, to keep it small.
_USUAL: dict[str, Any] = {
    "unit": None,
    "kind": "signed",
    "qualifiers": [],
    "direction": None,
    "phase": None,
    "function": "instantaneous",
    "storage": 0,
    "tariff": 0,
    "subunit": 0,
    "occurrence": 1,
    "obis": None,
    "label": None,
    "header": "",
    "coding": 0,
    "is_translated": False,
}


def store_meaning(meaning: Meaning) -> dict[str, Any]:
    """Plain JSON."""
    whole = {
        "quantity": meaning.quantity,
        "unit": meaning.unit,
        "scale": str(meaning.scale),
        "kind": meaning.kind.value,
        "qualifiers": list(meaning.qualifiers),
        "direction": meaning.direction,
        "phase": meaning.phase,
        "function": meaning.function,
        "storage": meaning.storage,
        "tariff": meaning.tariff,
        "subunit": meaning.subunit,
        "occurrence": meaning.occurrence,
        "obis": meaning.obis,
        "label": meaning.label,
        "header": meaning.header,
        "coding": meaning.coding,
        "is_translated": meaning.is_translated,
    }
    return {name: value for name, value in whole.items() if (name, value) not in _USUAL.items()}


def restore_meaning(stored: Mapping[str, Any]) -> Meaning:
    """The inverse of `store_meaning`. Raises anything if the data is damaged."""
    whole = {**_USUAL, **stored}
    return Meaning(
        quantity=whole["quantity"],
        unit=whole["unit"],
        scale=Fraction(whole["scale"]),
        kind=Kind(whole["kind"]),
        qualifiers=tuple(whole["qualifiers"]),
        direction=whole["direction"],
        phase=whole["phase"],
        function=whole["function"],
        storage=whole["storage"],
        tariff=whole["tariff"],
        subunit=whole["subunit"],
        occurrence=whole["occurrence"],
        obis=whole["obis"],
        label=whole["label"],
        header=whole["header"],
        coding=whole["coding"],
        is_translated=whole["is_translated"],
    )
