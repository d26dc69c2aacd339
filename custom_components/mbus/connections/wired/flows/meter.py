"""Adding meters to a bus, changing one, and replacing one."""

from contextlib import AbstractAsyncContextManager, nullcontext

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    SubentryFlowResult,
)

from ....links.wired.master import Master
from ....meters.product import STANDARD
from ....readings.names import plain
from ....user_input import InputError
from ...dashboard_steps import DashboardMeterFlow
from ...flows import Answers, show_form
from ...medium_steps import MediumSteps
from ..candidates import Candidate
from ..meter import WiredMeter
from ..settings import CONF_POLL_INTERVAL, CONF_RESET, OPTICAL_INTERVAL, target_data
from . import meter_settings
from .finding import WAYS_TO_FIND, FindingSteps
from .sign_on import SignOnForm


class WiredMeterFlow(DashboardMeterFlow[WiredMeter], MediumSteps[WiredMeter], FindingSteps):
    """A scan here only adds: a meter that does not answer it stays."""

    _is_replacing = False
    _sign_on: SignOnForm | None = None

    async def async_step_user(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Offer the ways to find meters."""
        return self.async_show_menu(step_id="user", menu_options=WAYS_TO_FIND)

    async def async_step_reconfigure(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Offer what can be changed."""
        own_steps = ["sign_on"] if self.is_loaded and self.meter.offers.sign_on else []
        return self.async_show_menu(
            step_id="reconfigure",
            menu_options=[
                "settings",
                "dashboard",
                *own_steps,
                *self.medium_options,
                "new_address",
                "replace",
            ],
            description_placeholders={"name": plain(self.subentry.title)},
        )

    async def async_step_settings(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """How the meter is read."""
        subentry, fault = self.subentry, None
        if user_input is not None:
            try:
                changes = meter_settings.changes(user_input)
                return self.async_update_and_abort(
                    self._get_entry(), subentry, data_updates=changes
                )
            except InputError as error:
                fault = error
        fields = meter_settings.fields(self.meter.product if self.is_loaded else STANDARD)
        shown = user_input or meter_settings.shown(subentry.data)
        return show_form(self, "settings", fields, shown, fault)

    async def async_step_sign_on(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Tell a module its meter's password or key."""
        self._sign_on = form = self._sign_on or SignOnForm()
        if user_input is not None and await form.submit(self.meter, user_input):
            return self.async_abort(reason="sign_on_sent")
        return form.show(self, "sign_on", self.meter)

    async def async_step_new_address(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Find the same meter again, after somebody else gave it another address."""
        return self._offer_ways("new_address")

    async def async_step_replace(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Find the meter that has taken this one's place."""
        self._is_replacing = True
        return self._offer_ways("replace")

    def bus(self) -> AbstractAsyncContextManager[Master]:
        """The running master, which lets polls and commands go ahead of a scan."""
        return nullcontext(self.hub.link)

    def is_offered(self, candidate: Candidate) -> bool:
        """A replacement may have the old one's id: a module that was moved to a new meter does."""
        if self.source != SOURCE_RECONFIGURE:
            return candidate.unique_id not in self.added
        own = self._get_entry().subentries.get(self._reconfigure_subentry_id)
        is_same = own is not None and candidate.unique_id == own.unique_id
        return is_same or (self._is_replacing and candidate.unique_id not in self.added)

    async def finish(self, picked: list[Candidate]) -> SubentryFlowResult:
        """Add the meters, or put one in this one's place."""
        if self.source != SOURCE_RECONFIGURE:
            for candidate in filter(self.is_offered, picked):
                candidate.hand_over(self.hass)
            new = [(each.as_subentry(self.hass), each.telegram) for each in picked]
            return await self.offer_meters(new)
        [found], meter = picked, self.meter
        if not self.is_offered(found):  # The meters have changed while the dialog was open.
            return self.async_abort(reason="already_configured")
        if not self._is_replacing:
            meter.move_to(found.target)
            return self.async_abort(reason="moved")
        # Polls may have read the same meter since, and an older start would book that use again.
        if found.unique_id != meter.subentry.unique_id:
            found.hand_over(self.hass)
        data = target_data(found.target) | {CONF_RESET: None}
        if found.target.wake_up and not meter.target.wake_up:
            data[CONF_POLL_INTERVAL] = OPTICAL_INTERVAL
        meter.replace(found.unique_id, data)
        return self.async_abort(reason="replaced")

    def _offer_ways(self, step: str) -> SubentryFlowResult:
        self.picks_one = True
        return self.async_show_menu(
            step_id=step,
            menu_options=WAYS_TO_FIND,
            description_placeholders={"name": plain(self.meter.subentry.title)},
        )
