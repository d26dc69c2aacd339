"""Adding the meters that wmbusmeters has in its files."""

from pathlib import Path

import voluptuous as vol
from homeassistant.config_entries import SubentryFlowResult

from ....readings.names import plain, word
from ....user_input import InputError
from ...flows import Answers, show_form, tick_list
from ..keys import checked_key
from ..meter_files import FOLDER, FiledMeter, LeftOut, meter_files, read_meter_files
from .adding import METER, AddSteps
from .choosing import Choice, choice_of

# Any other cause is a key that is none.
_CAUSES = ("already_added", "id_ambiguous", "key_wrong")


class ImportSteps(AddSteps):
    """Show what the files hold, and go on as with meters that were picked."""

    _filed: dict[str, Choice]  # By unique id.
    _left_out: list[LeftOut]

    async def async_has_meter_files(self) -> bool:
        """Whether there is anything to import."""
        return bool(await self.hass.async_add_executor_job(meter_files, self._folder))

    async def async_step_import_wmbusmeters(
        self, user_input: Answers | None = None
    ) -> SubentryFlowResult:
        """Every meter is ticked at first."""
        if user_input is None:
            self._sort(await self.hass.async_add_executor_job(read_meter_files, self._folder))
        elif chosen := user_input[METER]:
            return await self.add_choices([self._filed[each] for each in chosen])
        lines = [
            f"- {plain(place)}: {word(self.hass, f'left_out_{cause}')}"
            for place, cause in self._left_out
        ]
        left_out = "\n".join([word(self.hass, "left_out"), "", *lines]) if lines else ""
        if not self._filed:
            texts = {"left_out": left_out}
            return self.async_abort(reason="nothing_to_import", description_placeholders=texts)
        labels = {
            name: each.label(self.hass, self.keys[name]) for name, each in self._filed.items()
        }
        fields = {vol.Optional(METER, default=list(labels)): tick_list(labels)}
        fault = None if user_input is None else InputError("nothing_ticked")
        return show_form(self, "import_wmbusmeters", fields, None, fault, left_out=left_out)

    @property
    def _folder(self) -> Path:
        return Path(self.hass.config.path(FOLDER))

    def _sort(self, found: list[FiledMeter | LeftOut]) -> None:
        self._filed, self._left_out = {}, []
        for each in found:
            if isinstance(each, LeftOut):
                self._left_out.append(each)
            elif cause := self._take(each):
                self._left_out.append(LeftOut(each.place, cause))

    def _take(self, meter: FiledMeter) -> str | None:
        """Gives the cause if it cannot be taken."""
        try:
            choice = choice_of(self.hub, meter.id)
            key = checked_key(meter.key, choice.heard, may_be_short=not choice.heard)
        except InputError as error:
            return error.cause if error.cause in _CAUSES else "key_invalid"
        if choice.unique_id in self._filed:
            return "twice"
        self._filed[choice.unique_id] = choice._replace(name=meter.name)
        self.keys[choice.unique_id] = key
        return None
