"""Reading the energy dashboard's settings, and adding to them.

Home Assistant does not promise this API, so every way in which it can fail is a `DashboardError`.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from importlib import import_module
from typing import Any, NamedTuple

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfEnergy
from homeassistant.core import HomeAssistant

from .recorder import async_metadata

_API = "homeassistant.components.energy.data"
_SOURCES = "energy_sources"


class DashboardError(Exception):
    """The settings cannot be read or changed."""


class Kind(StrEnum):
    """What a source counts."""

    ELECTRICITY = "electricity"
    WATER = "water"
    GAS = "gas"
    HEAT = "heat"  # It has no place of its own, and goes with gas that is counted as energy.


class _Place(NamedTuple):
    source_type: str
    device_list: str


_PLACES = {
    Kind.ELECTRICITY: _Place("grid", "device_consumption"),
    Kind.WATER: _Place("water", "device_consumption_water"),
    Kind.GAS: _Place("gas", "device_consumption_gas"),
    Kind.HEAT: _Place("gas", "device_consumption_gas"),
}
# Gas sources must all be volumes, or all be energies.
RIVALS = {Kind.GAS: Kind.HEAT, Kind.HEAT: Kind.GAS}


class Source(NamedTuple):
    """The ids of one meter's statistics."""

    kind: Kind
    total: str
    export: str | None = None
    live: str | None = None  # Power or flow.
    live_export: str | None = None
    cost: str | None = None

    @property
    def measured(self) -> list[str]:
        """Its totals and live values."""
        return [each for each in (self.total, self.export, self.live, self.live_export) if each]


class Dashboard(NamedTuple):
    """What it shows now."""

    kinds: frozenset[Kind]  # Of its sources for the whole home.
    statistics: frozenset[str]  # All that it uses, in any place.
    device_kinds: frozenset[Kind]  # For which this Home Assistant has a list of single devices.

    def takes(self, kind: Kind) -> bool:
        """Whether a source of this kind can stand beside those that it has."""
        return RIVALS.get(kind) not in self.kinds


def has_dashboard(hass: HomeAssistant) -> bool:
    """The integration also runs without one."""
    return "energy" in hass.config.components


async def async_read(hass: HomeAssistant) -> Dashboard:
    """The present settings."""
    with _any_failure():
        manager = await import_module(_API).async_get_manager(hass)
        empty = manager.default_preferences()
        settings = manager.data or empty
        kinds = [await _kind_of(hass, source) for source in settings[_SOURCES]]
        return Dashboard(
            frozenset(filter(None, kinds)),
            frozenset(_texts_in(settings)),
            frozenset(kind for kind, place in _PLACES.items() if place.device_list in empty),
        )


async def async_add(hass: HomeAssistant, source: Source, *, is_device: bool) -> None:
    """Append a source, or a single device. All else stays as it is."""
    with _any_failure():
        api = import_module(_API)
        manager = await api.async_get_manager(hass)
        # An update replaces a whole list, so nothing may be awaited between here and there.
        empty = manager.default_preferences()
        settings = {**empty, **(manager.data or {})}
        used = set(_texts_in(settings))
        if source.total in used:
            return
        if {source.live, source.live_export} & used:
            source = source._replace(live=None, live_export=None)
        if is_device:
            name = _PLACES[source.kind].device_list
            new = api.DEVICE_CONSUMPTION_SCHEMA(_as_device(source))
        else:
            name = _SOURCES
            [new] = api.ENERGY_SOURCE_SCHEMA([_as_source(source, api)])
        await manager.async_update({name: [*settings[name], new]})


async def async_add_cost(hass: HomeAssistant, total: str, cost: str) -> None:
    """Give a total's source a cost statistic, unless it has one."""
    with _any_failure():
        manager = await import_module(_API).async_get_manager(hass)
        sources = list((manager.data or {}).get(_SOURCES, ()))
        for index, source in enumerate(sources):
            if source.get("stat_energy_from") == total and not source.get("stat_cost"):
                sources[index] = {**source, "stat_cost": cost}
                await manager.async_update({_SOURCES: sources})
                return


async def async_rename(hass: HomeAssistant, old: str, new: str) -> None:
    """Follow a sensor to its new entity id, unless that would make it count twice."""
    with _any_failure():
        manager = await import_module(_API).async_get_manager(hass)
        used = set(_texts_in(manager.data))
        if old in used and new not in used:
            await manager.async_update(_with_text(manager.data, old, new))


def _as_device(source: Source) -> dict[str, Any]:
    return _given(stat_consumption=source.total, stat_rate=source.live)


def _as_source(source: Source, api: Any) -> dict[str, Any]:
    common = _given(
        type=_PLACES[source.kind].source_type, stat_energy_from=source.total, stat_cost=source.cost
    )
    if source.kind is not Kind.ELECTRICITY:
        return common | _given(stat_rate=source.live)
    power = _given(stat_rate=source.live)
    if source.live and source.live_export:
        power = {"stat_rate_from": source.live, "stat_rate_to": source.live_export}
    # Home Assistant asked for it until 2026.12.
    needs_adjustment = "cost_adjustment_day" in api.GridSourceType.__required_keys__
    return common | _given(
        stat_energy_to=source.export,
        power_config=power or None,
        cost_adjustment_day=0 if needs_adjustment else None,
    )


def _given(**fields: object) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


async def _kind_of(hass: HomeAssistant, source: Mapping[str, Any]) -> Kind | None:
    kind = next((kind for kind in Kind if _PLACES[kind].source_type == source["type"]), None)
    if kind is Kind.GAS and await _unit_of(hass, source["stat_energy_from"]) in UnitOfEnergy:
        return Kind.HEAT
    return kind


async def _unit_of(hass: HomeAssistant, statistic_id: str) -> str | None:
    if state := hass.states.get(statistic_id):
        return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    metadata = await async_metadata(hass, statistic_id)
    return metadata["unit_of_measurement"] if metadata else None


def _texts_in(settings: object) -> Iterator[str]:
    """At any depth, so that a field which a later release adds is seen too."""
    if isinstance(settings, str):
        yield settings
    elif isinstance(settings, dict | list):
        for part in settings.values() if isinstance(settings, dict) else settings:
            yield from _texts_in(part)


def _with_text(settings: Any, old: str, new: str) -> Any:
    if isinstance(settings, dict):
        return {name: _with_text(part, old, new) for name, part in settings.items()}
    if isinstance(settings, list):
        return [_with_text(part, old, new) for part in settings]
    return new if settings == old else settings


@contextmanager
def _any_failure() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise DashboardError(repr(error)) from error
