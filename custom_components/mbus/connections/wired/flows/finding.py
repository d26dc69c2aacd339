"""The steps that find meters on a bus: for a new bus, for more meters, and for a replacement."""

import asyncio
from abc import abstractmethod
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from typing import Any

import voluptuous as vol
from homeassistant.data_entry_flow import FlowHandler
from homeassistant.helpers import selector

from ....links.link import LinkError
from ....links.wired import scan
from ....links.wired.last_resorts import Outcome, find_lone_meter, try_last_resorts
from ....links.wired.master import Master
from ....protocol.frames import ANYONE, MAX_PRIMARY
from ....readings.names import meter_label, word
from ....user_input import InputError, parse_id
from ...flows import Answers, show_form
from ..candidates import Candidate

type Scan = Callable[[Master], Awaitable[scan.ScanResult]]

WAYS_TO_FIND = ["search", "scan_primary", "by_hand"]
_BY_HAND = {
    vol.Optional("id"): selector.TextSelector(),
    vol.Optional("address"): selector.NumberSelector(
        selector.NumberSelectorConfig(min=0, max=ANYONE, mode=selector.NumberSelectorMode.BOX)
    ),
}


class FindingSteps(FlowHandler[Any, Any, Any]):
    """A scan with a progress bar, then the meters to tick."""

    picks_one = False
    other_ways: tuple[str, ...] = ()  # More steps to offer when nothing was found.

    _scan: asyncio.Task[scan.ScanResult] | None = None
    _last_scan = ""
    _result = scan.ScanResult()
    _fault: LinkError | None = None
    _candidates: dict[str, Candidate]

    @abstractmethod
    def bus(self) -> AbstractAsyncContextManager[Master]:
        """The master, for the time of one scan."""

    def is_offered(self, candidate: Candidate) -> bool:
        """Whether a meter that was found can be picked."""
        return True

    @abstractmethod
    async def finish(self, picked: list[Candidate]) -> Any:
        """End the flow."""

    async def async_step_search(self, user_input: Answers | None = None) -> Any:
        """Find meters by their ids."""
        return self._show_scan(
            "search", lambda master: scan.search(master, on_progress=self.async_update_progress)
        )

    async def async_step_last_resorts(self, user_input: Answers | None = None) -> Any:
        """Go on unasked, because the search has found nobody."""
        return self._show_scan(
            "last_resorts",
            lambda master: try_last_resorts(master, self._result, self.async_update_progress),
        )

    async def async_step_scan_primary(self, user_input: Answers | None = None) -> Any:
        """Try every primary address."""
        return self._show_scan(
            "scan_primary",
            lambda master: scan.scan_primary(master, on_progress=self.async_update_progress),
        )

    async def async_step_by_hand(self, user_input: Answers | None = None) -> Any:
        """Ask for one meter's id or address."""
        try:
            if user_input is not None:
                return await self.finish([await self._find_one(user_input)])
        except (LinkError, InputError) as fault:
            return show_form(self, "by_hand", _BY_HAND, user_input, fault)
        return show_form(self, "by_hand", _BY_HAND)

    async def async_step_pick(self, user_input: Answers | None = None) -> Any:
        """Offer the meters that are new, all ticked."""
        if user_input is not None:
            keys = [user_input["meter"]] if self.picks_one else user_input["meters"]
            return await self.finish([self._candidates[key] for key in keys])
        options = [
            selector.SelectOptionDict(value=key, label=meter_label(self.hass, found.telegram))
            for key, found in self._candidates.items()
        ]
        field = (
            vol.Required("meter", default=options[0]["value"])
            if self.picks_one
            else vol.Required("meters", default=list(self._candidates))
        )
        config = selector.SelectSelectorConfig(
            options=options, multiple=not self.picks_one, mode=selector.SelectSelectorMode.LIST
        )
        return show_form(
            self,
            "pick_one" if self.picks_one else "pick",
            {field: selector.SelectSelector(config)},
            remark=self._remark(),
        )

    async_step_pick_one = async_step_pick

    async def async_step_none_found(self, user_input: Answers | None = None) -> Any:
        """Say what to check, and offer the other ways."""
        return self.async_show_menu(
            step_id="none_found",
            menu_options=[*WAYS_TO_FIND, *self.other_ways],
            description_placeholders={"remark": self._remark()},
        )

    def _show_scan(self, step: str, how: Scan) -> Any:
        """Closing the dialog cancels the task, which frees the bus."""
        if not self._scan:
            self._scan = self.hass.async_create_background_task(
                _run(self.bus(), how), "M-Bus scan", eager_start=False
            )
        if not self._scan.done():
            return self.async_show_progress(
                step_id=step, progress_action=step, progress_task=self._scan
            )
        task, self._scan, self._last_scan = self._scan, None, step
        try:
            self._result, self._fault = task.result(), None
        except LinkError as fault:
            self._result, self._fault = scan.ScanResult(), fault
        self._candidates = self._new_among(self._result)
        if step == "search" and not (self._result.found or self._fault):
            return self.async_show_progress_done(next_step_id="last_resorts")
        return self.async_show_progress_done(
            next_step_id="pick" if self._candidates else "none_found"
        )

    def _new_among(self, result: scan.ScanResult) -> dict[str, Candidate]:
        found = map(Candidate.of, result.found)
        return {one.unique_id: one for one in found if self.is_offered(one)}

    async def _find_one(self, answers: Answers) -> Candidate:
        typed, address = answers.get("id", "").strip(), answers.get("address")
        if bool(typed) == (address is not None):
            raise InputError("id_or_address")
        if address is None:
            meter_id = parse_id(typed)
            result = await _run(self.bus(), lambda master: scan.find_by_id(master, meter_id))
        elif address == ANYONE:
            result = await _run(self.bus(), find_lone_meter)
        elif address <= MAX_PRIMARY:
            result = await _run(
                self.bus(), lambda master: scan.scan_primary(master, [int(address)])
            )
        else:
            raise InputError("address_reserved")
        if new := self._new_among(result):
            return next(iter(new.values()))
        if result.found:
            raise InputError("not_offered")
        if result.clashes or result.noisy:
            raise LinkError("clash")
        raise LinkError("no_readings" if result.mute else "no_answer")

    def _remark(self) -> str:
        """What else the last scan showed."""
        result = self._result
        outcome = result if isinstance(result, Outcome) else Outcome()
        remarks = {
            "scan_dlms": outcome.is_dlms,
            "scan_talking": outcome.is_talking and not outcome.is_dlms,
            "scan_interrupted": self._fault is not None,
            "scan_noisy": result.noisy,
            "scan_only_known": bool(result.found) and not self._candidates,
            "scan_optical": any(one.target.wake_up for one in self._candidates.values()),
            "scan_by_id_only": self._last_scan == "search" and bool(result.found),
        }
        said = [word(self.hass, key) for key, holds in remarks.items() if holds]
        for key, places in (("scan_clashes", result.clashes), ("scan_mute", result.mute)):
            if places:
                said.append(f"{word(self.hass, key)} {', '.join(places)}")
        return "\n\n".join(said)


async def _run(bus: AbstractAsyncContextManager[Master], how: Scan) -> scan.ScanResult:
    """Is given the bus, because a flow cannot end from its progress step if there is none."""
    async with bus as master:
        return await how(master)
