"""Repair flows of wired meters."""

from homeassistant.components.repairs import RepairsFlowResult

from ....meters.product import SIGN_ON_REFUSED
from ...flows import Answers
from ...repairs import Fixes, MeterRepair
from ..meter import WiredMeter
from .sign_on import SignOnForm


class SignOnFix(MeterRepair[WiredMeter]):
    """Ask for the password. The repair returns if the meter refuses the new one too."""

    def __init__(self, meter: WiredMeter) -> None:
        super().__init__(meter)
        self._form = SignOnForm()

    async def async_step_confirm(self, user_input: Answers | None = None) -> RepairsFlowResult:
        """Show the form until all is sent."""
        if not self.meter.is_running:
            return self.async_abort(reason="outdated")
        if user_input is not None and await self._form.submit(self.meter, user_input):
            self.meter.issues.clear(SIGN_ON_REFUSED)  # So that a flag that stays raises it anew.
            return self.async_create_entry(data={})
        return self._form.show(self, "confirm", self.meter)


FIXES: Fixes = {SIGN_ON_REFUSED: SignOnFix}
