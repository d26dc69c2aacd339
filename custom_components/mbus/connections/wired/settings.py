"""What is stored of a bus and of each meter on it."""

from collections.abc import Mapping
from typing import Any, Final

from homeassistant.const import CONF_DEVICE

from ...const import CONF_BAUD
from ...links.wired.master import Master, Target
from ...meters import PRODUCTS
from ...meters.product import STANDARD
from ...protocol.address import Address
from ...protocol.telegram import Telegram
from ...readings.media import ELECTRICITY
from ...readings.names import medium_of

SUBENTRY_TYPE: Final = "wired_meter"

CONF_ALLOWANCE: Final = "allowance"  # Milliseconds, or None for what suits the port.
CONF_PRIMARY: Final = "primary"
CONF_SECONDARY: Final = "secondary"  # The selection's eight bytes in hex. Used if present.
CONF_POLL_INTERVAL: Final = "poll_interval"  # Seconds.

BAUDS = STANDARD.bauds
DEFAULT_BAUD = 2400
SHORTEST_INTERVAL = 5
MAINS_INTERVAL = 30
BATTERY_INTERVAL = 30 * 60


def master_for(data: Mapping[str, Any]) -> Master:
    """The master of an entry's bus."""
    allowance = data.get(CONF_ALLOWANCE)
    return Master(
        data[CONF_DEVICE], data[CONF_BAUD], None if allowance is None else allowance / 1000
    )


def target_of(data: Mapping[str, Any], retry_delay: float) -> Target:
    """How to reach a subentry's meter."""
    secondary = data[CONF_SECONDARY] and Address.from_header(bytes.fromhex(data[CONF_SECONDARY]))
    return Target(data[CONF_PRIMARY], secondary, data[CONF_BAUD], retry_delay)


def target_data(target: Target) -> dict[str, Any]:
    """The inverse of `target_of`."""
    return {
        CONF_PRIMARY: target.primary,
        CONF_SECONDARY: target.secondary and target.secondary.to_header().hex().upper(),
        CONF_BAUD: target.baud,
    }


def default_interval(telegram: Telegram) -> int:
    """Only an electricity meter surely has no battery."""
    is_on_mains = medium_of(telegram) == ELECTRICITY
    usual = MAINS_INTERVAL if is_on_mains else BATTERY_INTERVAL
    return PRODUCTS[telegram.product].poll_interval or usual
