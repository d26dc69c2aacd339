"""Repair flows that all links share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import voluptuous as vol
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from .meter import OTHER_METER, Meter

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


FIXES: Fixes = {OTHER_METER: ReplaceMeterFix}
