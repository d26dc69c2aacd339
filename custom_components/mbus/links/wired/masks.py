"""The selections by which a search tells meters apart, step by step."""

from ...protocol.address import Address
from .target import ANY_BYTE, ANY_DIGIT, matches

DIGITS = "0123456789ABCDE"
ID_LENGTH = 8
# Meters with one id are told apart by these bytes of the header: medium, maker, version.
_BYTE_STEPS = ((7, range(0x40)), (5, range(0x80)), (4, range(0xFF)), (6, range(0xFF)))
STEPS = ID_LENGTH + len(_BYTE_STEPS)


def narrower(mask: Address, step: int) -> list[Address]:
    """The masks that fix one more digit or byte, or none if that is fixed already.

    The last digit comes first, because the meters of a batch share their first digits.
    """
    if step < ID_LENGTH:
        at = ID_LENGTH - 1 - step
        digits = DIGITS if mask.id[at] == ANY_DIGIT else ""
        return [mask._replace(id=mask.id[:at] + digit + mask.id[at + 1 :]) for digit in digits]
    at, values = _BYTE_STEPS[step - ID_LENGTH]
    header = mask.to_header()
    if header[at] != ANY_BYTE:
        return []
    return [Address.from_header(header[:at] + bytes([one]) + header[at + 1 :]) for one in values]


def neighbour(mask: Address, address: Address, step: int) -> Address | None:
    """The mask of the next serial number, if that could hide behind this one.

    Zero bits win on the bus, so of two new meters that answer in step, only the even one shows.
    """
    masks = narrower(mask, step) if step < ID_LENGTH else []
    pairs = zip(masks[::2], masks[1::2], strict=False)
    return next((odd for even, odd in pairs if matches(even, address)), None)
