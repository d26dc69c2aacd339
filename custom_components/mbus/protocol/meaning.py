"""What a record says, apart from its value."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from .values import Kind, Value, reader, scaled

INSTANTANEOUS = "instantaneous"
ERROR = "error"
FUNCTIONS = (INSTANTANEOUS, "maximum", "minimum", ERROR)

# Quantities that add up over a meter's life.
TOTALS = frozenset(
    {"energy", "cooling_energy", "reactive_energy", "apparent_energy"}
    | {"volume", "cooling_volume", "mass", "hca"}
)
_NO_TEMPERATURE = -127  # °C. What meters send for a sensor that is missing.


@dataclass(frozen=True, eq=False)
class Meaning:
    """Shared by all records with the same header. Vary one with `dataclasses.replace`."""

    quantity: str
    unit: str | None = None
    scale: Fraction = Fraction(1)  # One count, in `unit`.
    kind: Kind = Kind.SIGNED
    qualifiers: tuple[str, ...] = ()
    direction: str | None = None  # "import" or "export"
    phase: str | None = None
    function: str = INSTANTANEOUS
    storage: int = 0
    tariff: int = 0
    subunit: int = 0
    occurrence: int = 1
    obis: str | None = None
    label: str | None = None  # The meter's own words for the quantity.
    header: str = ""  # Empty for a value out of a maker's own layout.
    coding: int = 0  # The DIF's low nibble.
    is_translated: bool = False  # A product's table has changed what the header says.

    @cached_property
    def key(self) -> str:
        """Names the reading whatever its position, coding or scale. History hangs on it."""
        parts = (
            self.quantity,
            self.label and self.label.encode("latin-1", "replace").hex(),
            *self.qualifiers,
            self.direction,
            self.phase,
            self.tariff and f"tariff_{self.tariff}",
            self.storage and f"storage_{self.storage}",
            self.subunit and f"subunit_{self.subunit}",
            self.function != INSTANTANEOUS and self.function,
            self.occurrence > 1 and f"no_{self.occurrence}",
        )
        return "_".join(part for part in parts if part)

    @cached_property
    def sound_key(self) -> str:
        """The key that the reading has when it is not in error state."""
        return self.key.removesuffix(f"_{ERROR}")

    @property
    def method(self) -> tuple[int, Kind, Fraction, bool, bool]:
        """All that `read` depends on."""
        # A net register passes through -1 on its way down.
        is_total = self.quantity in TOTALS and "net" not in self.qualifiers
        return self.coding, self.kind, self.scale, is_total, self.unit == "°C"

    @cached_property
    def read(self) -> Callable[[bytes], Value]:
        """Turns a record's data into its value."""
        coding, kind, scale, is_total, is_celsius = self.method
        read = reader(coding, kind, scale, is_total=is_total)
        if is_celsius:
            return lambda data: None if (value := read(data)) == _NO_TEMPERATURE else value
        return read

    @property
    def is_whole(self) -> bool:
        """Whether it is more than one rate or phase, and less than both directions."""
        return not (self.tariff or self.phase or "net" in self.qualifiers)

    def counts_as(self, other: Meaning) -> bool:
        """Whether both are of one quantity that flows the same way. No direction is import."""
        return (self.quantity, self.subunit, self.direction == "export") == (
            other.quantity,
            other.subunit,
            other.direction == "export",
        )

    def of(self, count: int) -> int | float:
        """The exact value of so many counts."""
        return scaled(count, self.scale)
