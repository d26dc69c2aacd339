"""Which of a meter's sensors belong in the energy dashboard."""

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import Platform, UnitOfEnergy
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..history.dashboard import Dashboard, Kind, Source
from ..protocol.meaning import Meaning
from ..readings.main import Main, main_readings
from ..readings.media import medium_name
from .meter import Meter

_Class = SensorDeviceClass
_KINDS = {
    "electricity": Kind.ELECTRICITY,
    "water": Kind.WATER,
    "hot_water": Kind.WATER,
    "gas": Kind.GAS,
    "heat": Kind.HEAT,
    "heat_cooling": Kind.HEAT,
    "steam": Kind.HEAT,
}
# What the dashboard takes as a total, and as a live value.
_CLASSES = {
    Kind.ELECTRICITY: (_Class.ENERGY, _Class.POWER),
    Kind.WATER: (_Class.WATER, _Class.VOLUME_FLOW_RATE),
    Kind.GAS: (_Class.GAS, _Class.VOLUME_FLOW_RATE),
    Kind.HEAT: (_Class.ENERGY, None),
}


def kind_of(medium: str, total: Meaning | None) -> Kind | None:
    """None for what the dashboard has no place for, such as a radiator's units."""
    kind = _KINDS.get(medium)
    return Kind.HEAT if kind is Kind.GAS and total and total.unit in UnitOfEnergy else kind


def main_of(meter: Meter) -> Main:
    """Of the readings that it still sends."""
    sent = (each.meaning for each in meter.readings.values() if each.is_present)
    return main_readings(sent, medium_name(meter.medium))


def source_of(meter: Meter) -> Source | None:
    """None while it has no enabled total that the dashboard takes."""

    def sensor(meaning: Meaning | None, device_class: str | None) -> str | None:
        entry = meaning and device_class and meter.registry_entry(Platform.SENSOR, meaning.key)
        fits = entry and not entry.disabled and entry.original_device_class == device_class
        return entry.entity_id if entry and fits else None

    main = main_of(meter)
    if not (kind := kind_of(medium_name(meter.medium), main.total)):
        return None
    total_class, live_class = _CLASSES[kind]
    if not (total := sensor(main.total, total_class)):
        return None
    is_two_way = kind is Kind.ELECTRICITY
    if kind is Kind.HEAT and meter.recommended_statistic:  # It counts energy, whatever the medium.
        return Source(kind, meter.recommended_statistic, cost=meter.cost_statistic)
    return Source(
        kind,
        total,
        export=sensor(main.export, total_class) if is_two_way else None,
        live=sensor(main.live, live_class),
        live_export=sensor(main.live_export, live_class) if is_two_way else None,
    )


def is_shown(meter: Meter, source: Source, dashboard: Dashboard) -> bool:
    """Whether any of its totals is there: a rate's too, or one read over another connection."""
    devices, entities = dr.async_get(meter.hass), er.async_get(meter.hass)
    own = meter.device
    for statistic in dashboard.statistics:
        entry = entities.async_get(statistic)
        if not (entry and entry.platform == DOMAIN and entry.device_id):
            continue
        if entry.original_device_class == _CLASSES[source.kind][0] and _is_same_meter(
            own, devices.async_get(entry.device_id)
        ):
            return True
    return source.total in dashboard.statistics


def sensor_names(meter: Meter, source: Source) -> str:
    """What a person would pick by hand."""
    states, ids = meter.hass.states, source.measured
    return ", ".join(state.name if (state := states.get(each)) else each for each in ids)


def _is_same_meter(own: dr.DeviceEntry | None, other: object) -> bool:
    if not (own and isinstance(other, dr.DeviceEntry)):
        return False
    make = (own.manufacturer, own.serial_number)
    return own.id == other.id or (all(make) and make == (other.manufacturer, other.serial_number))
