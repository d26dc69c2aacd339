"""Repair flows of wireless meters."""

from typing import Any

import voluptuous as vol

from ....const import CONF_KEY
from ....user_input import InputError
from ...errors import explain
from ...flows import PASSWORD
from ...repairs import Fixes, MeterFix
from .. import telegram_faults
from ..keys import checked_key
from ..meter import WirelessMeter


class EnterKeyFix(MeterFix[WirelessMeter]):
    """Ask for the key."""

    schema = vol.Schema({vol.Required(CONF_KEY): PASSWORD})

    async def fix(self, answers: dict[str, Any]) -> tuple[str, dict[str, str]] | None:
        """Store it, if it fits."""
        try:
            self.meter.set_key(checked_key(answers[CONF_KEY], self.meter.heard))
        except InputError as fault:
            return explain(fault)
        return None


class DropKeyFix(MeterFix[WirelessMeter]):
    """Take clear telegrams."""

    async def fix(self, answers: dict[str, Any]) -> None:
        """Forget the key."""
        self.meter.set_key(None)


class AcceptCounterFix(MeterFix[WirelessMeter]):
    """Believe that the meter has started to count again."""

    async def fix(self, answers: dict[str, Any]) -> None:
        """Forget the old counter."""
        self.meter.accept_counter()


FIXES: Fixes = {
    telegram_faults.KEY_MISSING: EnterKeyFix,
    telegram_faults.KEY_REJECTED: EnterKeyFix,
    telegram_faults.NOT_ENCRYPTED: DropKeyFix,
    telegram_faults.OLD_COUNTER: AcceptCounterFix,
}
