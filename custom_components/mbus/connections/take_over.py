"""Giving a total the entity id and the history of a sensor that another program fed."""

from contextlib import nullcontext, suppress

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, CONF_UNIT_OF_MEASUREMENT, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import async_get_platforms
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..history import dashboard
from ..history.inheritance import Seam, Statistic, histories_staying, size_of
from ..history.units import convert
from ..readings.media import medium_name
from ..readings.names import plain
from ..readings.numbers import amount
from ..readings.rules import rule
from ..user_input import InputError
from .meter import Meter

# In a subentry's data, while old sensors wait for the meter's first reading.
CONF_TAKE_OVER = "take_over"
_ENERGY = "energy"  # The integration that makes the dashboard's cost sensors.


class TakeOver:
    """Of the sensor `old_id`, by a meter's total `key`."""

    def __init__(self, meter: Meter, key: str, old_id: str) -> None:
        self._meter, self._hass, self._key, self._old_id = meter, meter.hass, key, old_id
        self._registry = er.async_get(meter.hass)
        self._reading = meter.readings[key]
        self._unit = self._reading.meaning.unit

    async def async_check(self) -> dict[str, str]:
        """What to show before it is done, as placeholders. Raises `InputError`."""
        own, present = self._own()
        statistic = await Statistic.async_read(self._hass, self._old_id, self._unit)
        self._check_old_sensor(statistic)
        await self._async_check_dashboard(own.entity_id)
        seam = await self._async_seam(statistic, own.entity_id, present)
        meaning = self._reading.meaning
        texts = {
            "old": plain(self._old_id),
            "new": plain(own.entity_id),
            "old_reading": self._amount(seam.old) if seam else "?",
            "new_reading": self._amount(seam.new if seam else present),
        }
        limits = rule(meaning, medium_name(self._meter.medium), float(meaning.scale))
        if seam and not seam.is_close(limits):
            raise InputError("take_over_differs", **texts)
        return texts

    async def async_carry_out(self) -> None:
        """Raises `InputError` before anything is changed."""
        await self.async_check()
        hass, old_id, total = self._hass, self._old_id, self._reading.total
        (own, _), old, shown_unit = self._own(), self._registry.async_get(old_id), self._old_unit()
        await self._async_remove(old)
        if statistic := await Statistic.async_read(hass, old_id, self._unit):
            heir = await Statistic.async_read(hass, own.entity_id, self._unit)
            restarted = total and total.restarted
            reset = dt_util.utc_from_timestamp(restarted) if restarted else None
            await statistic.async_hand_over(hass, heir, self._unit, reset)
            shown_unit = shown_unit or statistic.unit
        self._show_in(own, shown_unit)
        self._move_costs(old.id if old else old_id, own.id)
        if old:
            self._copy_settings(old, own.entity_id)
        with histories_staying(hass, own.entity_id, old_id) if statistic else nullcontext():
            self._registry.async_update_entity(
                own.entity_id, new_entity_id=old_id, disabled_by=None
            )

    def _own(self) -> tuple[er.RegistryEntry, float]:
        own, value = self._meter.registry_entry(Platform.SENSOR, self._key), self._reading.value
        if not (own and isinstance(value, int | float)):
            raise InputError("take_over_no_reading")
        return own, value

    def _old_unit(self) -> str | None:
        if state := self._hass.states.get(self._old_id):
            return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
        old = self._registry.async_get(self._old_id)
        return old.unit_of_measurement if old else None

    def _check_old_sensor(self, statistic: Statistic | None) -> None:
        old_id, old = self._old_id, self._registry.async_get(self._old_id)
        if not old_id.startswith(f"{Platform.SENSOR}.") or (old and old.platform == DOMAIN):
            raise InputError("take_over_unfit")
        if not old and self._hass.states.get(old_id):
            raise InputError("take_over_in_yaml")
        if not (old or statistic):
            raise InputError("take_over_unfit")
        for unit in (self._old_unit(), statistic.unit if statistic else None):
            if not size_of(unit, self._unit):
                raise InputError("take_over_other_unit", unit=plain(str(unit)))

    async def _async_check_dashboard(self, own_id: str) -> None:
        """The dashboard does not follow a sensor that gets another id."""
        with suppress(dashboard.DashboardError):
            shown = dashboard.has_dashboard(self._hass) and await dashboard.async_read(self._hass)
            if shown and own_id in shown.statistics:
                raise InputError("take_over_in_dashboard", new=plain(own_id))

    async def _async_seam(
        self, statistic: Statistic | None, own_id: str, present: float
    ) -> Seam | None:
        """None if the old sensor has no reading that anything could be booked against."""
        if statistic and statistic.rows:
            heir = await Statistic.async_read(self._hass, own_id, self._unit)
            return statistic.seam(heir, present)
        state, size = self._hass.states.get(self._old_id), size_of(self._old_unit(), self._unit)
        with suppress(ValueError):
            return Seam(float(state.state) * size, present) if state and size else None
        return None

    def _amount(self, value: float) -> str:
        return amount(self._hass, round(value, 6), self._unit)

    async def _async_remove(self, old: er.RegistryEntry | None) -> None:
        if old:
            await _async_stop(self._hass, old)
            self._registry.async_remove(old.entity_id)
            self._hass.states.async_remove(old.entity_id)

    def _show_in(self, own: er.RegistryEntry, unit: str | None) -> None:
        """Automations and cost sensors go by the number, so kWh must not turn into GJ."""
        if convert(1, unit, self._unit) is None:
            return
        options = {**own.options.get(Platform.SENSOR, {}), CONF_UNIT_OF_MEASUREMENT: unit}
        self._registry.async_update_entity_options(own.entity_id, Platform.SENSOR, options)

    def _move_costs(self, old_prefix: str, prefix: str) -> None:
        """A cost sensor is known by its total's registry entry, and would start anew."""
        registry = self._registry
        costs = {
            each.unique_id: each for each in registry.entities.values() if each.platform == _ENERGY
        }
        for unique_id, cost in costs.items():
            if unique_id.rsplit("_", 2)[0] == old_prefix:  # It ends as in "_water_cost".
                moved = prefix + unique_id.removeprefix(old_prefix)
                if moved in costs:  # From a time when the new sensor was in the dashboard.
                    registry.async_remove(costs[moved].entity_id)
                registry.async_update_entity(cost.entity_id, new_unique_id=moved)

    def _copy_settings(self, old: er.RegistryEntry, own_id: str) -> None:
        names = ("aliases", "area_id", "categories", "icon", "labels", "name")
        chosen = {name: value for name in names if (value := getattr(old, name))}
        self._registry.async_update_entity(own_id, **chosen)


async def _async_stop(hass: HomeAssistant, sensor: er.RegistryEntry) -> None:
    """Removing it from the registry would stop it too, but with nothing to wait for."""
    for platform in async_get_platforms(hass, sensor.platform):
        if sensor.entity_id in platform.entities:
            await platform.async_remove_entity(sensor.entity_id)
