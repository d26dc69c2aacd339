"""What is stored of a bus and of each meter on it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Final

from homeassistant.const import CONF_DEVICE

from ...const import CONF_BAUD
from ...links.wired.master import Master, Target
from ...meters import PRODUCTS
from ...meters.product import STANDARD, Product
from ...protocol.address import Address
from ...protocol.telegram import Telegram
from ...readings.media import ELECTRICITY
from ...readings.names import medium_of

SUBENTRY_TYPE: Final = "wired_meter"

CONF_ALLOWANCE: Final = "allowance"  # Milliseconds, or None for what suits the port.
CONF_PRIMARY: Final = "primary"
CONF_SECONDARY: Final = "secondary"  # The selection's eight bytes in hex. Used if present.
CONF_POLL_INTERVAL: Final = "poll_interval"  # Seconds.
# A meter that was added by the first release has neither of these.
CONF_WAKE_UP: Final = "wake_up"  # That of an optical head by its name, or None.
CONF_RESET: Final = "application_reset"  # Before each read: its subcode in hex, "", or None.

BAUDS = STANDARD.bauds
DEFAULT_BAUD = 2400
SHORTEST_INTERVAL = 5
LONGEST_INTERVAL = 7 * 24 * 3600
MAINS_INTERVAL = 30
BATTERY_INTERVAL = 30 * 60
OPTICAL_INTERVAL = 6 * 3600  # Some meters promise only four optical reads a day.


def master_for(data: Mapping[str, Any]) -> Master:
    """The master of an entry's bus."""
    allowance = data.get(CONF_ALLOWANCE)
    return Master(
        data[CONF_DEVICE], data[CONF_BAUD], None if allowance is None else allowance / 1000
    )


def target_of(data: Mapping[str, Any], retry_delay: float) -> Target:
    """How to reach a subentry's meter."""
    secondary = data[CONF_SECONDARY] and Address.from_header(bytes.fromhex(data[CONF_SECONDARY]))
    wake_up = data.get(CONF_WAKE_UP)
    return Target(data[CONF_PRIMARY], secondary, data[CONF_BAUD], retry_delay, wake_up=wake_up)


def reading_target(data: Mapping[str, Any], product: Product, retry_delay: float) -> Target:
    """With all that the owner and the product want sent for a readout."""
    reset = data.get(CONF_RESET)
    if reset and not product.takes_reset_subcode:  # It was chosen for the meter before this one.
        reset = None
    return replace(
        target_of(data, retry_delay),
        reset=None if reset is None else bytes.fromhex(reset),
        readouts=product.readouts,
    )


def target_data(target: Target) -> dict[str, Any]:
    """The inverse of `target_of`."""
    return {
        CONF_PRIMARY: target.primary,
        CONF_SECONDARY: target.secondary and target.secondary.to_header().hex().upper(),
        CONF_BAUD: target.baud,
        CONF_WAKE_UP: target.wake_up,
    }


def default_interval(telegram: Telegram, target: Target) -> int:
    """Only an electricity meter surely has no battery."""
    if target.wake_up:
        return OPTICAL_INTERVAL
    is_on_mains = medium_of(telegram) == ELECTRICITY
    usual = MAINS_INTERVAL if is_on_mains else BATTERY_INTERVAL
    return PRODUCTS[telegram.product].poll_interval or usual
