"""Adding meters to a bus, changing one, and replacing one."""

from contextlib import AbstractAsyncContextManager, nullcontext

import voluptuous as vol
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntryState,
    SubentryFlowResult,
)
from homeassistant.helpers import selector

from ....const import CONF_KEY
from ....links.wired.master import Master
from ....readings.names import plain
from ....user_input import InputError, parse_key
from ...dashboard_steps import DashboardMeterFlow
from ...flows import PASSWORD, Answers, show_form
from ...medium_steps import MediumSteps
from ..candidates import Candidate
from ..meter import WiredMeter
from ..settings import CONF_POLL_INTERVAL, SHORTEST_INTERVAL, target_data
from .finding import WAYS_TO_FIND, FindingSteps
from .sign_on import SignOnForm

_SETTINGS = {
    vol.Required(CONF_POLL_INTERVAL): selector.NumberSelector(
        selector.NumberSelectorConfig(
            min=SHORTEST_INTERVAL,
            max=7 * 24 * 3600,
            unit_of_measurement="s",
            mode=selector.NumberSelectorMode.BOX,
        )
    ),
    vol.Optional(CONF_KEY): PASSWORD,
}


class WiredMeterFlow(DashboardMeterFlow[WiredMeter], MediumSteps[WiredMeter], FindingSteps):
    """A scan here only adds: a meter that does not answer it stays."""

    _is_replacing = False
    _sign_on: SignOnForm | None = None

    async def async_step_user(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Offer the ways to find meters."""
        return self.async_show_menu(step_id="user", menu_options=WAYS_TO_FIND)

    async def async_step_reconfigure(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Offer what can be changed."""
        is_loaded = self._get_entry().state is ConfigEntryState.LOADED
        own_steps = ["sign_on"] if is_loaded and self.meter.offers.sign_on else []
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
        """The interval, and a key for the few wired meters that encrypt."""
        subentry = self.subentry
        if user_input is None:
            shown = {CONF_POLL_INTERVAL: subentry.data[CONF_POLL_INTERVAL]}
            return show_form(self, "settings", _SETTINGS, shown)
        changes: Answers = {CONF_POLL_INTERVAL: int(user_input[CONF_POLL_INTERVAL])}
        try:
            if typed := user_input.get(CONF_KEY):
                changes[CONF_KEY] = parse_key(typed).hex().upper()
        except InputError as fault:
            return show_form(self, "settings", _SETTINGS, user_input, fault)
        return self.async_update_and_abort(self._get_entry(), subentry, data_updates=changes)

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
        meter.replace(found.unique_id, target_data(found.target))
        return self.async_abort(reason="replaced")

    def _offer_ways(self, step: str) -> SubentryFlowResult:
        self.picks_one = True
        return self.async_show_menu(
            step_id=step,
            menu_options=WAYS_TO_FIND,
            description_placeholders={"name": plain(self.meter.subentry.title)},
        )
