"""Each module, with its formats."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ...protocol.meaning import ERROR, INSTANTANEOUS
from ...protocol.telegram import Telegram
from ..product import Product
from .commands import (
    CMI4110_COMMANDS,
    CMI4130_COMMANDS,
    CMI4140_COMMANDS,
    DownlinkCommand,
    message_format,
)
from .flags import ANY_ERROR, SHARKY_FLAGS, UH50_FLAGS, UNREACHABLE, UNREACHABLE_FLAG

_ELVACO_EUI = "94193A"
_HEAT = 0x04


def is_elvaco(dev_eui: str) -> bool:
    """Whether a DevEUI is from Elvaco's block."""
    return dev_eui.upper().startswith(_ELVACO_EUI)


class Format(NamedTuple):
    """A message format. `name` is stored, and means the same in every module."""

    name: str
    byte: int
    second_byte: int | None  # Where one reading takes two uplinks.
    is_scheduled: bool  # Read on the hour by the meter's clock, and sent later.
    is_selectable: bool  # Its manual lists it.


_SCHEDULED = frozenset(
    {
        "daily",
        "daily_extended",
        "daily_redundant",
        "daily_redundant_tariff",
        "pulse_extended",
        "scheduled_extended",
        "scheduled_extended_plus",
    }
)


def _formats(*, listed: bool = True, **names: int | tuple[int, int]) -> tuple[Format, ...]:
    formats = []
    for name, code in names.items():
        first, second = code if isinstance(code, tuple) else (code, None)
        formats.append(Format(name, first, second, name in _SCHEDULED, listed))
    return tuple(formats)


def _usual_formats(first: int) -> tuple[Format, ...]:
    """The five that every module numbers in a row."""
    return _formats(
        standard=first,
        compact=first + 1,
        json=first + 2,
        daily_redundant=first + 3,
        scheduled_extended=first + 4,
    )


_CMI4110_OBIS = {
    "energy": "6.8.0",
    "energy_storage_1": "6.8.0",
    "energy_tariff_1": "6.8.1",
    "energy_tariff_2": "6.8.4",
    "energy_tariff_3": "6.8.5",
    "volume": "6.26.0",
    "power": "6.4.0",
    "flow": "6.27.0",
    "flow_temperature": "6.29.0",
    "return_temperature": "6.28.0",
    "date_time": "9.36",
}


def _add_obis(telegram: Telegram) -> None:
    for record in telegram.records:
        if obis := _CMI4110_OBIS.get(record.key):
            record.meaning = replace(record.meaning, obis=obis)


def _read_false_errors(telegram: Telegram) -> None:
    """The CMi4111 marks two good values as errors: its meter's time in error, and last month."""
    if telegram.flags.get(UNREACHABLE):
        return
    for record in telegram.records:
        meaning = record.meaning
        if (meaning.quantity, meaning.function) == ("on_time", ERROR):
            record.meaning = replace(meaning, quantity="missing_time", function=INSTANTANEOUS)
        elif meaning.quantity == "energy" and meaning.header.startswith("B401"):
            record.meaning = replace(meaning, function=INSTANTANEOUS)


@dataclass(frozen=True, kw_only=True)
class Module(Product):
    """A LoRaWAN module."""

    medium: int | None = _HEAT
    formats: tuple[Format, ...] = ()
    settings: tuple[DownlinkCommand, ...] = ()  # All commands but the choice of format.

    @cached_property
    def commands(self) -> Mapping[str, DownlinkCommand]:
        """All that it can be told, by name."""
        if not self.settings:
            return {}
        selectable = {each.name: each.byte for each in self.formats if each.is_selectable}
        return {command.name: command for command in (message_format(selectable), *self.settings)}

    def is_scheduled(self, format_name: str | None) -> bool:
        """Whether it has this format, and reads it on the hour."""
        return any(each.is_scheduled for each in self.formats if each.name == format_name)

    def format_of(self, payload: bytes) -> Format | None:
        """The format that an uplink is in, if it says. This is the one setting that can be read."""
        return next(
            (
                each
                for each in self.formats
                if payload and payload[0] in (each.byte, each.second_byte)
            ),
            None,
        )


# For messages that do not say which module sent them.
FAMILY = Module(key="cmi41xx", flags=(UNREACHABLE_FLAG,))

CMI4110 = Module(
    key="cmi4110",
    model="CMi4110",
    flags=(UNREACHABLE_FLAG, *UH50_FLAGS),
    interpret=_add_obis,
    settings=CMI4110_COMMANDS,
    formats=_usual_formats(0x00)
    + _formats(scheduled_extended_plus=(0x3F, 0x40), compact_tariff=0x41)
    + _formats(
        listed=False,
        maximum_flow=0x46,
        daily_redundant_tariff=(0x47, 0x48),
        monthly=0x49,
        daily=0x4A,
        daily_extended=(0x57, 0x58),
        monthly_extended=(0x59, 0x5A),
    ),
)

MODULES = (
    FAMILY,
    CMI4110,
    Module(
        key="cmi4111",
        model="CMi4111",
        flags=(UNREACHABLE_FLAG,),  # Its error flags hold installation settings too.
        interpret=_read_false_errors,
        settings=CMI4130_COMMANDS,
        formats=_usual_formats(0x05)
        + _formats(
            heat_cooling=0x0A, simple_billing=0x0B, plausibility_check=0x0C, monitoring=0x0D
        ),
    ),
    Module(
        key="cmi4130",
        model="CMi4130",
        flags=(UNREACHABLE_FLAG, ANY_ERROR),
        settings=CMI4130_COMMANDS,
        formats=_usual_formats(0x0F) + _formats(heat_cooling=0x14),
    ),
    Module(
        key="cmi4140",
        model="CMi4140",
        flags=(UNREACHABLE_FLAG, ANY_ERROR),
        settings=CMI4140_COMMANDS,
        formats=_usual_formats(0x15)
        + _formats(
            heat_cooling=0x1A,
            heat_intelligence=0x1B,
            pulse=(0x1C, 0x1D),
            scheduled_extended_plus=(0x3B, 0x3C),
            pulse_extended=(0x4D, 0x4E),
            dr0=0x4F,
        )
        + _formats(listed=False, daily_extended=(0x51, 0x52), maximum_flow=0x53),
    ),
    Module(
        key="cmi4160",
        model="CMi4160",
        flags=(UNREACHABLE_FLAG, *SHARKY_FLAGS),
        settings=CMI4130_COMMANDS,
        formats=_usual_formats(0x1E)
        + _formats(heat_cooling=0x23, scheduled_extended_plus=(0x3D, 0x3E))
        + _formats(listed=False, maximum_flow=0x5D),
    ),
    # It takes downlinks, but their bytes are not known.
    Module(
        key="cmi4170",
        model="CMi4170",
        flags=(UNREACHABLE_FLAG, ANY_ERROR),
        formats=_usual_formats(0x24)
        + _formats(heat_cooling=0x29, engelmann=(0x2C, 0x2D), dr0=0x50),
    ),
)
