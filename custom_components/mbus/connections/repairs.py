"""Repair flows that all links share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import voluptuous as vol
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..readings.names import plain
from ..readings.numbers import amount
from .meter import OTHER_METER, Meter
from .totals import OFFSET_ADDED, UNEXPLAINED_STEP, Shown

type Fixes = dict[str, Callable[[Any], RepairsFlow]]


class MeterRepair[M: Meter](RepairsFlow, ABC):
    """A repair of one meter, with one form: the step `confirm`."""

    def __init__(self, meter: M) -> None:
        self.meter = meter

    async def async_step_init(self, user_input: object = None) -> RepairsFlowResult:
        """Home Assistant passes the repair's data here, which is no answer."""
        return await self.async_step_confirm()

    @abstractmethod
    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show the form."""


class MeterFix[M: Meter](MeterRepair[M]):
    """One whose form is always the same."""

    schema = vol.Schema({})

    @abstractmethod
    async def fix(self, answers: dict[str, Any]) -> tuple[str, dict[str, str]] | None:
        """Mend it, or give the cause and the placeholders of an error."""

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show the form until the fix works."""
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        if not issue or not self.meter.is_running:
            return self.async_abort(reason="outdated")
        error = None
        if user_input is not None and not (error := await self.fix(user_input)):
            self.meter.issues.clear(issue.translation_key or "")
            return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="confirm",
            data_schema=self.schema,
            errors={"base": error[0]} if error else None,
            description_placeholders=(issue.translation_placeholders or {})
            | (error[1] if error else {}),
        )


class ReplaceMeterFix(MeterFix[Meter]):
    """Take the meter that was heard in another's place."""

    def __init__(self, meter: Meter) -> None:
        super().__init__(meter)
        # The one that the person is shown, whatever is heard while the form is open.
        self._unique_id = meter.unique_id_of(meter.stranger) if meter.stranger else None

    async def fix(self, answers: dict[str, Any]) -> tuple[str, dict[str, str]] | None:
        """Replace it, unless the new one has entities of its own."""
        meter = self.meter
        others = (
            each for each in meter.context.entry.subentries.values() if each is not meter.subentry
        )
        if any(other.unique_id == self._unique_id for other in others):
            return "already_added", {}
        meter.replace(self._unique_id)
        return None


class TotalsChoice(MeterRepair[Meter]):
    """A list of totals, and a menu of what to do with them."""

    kind: str

    def _show(self, lines: Iterable[str], *options: str) -> RepairsFlowResult:
        if not (self.meter.is_running and (totals := "\n".join(f"- {line}" for line in lines))):
            return self.async_abort(reason="outdated")
        texts = {"name": plain(self.meter.subentry.title), "totals": totals}
        return self.async_show_menu(
            step_id="confirm", menu_options=options, description_placeholders=texts
        )

    def _line(self, shown: Shown, before: float, after: float) -> str:
        old, new = (amount(self.hass, each, shown.unit) for each in (before, after))
        return f"{plain(shown.name)}: {plain(old)} → {plain(new)}"

    def _end(self) -> RepairsFlowResult:
        # Home Assistant deletes the repair after this step. If more is to be asked, it returns.
        self.meter.issues.clear(self.kind)
        self.hass.loop.call_soon(self.meter.publish)
        return self.async_create_entry(data={})


class StepQuestion(TotalsChoice):
    """Ask whether held steps were use."""

    kind = UNEXPLAINED_STEP

    def __init__(self, meter: Meter) -> None:
        super().__init__(meter)
        # Those that the person is shown, whatever is heard while the dialog is open.
        self._asked = [
            (each, step) for each in meter.totals.questions if (step := each.total.question)
        ]

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show each step, and when it was first read."""
        lines = (
            f"{self._line(shown, shown.total.last.reading, step.reading)} ({_local(step.time)})"
            for shown, step in self._asked
        )
        return self._show(lines, "use", "reset")

    async def async_step_use(self, user_input: object = None) -> RepairsFlowResult:
        """Book the steps."""
        return self._answer(is_use=True)

    async def async_step_reset(self, user_input: object = None) -> RepairsFlowResult:
        """Book only what was counted after them."""
        return self._answer(is_use=False)

    def _answer(self, *, is_use: bool) -> RepairsFlowResult:
        still_open = [
            shown.key
            for shown, step in self._asked
            if shown.total.question == step and not shown.total.is_replaced
        ]
        if not (still_open and self.meter.is_running):
            return self.async_abort(reason="outdated")
        for key in still_open:
            self.meter.answer_step(key, is_use=is_use)
        return self._end()


class OffsetNotice(TotalsChoice):
    """Tell that sensors differ from the meter's display."""

    kind = OFFSET_ADDED

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show each sensor's state, and what it would be."""
        totals = self.meter.totals.unannounced
        lines = (self._line(each, each.total.value, each.total.last.reading) for each in totals)
        return self._show(lines, "match", "keep")

    async def async_step_match(self, user_input: object = None) -> RepairsFlowResult:
        """Show what the meter shows."""
        return self._settle(match_display=True)

    async def async_step_keep(self, user_input: object = None) -> RepairsFlowResult:
        """Count on."""
        return self._settle(match_display=False)

    def _settle(self, *, match_display: bool) -> RepairsFlowResult:
        if not self.meter.is_running:
            return self.async_abort(reason="outdated")
        self.meter.totals.settle_offsets(match_display=match_display)
        return self._end()


def _local(time: float) -> str:
    return f"{dt_util.as_local(dt_util.utc_from_timestamp(time)):%Y-%m-%d %H:%M}"


FIXES: Fixes = {
    OTHER_METER: ReplaceMeterFix,
    UNEXPLAINED_STEP: StepQuestion,
    OFFSET_ADDED: OffsetNotice,
}
