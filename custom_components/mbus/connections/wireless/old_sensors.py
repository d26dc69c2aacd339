"""The totals that the wmbusmeters add-on made by MQTT discovery, and handing them to a meter."""

import re
from collections import defaultdict

from homeassistant.const import Platform
from homeassistant.core import CoreState, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ...readings.main import main_readings
from ...readings.media import medium_name
from ...user_input import InputError
from ..meter import Meter
from ..take_over import CONF_TAKE_OVER, TakeOver

NOT_TAKEN_OVER = "wireless_not_taken_over"

_ENERGIES = ("energy", "cooling_energy")
# By wmbusmeters' name of a field: our quantities, and the total's place among the main readings.
_TOTALS = {
    "total_m3": (("volume",), "total"),
    "total_volume_m3": (("volume",), "total"),
    "total_kwh": (_ENERGIES, "total"),
    "total_heating_kwh": (_ENERGIES, "total"),
    "total_energy_consumption_kwh": (_ENERGIES, "total"),
    "total_energy_production_kwh": (_ENERGIES, "export"),
    "total_cooling_kwh": (_ENERGIES, "cooling"),
    "current_consumption_hca": (("hca",), "total"),
    "current_hca": (("hca",), "total"),
}
_RATE = re.compile(r"_tariff_(\d+)")
# The id is as it was typed, and may go on with the maker, the version and the medium.
_UNIQUE_ID = re.compile(r"wmbusmeters_([0-9A-Fa-f]{8})[^_]*_(\w+)")


def old_totals(hass: HomeAssistant) -> defaultdict[str, dict[str, str]]:
    """By a meter's id: the field of each of its sensors, by entity id."""
    found: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for entity in er.async_get(hass).entities.values():
        is_sensor = (entity.domain, entity.platform) == (Platform.SENSOR, "mqtt")
        parts = _UNIQUE_ID.fullmatch(entity.unique_id) if is_sensor else None
        if parts and _RATE.sub("", parts[2]) in _TOTALS:
            found[parts[1].upper()][entity.entity_id] = parts[2]
    return found


class OldSensors:
    """Those that the person has chosen for one meter. They wait for its first reading."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._is_begun = False

    @callback
    def follow(self) -> None:
        """Called whenever the meter shows something new."""
        meter = self._meter
        if self._is_begun or CONF_TAKE_OVER not in meter.subentry.data:
            return
        # The recorder does nothing until Home Assistant has started.
        is_ready = meter.context.is_started and meter.hass.state is CoreState.running
        if is_ready and any(
            each.total and each.value is not None for each in meter.readings.values()
        ):
            self._is_begun = True
            meter.context.entry.async_create_task(meter.hass, self._take_over(), eager_start=False)

    async def _take_over(self) -> None:
        meter, taken, refused = self._meter, set(), []
        for old_id, field in meter.subentry.data[CONF_TAKE_OVER].items():
            if not (key := self._key_of(field)) or key in taken:
                refused.append(old_id)
                continue
            try:
                await TakeOver(meter, key, old_id).async_carry_out()
            except InputError as error:
                readings = [error.details.get(each) for each in ("old_reading", "new_reading")]
                refused.append(
                    f"{old_id} ({readings[0]} ≠ {readings[1]})" if readings[0] else old_id
                )
            else:
                taken.add(key)
        entry, subentry = meter.context.entry, meter.subentry
        if subentry.subentry_id in entry.subentries:
            data = {name: value for name, value in subentry.data.items() if name != CONF_TAKE_OVER}
            meter.hass.config_entries.async_update_subentry(entry, subentry, data=data)
        if refused and meter.is_running:
            meter.issues.report(NOT_TAKEN_OVER, sensors=", ".join(refused))

    def _key_of(self, field: str) -> str | None:
        quantities, place = _TOTALS[_RATE.sub("", field)]
        rate = _RATE.search(field)
        meanings = [
            meaning
            for meaning in (reading.meaning for reading in self._meter.readings.values())
            if meaning.quantity in quantities and (not rate or meaning.tariff == int(rate[1]))
        ]
        total = getattr(main_readings(meanings, medium_name(self._meter.medium)), place)
        return total.key if total else None
