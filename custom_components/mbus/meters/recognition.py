"""Saying which telegrams are a product's, for `Product.matches`."""

from collections.abc import Callable, Container

from ..protocol.telegram import Telegram

ELECTRICITY = (0x02,)
WATER = (0x06, 0x07, 0x16)
HEAT = (0x04, 0x0A, 0x0B, 0x0C, 0x0D)
HEAT_AND_COOLING = (0x0D,)
ALLOCATOR = (0x08,)
SMOKE_ALARM = (0x1A,)
ROOM_SENSOR = (0x1B,)
ANY = range(256)


def sent_as(
    media: Container[int],
    versions: Container[int] = ANY,
    *,
    headers: tuple[str, ...] = (),
    by_radio: bool = False,
) -> Callable[[Telegram], bool]:
    """By medium and version. For each of `headers`, some record's header must start with it."""

    def matches(telegram: Telegram) -> bool:
        address = telegram.address
        if not address or address.medium not in media or address.version not in versions:
            return False
        return (telegram.is_radio or not by_radio) and (not headers or _has(telegram, headers))

    return matches


def _has(telegram: Telegram, starts: tuple[str, ...]) -> bool:
    sent = " " + " ".join([record.meaning.header for record in telegram.records])
    return all(f" {start}" in sent for start in starts)
