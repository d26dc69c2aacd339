"""Downlink commands: `00`, a type, a length and a value."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date, time
from enum import StrEnum, auto
from typing import Any

from ..errors import CommandError


class Control(StrEnum):
    """What kind of value a command takes."""

    CHOICE = auto()  # One of `options`.
    SWITCH = auto()  # A bool.
    NUMBER = auto()  # A whole number within `limits`.
    BUTTON = auto()  # None.
    TIME = auto()
    DATE = auto()


_YEARS = range(2000, 2100)
_TYPES: dict[Control, type] = {
    Control.CHOICE: str,
    Control.SWITCH: bool,
    Control.NUMBER: int,
    Control.BUTTON: type(None),
    Control.TIME: time,
    Control.DATE: date,
}


@dataclass(frozen=True, kw_only=True)
class DownlinkCommand:
    """Something that a module can be told. It never answers. `name` is stored."""

    name: str
    code: int
    control: Control
    pack: Callable[[Any], bytes]
    options: tuple[str, ...] = ()
    limits: tuple[int, int] | None = None
    unit: str | None = None
    scheduled_values: tuple[int, ...] = ()  # If any, scheduled formats allow no others.
    is_risky: bool = False  # No downlink undoes it, so its entity starts disabled.
    # Whether hearing it twice is harmless. Servers may repeat a confirmed downlink.
    is_repeatable: bool = True
    # Whether no manual or capture shows how this value is encoded.
    is_unconfirmed: Callable[[Any], bool] = lambda _: False

    def encode(
        self, value: object = None, *, scheduled: bool = False, confirm: bool = False
    ) -> bytes:
        """The downlink's payload, or `CommandError`.

        `scheduled` is that of the module's present format. `confirm` is a person's consent to
        an unconfirmed encoding.
        """
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        self._check(value, scheduled)
        if self.is_unconfirmed(value) and not confirm:
            raise CommandError("command_unconfirmed", command=self.name)
        data = self.pack(value)
        return bytes((0, self.code, len(data))) + data

    def _check(self, value: Any, scheduled: bool) -> None:
        facts = {"command": self.name, "value": value}
        has_right_type = type(value) is _TYPES[self.control]
        if not has_right_type or (self.control is Control.DATE and value.year not in _YEARS):
            raise CommandError("command_value_invalid", **facts)
        if self.options and value not in self.options:
            raise CommandError("command_value_unknown", **facts, allowed=", ".join(self.options))
        if scheduled and self.scheduled_values and value not in self.scheduled_values:
            allowed = ", ".join(map(str, self.scheduled_values))
            raise CommandError("command_value_scheduled", **facts, allowed=allowed)
        if self.limits and not self.limits[0] <= value <= self.limits[1]:
            least, most = self.limits
            raise CommandError("command_value_range", **facts, minimum=least, maximum=most)


def _number(size: int) -> Callable[[int], bytes]:
    """Low byte first, in sign and magnitude: not two's complement."""
    sign = 1 << 8 * size - 1
    return lambda value: (abs(value) | sign * (value < 0)).to_bytes(size, "little")


def message_format(first_bytes: Mapping[str, int]) -> DownlinkCommand:
    """The command that chooses among these formats."""
    return DownlinkCommand(
        name="message_format",
        code=0x07,
        control=Control.CHOICE,
        pack=lambda name: bytes((first_bytes[name],)),
        options=tuple(first_bytes),
    )


# Unlocking in the maker's app takes the module's product access key.
_LOCK = DownlinkCommand(
    name="configuration_lock",
    code=0x05,
    control=Control.SWITCH,
    pack=lambda locked: b"\x00" if locked else b"\x01",
    is_risky=True,
)
# Turning it off ends the battery guarantee for good.
_ECO_MODE = DownlinkCommand(
    name="eco_mode",
    code=0x0F,
    control=Control.SWITCH,
    pack=lambda on: b"\x01" if on else b"\x00",
    is_risky=True,
)
_INTERVAL = DownlinkCommand(
    name="transmit_interval",
    code=0x06,
    control=Control.NUMBER,
    pack=_number(2),
    limits=(5, 1440),
    unit="min",
    scheduled_values=(60, 120, 180, 240, 360, 480, 720, 1440),
)
_SHIFT_CLOCK = DownlinkCommand(
    name="shift_clock",
    code=0x13,
    control=Control.NUMBER,
    pack=_number(4),
    limits=(-0x7FFFFFFF, 0x7FFFFFFF),
    unit="s",
    is_repeatable=False,
)

CMI4110_COMMANDS = (
    _LOCK,
    _ECO_MODE,
    replace(_INTERVAL, scheduled_values=()),  # Its schedule follows the daily maximum.
    DownlinkCommand(
        name="daily_maximum",
        code=0x21,
        control=Control.NUMBER,
        pack=_number(1),
        limits=(1, 255),
        scheduled_values=(1, 2, 3, 4, 6, 8, 12, 24),
    ),
    replace(
        _SHIFT_CLOCK,
        pack=_number(2),
        limits=(-0x7FFF, 0x7FFF),
        unit="min",
        is_unconfirmed=lambda minutes: minutes < 0,
    ),
    # The manual does not say whether these two are binary or BCD. Its one example is binary.
    DownlinkCommand(
        name="set_time",
        code=0x11,
        control=Control.TIME,
        pack=lambda clock: bytes((clock.hour, clock.minute)),
        is_repeatable=False,
        is_unconfirmed=lambda _: True,
    ),
    DownlinkCommand(
        name="set_date",
        code=0x12,
        control=Control.DATE,
        pack=lambda day: bytes((day.year - _YEARS.start, day.month, day.day)),
        is_repeatable=False,
        is_unconfirmed=lambda _: True,
    ),
)

# The CMi4111 and CMi4160 have the same.
CMI4130_COMMANDS = (
    _LOCK,
    _ECO_MODE,
    _INTERVAL,
    _SHIFT_CLOCK,
    DownlinkCommand(
        name="utc_offset",
        code=0x17,
        control=Control.NUMBER,
        pack=_number(2),
        limits=(-720, 840),  # The world's time zones; the manuals give no range.
        unit="min",
    ),
    DownlinkCommand(
        name="reboot",
        code=0x22,
        control=Control.BUTTON,
        pack=lambda _: b"\x9e\x75",
        is_repeatable=False,
    ),
)

CMI4140_COMMANDS = tuple(
    replace(command, limits=(10, 1440)) if command is _INTERVAL else command
    for command in CMI4130_COMMANDS
)
