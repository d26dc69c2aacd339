"""What the step "Show in the energy dashboard" offers and ticks, and what its answers mean."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import voluptuous as vol
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from ..history.dashboard import RIVALS, Dashboard, Kind
from ..protocol.telegram import Telegram
from ..readings.derived import with_derived
from ..readings.main import main_readings
from ..readings.media import medium_name
from ..readings.names import medium_of
from ..user_input import InputError
from .dashboard_source import is_shown, kind_of, source_of
from .flows import Answers, tick_list
from .hub import running_meters
from .meter import Meter
from .past_import import pasts_of
from .wishes import CONF_DASHBOARD, CONF_IMPORT_HISTORY, Role

SHOW = "show"
ONE_DEVICE = "one_device"


class Offer(NamedTuple):
    """A meter, as far as it is known."""

    key: str
    title: str
    kind: Kind | None
    is_heard: bool = True  # If not, it may be of any kind.
    may_have_past: bool = True

    @classmethod
    def of_new(cls, key: str, title: str, telegram: Telegram | None) -> Self:
        """By the one telegram that a dialog has seen."""
        if not telegram or medium_of(telegram) is None:
            return cls(key, title, None, is_heard=False)
        medium = medium_name(medium_of(telegram))
        records = with_derived(telegram, medium).records
        total = main_readings((each.meaning for each in records), medium).total
        kind = kind_of(medium, total)
        # A radio meter may take turns with several layouts.
        is_all = total and not (telegram.more_follows or telegram.is_radio)
        has_past = bool(telegram.dated_values()) or not is_all
        return cls(key, title, kind, may_have_past=bool(kind) and has_past)

    @classmethod
    def of_added(cls, meter: Meter, dashboard: Dashboard) -> Self:
        """One that the dashboard already shows has no kind to offer."""
        source = source_of(meter)
        kind = source.kind if source and not is_shown(meter, source, dashboard) else None
        may_have_past = not meter.telegrams or bool(pasts_of(meter))
        return cls(meter.identity, meter.subentry.title, kind, bool(meter.last_seen), may_have_past)


class Form:
    """The fields for some meters."""

    def __init__(self, hass: HomeAssistant, offers: Sequence[Offer], dashboard: Dashboard) -> None:
        self._offers = offers
        self._taken = dashboard.kinds
        self._awaited = _awaited_kinds(hass)
        fitting = [each for each in offers if each.kind and dashboard.takes(each.kind)]
        self._for_home = fitting + [each for each in offers if not each.is_heard]
        self._for_device = [each for each in fitting if each.kind in dashboard.device_kinds]
        self.has_clash = any(each.kind and not dashboard.takes(each.kind) for each in offers)

    @property
    def fields(self) -> dict[Any, Any]:
        """Empty if there is nothing to ask."""
        fields: dict[Any, Any] = {}
        if self._for_home:
            ticked = [each.key for each in self._for_home if self._is_obvious(each)]
            fields[vol.Optional(SHOW, default=ticked)] = _list(self._for_home)
        if self._for_device:
            fields[vol.Optional(ONE_DEVICE, default=[])] = _list(self._for_device)
        if any(each.may_have_past for each in self._offers):
            fields[vol.Optional(CONF_IMPORT_HISTORY, default=True)] = selector.BooleanSelector()
        return fields

    def wishes(self, answers: Answers) -> dict[str, dict[str, Any]]:
        """What to store with each meter, by its key. Raises `InputError`."""
        devices = answers.get(ONE_DEVICE, ())
        home = [key for key in answers.get(SHOW, ()) if key not in devices]
        chosen = {each.kind for each in self._offers if each.key in (*home, *devices)}
        if RIVALS.keys() <= chosen:
            raise InputError("gas_and_heat")
        in_home = Counter(each.kind for each in self._offers if each.key in home)
        wishes: dict[str, dict[str, Any]] = {each.key: {} for each in self._offers}
        for offer in self._offers:
            wish = wishes[offer.key]
            if offer.key in devices:
                wish[CONF_DASHBOARD] = Role.DEVICE.value
            elif offer.key in home:
                is_only = in_home[offer.kind] == 1 and self._is_free(offer.kind)
                wish[CONF_DASHBOARD] = (Role.ONLY if is_only else Role.HOME).value
            if offer.may_have_past and answers.get(CONF_IMPORT_HISTORY):
                wish[CONF_IMPORT_HISTORY] = True
        return wishes

    def _is_obvious(self, offer: Offer) -> bool:
        """Whether it can only be the home's meter. A gas meter has the first right to its place."""
        rivals = {offer.kind, Kind.GAS} if offer.kind is Kind.HEAT else {offer.kind}
        others = [each for each in self._for_home if each is not offer]
        is_alone = not any(each.kind in rivals or not offer.kind for each in others)
        return is_alone and self._is_free(offer.kind)

    def _is_free(self, kind: Kind | None) -> bool:
        """A meter that has not been heard may be of any kind that is taken."""
        taken = self._taken | self._awaited
        return not {kind, None} & taken if kind else not taken


def _awaited_kinds(hass: HomeAssistant) -> set[Kind | None]:
    """Of the meters that will join the dashboard as soon as they give a reading."""
    return {
        kind_of(medium_name(meter.medium), None)
        for meter in running_meters(hass)
        if meter.subentry.data.get(CONF_DASHBOARD) in (Role.ONLY, Role.HOME)
        # One that has turned out to be a room sensor will never join.
        and (not meter.last_seen or kind_of(medium_name(meter.medium), None))
    }


def _list(offers: Sequence[Offer]) -> selector.SelectSelector:
    return tick_list({each.key: each.title for each in offers})
