"""How to reach one meter."""

from dataclasses import dataclass
from typing import NamedTuple

from ...protocol.address import Address
from ...protocol.frames import CI_SELECT, SELECTED, SND_NKE, SND_UD, long_frame, short_frame

ANY_DIGIT = "F"
ANY_BYTE = 0xFF
EVERYONE = Address(8 * ANY_DIGIT, 0xFFFF, ANY_BYTE, ANY_BYTE)
NOBODY = Address("EEEEEEEE", 0, 0, 0xFE)  # No maker has the code 0.


class WakeUp(NamedTuple):
    """How a meter behind an optical head is woken."""

    length: int  # In bytes of 55, sent without parity.
    greets: bool  # Whether SND_NKE follows.


# The names are stored. "short" suits Engelmann and Sensus, and "long" Diehl's Sharky and its kin.
WAKE_UPS = {"short": WakeUp(530, greets=True), "long": WakeUp(720, greets=False)}


@dataclass(frozen=True)
class Target:
    """A meter's address and the patience that it needs.

    `secondary` is used if given. It may hold wildcards, because some meters cannot be
    selected by the very address that they report.
    """

    primary: int | None = None
    secondary: Address | None = None
    baud: int | None = None  # None is the bus's.
    retry_delay: float = 0
    tries: int = 3
    wake_up: str | None = None  # A name in `WAKE_UPS`.
    reset: bytes | None = None  # The data of an application reset that goes before each read.
    # Commands, as CI and data, whose replies complete a readout.
    readouts: tuple[tuple[int, bytes], ...] = ()

    def __post_init__(self) -> None:
        if self.primary is None and self.secondary is None:
            raise ValueError("a target needs a primary or a secondary address")

    @property
    def link_address(self) -> int:
        """The A field of requests."""
        return SELECTED if self.secondary or self.primary is None else self.primary

    @property
    def greeting(self) -> bytes:
        """The frame after which the meter listens, starts afresh and expects the FCB set."""
        if self.secondary:
            return long_frame(SND_UD, SELECTED, CI_SELECT, self.secondary.to_header())
        return short_frame(SND_NKE, self.link_address)


def matches(mask: Address, address: Address) -> bool:
    """Whether a selection covers an address."""
    digits = zip(mask.id, address.id, strict=True)
    others = zip(mask.to_header()[4:], address.to_header()[4:], strict=True)
    return all(wanted in (ANY_DIGIT, digit) for wanted, digit in digits) and all(
        wanted in (ANY_BYTE, byte) for wanted, byte in others
    )
