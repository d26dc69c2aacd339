"""What only the owner knows: what a meter measures, and what one of its pulses stands for."""

from typing import Any

import voluptuous as vol
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import Platform
from homeassistant.helpers import selector

from ..const import CONF_MEDIUM, CONF_PULSES
from ..readings.latest import Reading
from ..readings.media import MEDIUM_CODES, medium_name
from ..readings.names import plain, word
from ..readings.pulse_size import QUANTITY_OF, UNITS, PulseSize, counters
from ..readings.pulses import only_counts
from ..user_input import InputError
from .flows import Answers, MeterFlow, one_of, options_of, show_form
from .meter import Meter

_COUNTER, _NUMBER, _UNIT = "counter", "number", "unit"
_NOTHING = "nothing"
_SMALLEST, _LARGEST = 0.000001, 1_000_000


_SIZE = {
    vol.Required(CONF_MEDIUM): one_of([*QUANTITY_OF, _NOTHING], "pulse_medium"),
    vol.Optional(_NUMBER): selector.NumberSelector(
        selector.NumberSelectorConfig(step="any", mode=selector.NumberSelectorMode.BOX)
    ),
    vol.Optional(_UNIT): one_of(UNITS, "pulse_unit"),
}


class MediumSteps[M: Meter](MeterFlow[M]):
    """A link's meter flow has `medium_options` in its menu."""

    _counter = ""

    @property
    def medium_options(self) -> list[str]:
        """The steps that suit this meter."""
        if not self.is_loaded:
            return []
        return ["medium", "pulses"] if self._counters() else ["medium"]

    async def async_step_medium(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Ask what it measures."""
        if user_input is not None:
            return self._store({}, user_input[CONF_MEDIUM])
        fields = {vol.Required(CONF_MEDIUM): one_of(MEDIUM_CODES, "medium")}
        present = medium_name(self.meter.medium)
        shown = {CONF_MEDIUM: present} if present in MEDIUM_CODES else None
        return show_form(self, "medium", fields, shown, name=plain(self.subentry.title))

    async def async_step_pulses(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Ask which counter, if there are several."""
        labels = {key: self._counter_label(reading) for key, reading in self._counters().items()}
        if user_input is None and len(labels) != 1:
            config = selector.SelectSelectorConfig(options=options_of(labels))
            fields = {vol.Required(_COUNTER): selector.SelectSelector(config)}
            return show_form(self, "pulses", fields)
        self._counter = user_input[_COUNTER] if user_input else next(iter(labels))
        return await self.async_step_pulse_size()

    async def async_step_pulse_size(self, user_input: Answers | None = None) -> SubentryFlowResult:
        """Ask what one pulse stands for."""
        meter = self.meter
        sizes = dict(meter.subentry.data.get(CONF_PULSES, {}))
        before = sizes.pop(self._counter, None)
        if user_input is None:
            return show_form(self, "pulse_size", _SIZE, before)
        try:
            size = _size_of(user_input)
        except InputError as fault:
            return show_form(self, "pulse_size", _SIZE, user_input, fault)
        if size:
            sizes[self._counter] = size._asdict()
        medium = size.medium if size and self._is_main_reading() else None
        result = self._store({CONF_PULSES: sizes}, medium)
        meter.context.store.save_now()  # Or a power cut would give earlier pulses the new size.
        # The size applies from the next telegram, for which a wired meter can be asked.
        refresh = meter.async_refresh()
        self._get_entry().async_create_background_task(self.hass, refresh, "M-Bus pulse size")
        return result

    def _counters(self) -> dict[str, Reading]:
        meter = self.meter
        sizes = meter.subentry.data.get(CONF_PULSES, {})
        return counters(meter.readings, sizes, medium_name(meter.medium))

    def _is_main_reading(self) -> bool:
        """The first input of a device that only counts says what kind of meter that device is."""
        counter = self._counters().get(self._counter)
        is_first = counter is not None and not counter.meaning.subunit
        return is_first and only_counts(each.meaning for each in self.meter.readings.values())

    def _counter_label(self, reading: Reading) -> str:
        sensor = self.meter.registry_entry(Platform.SENSOR, reading.meaning.key)
        name = sensor and (sensor.name or sensor.original_name)
        parts = (name, reading.value, reading.meaning.unit)
        return " ".join(str(part) for part in parts if part is not None)

    def _store(self, changes: dict[str, Any], medium: str | None) -> SubentryFlowResult:
        """A title that begins with the kind of meter follows a new medium."""
        title = self.subentry.title
        if medium:
            changes[CONF_MEDIUM] = MEDIUM_CODES[medium]
            was = word(self.hass, f"medium_{medium_name(self.meter.medium)}")
            if title.startswith(f"{was} "):
                title = word(self.hass, f"medium_{medium}") + title.removeprefix(was)
        return self.async_update_and_abort(
            self._get_entry(), self.subentry, title=title, data_updates=changes
        )


def _size_of(answers: Answers) -> PulseSize | None:
    if (medium := answers[CONF_MEDIUM]) == _NOTHING:
        return None
    number, unit = answers.get(_NUMBER, 0), answers.get(_UNIT)
    if not _SMALLEST <= number <= _LARGEST:
        raise InputError("pulse_number_invalid")
    if unit is None or UNITS[unit].quantity != QUANTITY_OF[medium]:
        raise InputError("pulse_unit_invalid")
    return PulseSize(medium, number, unit)
