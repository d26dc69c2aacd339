"""How a product declares what it adds to the standard."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..protocol.address import Address
from ..protocol.envelope import Envelope
from ..protocol.telegram import Telegram
from .table import NO_ROWS, Table


class Flag(NamedTuple):
    """A named condition in the status byte, or in the record whose key is `source`."""

    name: str
    mask: int
    source: str | None = None
    equals: int | None = None  # Where the bits form a code. Otherwise any of them counts.
    is_detail: bool = False  # Of use to an installer only, so its entity starts disabled.

    def is_set(self, bits: int) -> bool:
        """Whether the condition holds."""
        masked = bits & self.mask
        return masked != 0 if self.equals is None else masked == self.equals


STATUS_FLAGS = (
    Flag("problem", 0x1A),
    Flag("power_low", 0x04),
    Flag("busy", 0x03, equals=1, is_detail=True),
    Flag("application_error", 0x03, equals=2, is_detail=True),
    Flag("alarm", 0x03, equals=3, is_detail=True),
    Flag("permanent_error", 0x08, is_detail=True),
    Flag("temporary_error", 0x10, is_detail=True),
)
# Any bit of the error record, which some meters always mark as a value in error state.
USUAL_FLAGS = (
    *STATUS_FLAGS,
    Flag("problem", -1, "error_flags"),
    Flag("problem", -1, "error_flags_error"),
)
SIGN_ON_REFUSED = "sign_on_refused"


class Command(NamedTuple):
    """The CI field and user data of a wired command."""

    ci: int
    data: bytes = b""


@dataclass(frozen=True, kw_only=True)
class Switch:
    """Something that a wired meter turns on and off, and reports in the record `source`."""

    key: str
    source: str
    state: Callable[[int], bool | None]
    command: Callable[[bool], Command]
    # What it was last asked for, where it keeps a request that it could not carry out.
    requested: Callable[[int], bool | None] = lambda _: None
    is_mains: bool = False  # So it is moved only in a meter that is known to be the right one.
    rest: float = 0  # Seconds that it needs between two changes.
    confirm_within: float = 5
    causes: tuple[str, ...] = ()  # Flags that explain a failure, the most telling first.


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A setting that a wired meter takes but does not report."""

    key: str
    commands: Mapping[str, Command]
    fails_with: str | None = None  # The flag that a refusal sets.


@dataclass(frozen=True, kw_only=True)
class Order:
    """A wired command that takes values. Its key and its fields' names become an action's."""

    key: str
    start: Command  # Each field's bytes follow its data.
    fields: Mapping[str, Callable[[str, object], bytes]]  # See packing.py.
    is_setting: bool = False  # It lasts, and so is for administrators.
    fails_with: str | None = None  # The flag that a refusal sets.
    changes_sign_on: bool = False  # So a request that the meter has refused may now succeed.

    def command(self, values: Mapping[str, object]) -> Command:
        """Raises `CommandError` for a value that must not be sent."""
        packed = (pack(name, values[name]) for name, pack in self.fields.items())
        return Command(self.start.ci, self.start.data + b"".join(packed))


class SignOn(NamedTuple):
    """How a module is told the secrets with which it signs on to its meter."""

    password: Callable[[str], Command]
    key: Callable[[bytes], Command]


class FactoryReset(NamedTuple):
    """The command, and how the meter is reached after it."""

    command: Command
    primary: int
    baud: int


@dataclass(frozen=True, kw_only=True)
class Product:
    """One product or family. `key` is stored, so it never changes."""

    key: str
    model: str | None = None
    maker: str | None = None  # Where it sends another's letters.
    # The makers' letters under which to try `matches`.
    manufacturers: tuple[str, ...] = ()
    matches: Callable[[Telegram], bool] = lambda _: False
    meanings: Table = NO_ROWS
    interpret: Callable[[Telegram], None] = lambda _: None  # For what a table cannot say.
    months: range = range(0)  # The storage numbers of undated months' ends, newest first.
    adds_rates: bool = True  # False where the sum of its rates may not be its total.
    medium: int | None = None  # Where the medium byte misleads.
    flags: tuple[Flag, ...] = USUAL_FLAGS
    # Whether a telegram holds all that the meter now sends, so that any other reading is gone.
    is_complete: Callable[[Telegram], bool] = lambda _: False

    # By radio, for telegrams that the standard alone would not read, or would misread:
    claims: Callable[[Envelope], bool] | None = None  # By the clear headers, in place of `matches`.
    listed_as: Callable[[Envelope], Address] = lambda envelope: envelope.address
    unpack: Callable[[Envelope, bytes | None], Telegram] | None = None  # Is given the key.
    factory_key: bytes | None = None  # Tried where no key is given.

    # On a wire:
    poll_interval: int | None = None
    retry_delay: float = 0
    readouts: tuple[Command, ...] = ()  # Sent after each readout, and answered with more data.
    changes_id: bool = False  # By itself, so it is looked for when it falls silent.
    # A meter can look like it, so what follows counts only once it has sent its `module_id`.
    is_module: bool = False
    switches: tuple[Switch, ...] = ()
    choices: tuple[Choice, ...] = ()
    orders: tuple[Order, ...] = ()
    bauds: tuple[int, ...] = (300, 600, 1200, 2400, 4800, 9600, 19200, 38400)
    takes_reset_subcode: bool = True  # False where one may restore the factory settings.
    clear_flags: Command | None = None  # Where error flags stay set until then.
    sign_on: SignOn | None = None
    factory_reset: FactoryReset | None = None
    service_mode: Command | None = None  # Heard only at the address that anyone answers.


STANDARD = Product(key="standard")
