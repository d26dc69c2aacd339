"""How adding meters ends on every link: "Show in the energy dashboard", and a last page."""

import logging
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from homeassistant.config_entries import ConfigSubentryData, SubentryFlowResult
from homeassistant.core import callback
from homeassistant.data_entry_flow import FlowHandler, FlowResultType

from ..const import CONF_IDENTITY
from ..history.dashboard import Dashboard, DashboardError, Kind, async_read, has_dashboard
from ..protocol.telegram import Telegram
from ..readings.names import plain, word
from ..readings.numbers import amount
from ..user_input import InputError
from .dashboard_offer import Form, Offer
from .dashboard_source import main_of, sensor_names, source_of
from .flows import Answers, MeterFlow, show_form
from .hub import running_meters
from .identity import free_identity
from .meter import Meter
from .wishes import CONF_DASHBOARD

_LOGGER = logging.getLogger(__name__)

type NewMeter = tuple[ConfigSubentryData, Telegram | None]
type Wishes = Mapping[str, Mapping[str, Any]]  # By the key of an offer.

_MOST_LINES = 20


class DashboardSteps(FlowHandler[Any, Any, Any]):
    """The step comes before the meters exist, so its answers are stored with them as wishes."""

    _form: Form
    _end: Callable[[Wishes], Any]
    _is_by_hand = False  # The dashboard's settings cannot be reached.
    _last_page: tuple[dict[str, str], list[str]] | None = None  # Its texts, and the identities.

    async def offer_dashboard(
        self, meters: Sequence[NewMeter], add: Callable[[list[ConfigSubentryData]], Any]
    ) -> Any:
        """Ask, and end with `add`, which gets the meters with the answers in their data."""
        by_key = {data["data"][CONF_IDENTITY]: data for data, _ in meters}

        def end(wishes: Wishes) -> Any:
            ready = []
            for key, meter in by_key.items():
                # Another dialog may have added a meter while this step was open.
                identity = free_identity(self.hass, meter["unique_id"] or key)
                own = {CONF_IDENTITY: identity, **wishes.get(key, {})}
                ready.append(meter | {"data": {**meter["data"], **own}})
            identities = [each["data"][CONF_IDENTITY] for each in ready]
            return self._with_last_page(add(ready), identities, wishes)

        offers = [
            Offer.of_new(data["data"][CONF_IDENTITY], data["title"], telegram)
            for data, telegram in meters
        ]
        return await self._ask(offers, await self._async_dashboard(), end)

    async def offer_first_meter(self, kind: Kind, create: Callable[[dict[str, Any]], Any]) -> Any:
        """For a connection that adds its meters by itself. `create` gets the entry's options."""
        offer = Offer("first", word(self.hass, "first_meter_heard"), kind, may_have_past=False)

        def end(wishes: Wishes) -> Any:
            return create(dict(wishes.get(offer.key, {})))

        return await self._ask([offer], await self._async_dashboard(), end)

    async def async_step_show_in_dashboard(self, user_input: Answers | None = None) -> Any:
        """Ask which meters to show, and whether to import their history."""
        fault = None
        if user_input is not None:
            try:
                wishes = self._form.wishes(user_input)
            except InputError as error:
                fault = error
            else:
                return self._end(wishes)
        remark = word(self.hass, "gas_or_heat") if self._form.has_clash else ""
        fields = self._form.fields
        return show_form(self, "show_in_dashboard", fields, user_input, fault, remark=remark)

    @callback
    def async_remove(self) -> None:
        """Fill the last page: only now do the meters exist, and it has not been sent yet."""
        super().async_remove()
        if self._last_page:
            texts, identities = self._last_page
            meters = {meter.identity: meter for meter in running_meters(self.hass)}
            lines = [self._line(meters[each]) for each in identities if each in meters]
            texts["meters"] = "\n".join(lines[:_MOST_LINES] + ["- …"] * (len(lines) > _MOST_LINES))

    async def _async_dashboard(self) -> Dashboard | None:
        if not has_dashboard(self.hass):
            return None
        try:
            return await async_read(self.hass)
        except DashboardError as error:
            _LOGGER.warning("The energy dashboard's settings cannot be read: %s", error)
            self._is_by_hand = True
            return None

    async def _ask(
        self, offers: Sequence[Offer], dashboard: Dashboard | None, end: Callable[[Wishes], Any]
    ) -> Any:
        if not dashboard:
            return end({})
        self._form, self._end = Form(self.hass, offers, dashboard), end
        return await self.async_step_show_in_dashboard() if self._form.fields else end({})

    def _with_last_page(self, result: Any, identities: list[str], wishes: Wishes) -> Any:
        if result["type"] is FlowResultType.CREATE_ENTRY and identities:
            result["description"] = self._outcome(wishes)
            result["description_placeholders"] = self._last_texts(identities)
        return result

    def _outcome(self, wishes: Wishes) -> str:
        if any(CONF_DASHBOARD in wish for wish in wishes.values()):
            return "meters_shown"
        return "pick_by_hand" if self._is_by_hand else "meters_ready"

    def _last_texts(self, identities: list[str]) -> dict[str, str]:
        self._last_page = {"meters": ""}, identities
        return self._last_page[0]

    def _line(self, meter: Meter) -> str:
        """A link to the device, and its reading to compare with the meter's display."""
        title, total = plain(meter.subentry.title), main_of(meter).total
        line = f"- [{title}](/config/devices/device/{meter.device.id})" if meter.device else title
        if total and (value := meter.readings[total.key].value) is not None:
            line += f": **{amount(self.hass, value, total.unit)}**"
        elif not meter.last_seen:
            line += f": {word(self.hass, 'no_reading_yet')}"
        if self._is_by_hand and (source := source_of(meter)):
            line += f" ({plain(sensor_names(meter, source))})"
        return line


class DashboardMeterFlow[M: Meter](MeterFlow[M], DashboardSteps):
    """A link's meter flow ends with `offer_meters`, and has `dashboard` in its menu."""

    async def offer_meters(self, meters: Sequence[NewMeter]) -> SubentryFlowResult:
        """Add meters, after the step."""
        new = [meter for meter in meters if meter[0]["unique_id"] not in self.added]
        result: SubentryFlowResult = await self.offer_dashboard(new, self.add_meters)
        return result

    async def async_step_dashboard(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """The same offer, for a meter that was added before."""

        def end(wishes: Wishes) -> SubentryFlowResult:
            meter = self.meter
            data = {**meter.subentry.data, **wishes.get(meter.identity, {})}
            self.hass.config_entries.async_update_subentry(
                self._get_entry(), meter.subentry, data=data
            )
            texts = self._last_texts([meter.identity])
            return self.async_abort(reason=self._outcome(wishes), description_placeholders=texts)

        dashboard = await self._async_dashboard()
        self._is_by_hand = not dashboard
        offers = [Offer.of_added(self.meter, dashboard)] if dashboard else []
        result: SubentryFlowResult = await self._ask(offers, dashboard, end)
        return result
