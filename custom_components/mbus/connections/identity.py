"""Choosing the base of a new meter's unique ids, so that a deleted meter finds its entities again.

Home Assistant remembers deleted entities, and gives one back to whoever brings its unique id.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import count
from typing import NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..const import CONF_IDENTITY, DOMAIN
from ..coordinator import Coordinator
from .last_seen import KEY as LAST_SEEN

_METER = "meter"


class _Deleted(NamedTuple):
    time: datetime
    identity: str
    meter: str  # The one that was in place at the end.


def free_identity(hass: HomeAssistant, unique_id: str) -> str:
    """That which the meter had last, or else one that is nobody's.

    A meter may be read over two connections, or come back after it was replaced.
    """
    taken = {
        subentry.data[CONF_IDENTITY]
        for entry in hass.config_entries.async_entries(DOMAIN)
        for subentry in entry.subentries.values()
    }
    for deleted in sorted(_deleted_meters(hass), reverse=True):
        if deleted.identity not in taken and _is_same_meter(deleted.meter, unique_id):
            return deleted.identity
        taken.add(deleted.identity)
    numbered = (f"{unique_id}+{number}" if number > 1 else unique_id for number in count(1))
    return next(each for each in numbered if each not in taken)


def whereabouts(device: Coordinator) -> dict[str, str]:
    """For a total's registry options: the meter that is in place, unless the identity says so."""
    subentry = device.context.entry.subentries.get(device.subentry_id or "")
    meter = subentry.unique_id if subentry else None
    return (
        {CONF_IDENTITY: device.identity, _METER: meter}
        if meter and meter != device.identity
        else {}
    )


def _deleted_meters(hass: HomeAssistant) -> Iterator[_Deleted]:
    entities = [
        each for each in er.async_get(hass).deleted_entities.values() if each.platform == DOMAIN
    ]
    options: Iterator[Mapping[str, str]] = (
        each.options.get(DOMAIN, {}) for each in entities if isinstance(each.options, dict)
    )
    in_place = {each[CONF_IDENTITY]: each[_METER] for each in options if _METER in each}
    for entity in entities:
        # Every meter has this one sensor.
        if (identity := entity.unique_id.removesuffix(f"_{LAST_SEEN}")) != entity.unique_id:
            meter = in_place.get(identity, identity.partition("+")[0])
            yield _Deleted(entity.modified_at, identity, meter)


def _is_same_meter(first: str, second: str) -> bool:
    """A radio meter that is added before it is heard has only the id of `<maker>-<id>-<medium>`."""
    return first == second or f"-{first}-" in second or f"-{second}-" in first
