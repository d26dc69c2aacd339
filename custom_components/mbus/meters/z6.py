"""Elster Z6, an encoder on gas and water meters' dials."""

from ..protocol.telegram import Telegram
from .product import Command, Flag, Product
from .standard_commands import SEND_DATA

_MEDIA = (0x03, 0x06, 0x07)
_VERSIONS = range(0x32, 0x3C)  # 5.0 to 5.9
_SERIALS = ("0C78", "0D78", "0E78")
_VOLUMES = ("0C13", "0C14", "0C15", "0C16", "0C17")


def _matches(telegram: Telegram) -> bool:
    # Five makers sell it among meters of their own, so the layout has to fit too.
    address = telegram.address
    headers = [record.meaning.header for record in telegram.records]
    return (
        address is not None
        and address.medium in _MEDIA
        and address.version in _VERSIONS
        and len(headers) == 2
        and headers[0] in _SERIALS
        and headers[1] in _VOLUMES
    )


Z6 = Product(
    key="z6",
    model="Z6",
    manufacturers=("ELS", "GWF", "KRO", "MEI", "SPX"),
    matches=_matches,
    flags=(Flag("problem", 0x02),),
    poll_interval=60,
    # It is deaf while it reads its dials.
    retry_delay=1.0,
    bauds=(300, 2400),
    service_mode=Command(SEND_DATA, bytes((0x0F, 0x07, 0x5F))),
)
