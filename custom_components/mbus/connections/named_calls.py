"""Telling an action that names a switch from one that only sweeps over it.

Home Assistant gives an entity the context of an action, but not its target. That is in the
event with which each action is announced.
"""

import asyncio
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import voluptuous as vol
from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    ENTITY_MATCH_ALL,
    EVENT_CALL_SERVICE,
    Platform,
)
from homeassistant.core import (
    CALLBACK_TYPE,
    Context,
    Event,
    HomeAssistant,
    callback,
    split_entity_id,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import entity_sources
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids

# Seconds. An action reaches its entities long before this, even while the system is held up.
_KEPT_FOR = 30
# Seconds in which a helper passes an action on.
_PASSED_ON_WITHIN = 5
_TARGET = vol.Schema(dict(cv.ENTITY_SERVICE_FIELDS), extra=vol.REMOVE_EXTRA)
_PLACES = ("area_id", "floor_id", "device_id")


@dataclass
class _Call:
    context: Context
    domain: str
    action: str
    data: Mapping[str, Any]
    time: float
    has_arrived: bool = False

    @property
    def target(self) -> dict[str, Any]:
        try:
            return dict(_TARGET(self.data))
        except vol.Invalid:  # Another integration's fields of the same names.
            return {}

    @property
    def is_for_all(self) -> bool:
        return self.target.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL


class NamedCalls:
    """The recent actions, as one switch sees them."""

    def __init__(self, hass: HomeAssistant, entity_id: str) -> None:
        self._hass = hass
        self._entity_id = entity_id
        self._calls: deque[_Call] = deque()

    def listen(self) -> CALLBACK_TYPE:
        """Begin, and give the function that ends it."""
        return self._hass.bus.async_listen(EVENT_CALL_SERVICE, self._note)

    async def is_named(self, action: str, context: Context | None) -> bool:
        """Whether the action that has just arrived was meant for this very switch.

        Its id names it, and so does a label, a group or a scene that it was given to.
        """
        await asyncio.sleep(0)  # An event that is fired while another is handled comes later.
        # All the steps of a script share one context, so each call counts once, the newest first.
        calls = [call for call in reversed(self._calls) if call.context == context]
        for call in calls:
            if (call.domain, call.action) != (Platform.SWITCH, action) or call.has_arrived:
                continue
            if call.is_for_all:
                call.has_arrived = True
                return False
            if self._entity_id in self._reached(call.target):
                call.has_arrived = True
                recent = [each for each in calls if call.time - each.time < _PASSED_ON_WITHIN]
                return not self._sweeps_a_stand_in(recent)
        return False

    @callback
    def _note(self, event: Event[Any]) -> None:
        now, data = self._hass.loop.time(), event.data
        while self._calls and self._calls[0].time < now - _KEPT_FOR:
            self._calls.popleft()
        fields = data.get(ATTR_SERVICE_DATA) or {}
        if target := {name: fields[name] for name in map(str, _TARGET.schema) if name in fields}:
            call = _Call(event.context, data[ATTR_DOMAIN], data[ATTR_SERVICE], target, now)
            self._calls.append(call)

    def _sweeps_a_stand_in(self, calls: list[_Call]) -> bool:
        """A helper passes an action on by name, even one that did not name the helper."""
        stand_ins = self._stand_ins()
        for call in calls:
            helpers = {each for each in stand_ins if split_entity_id(each)[0] == call.domain}
            places = {name: ids for name, ids in call.target.items() if name in _PLACES}
            if helpers and (call.is_for_all or helpers & self._reached(places)):
                return True
        return False

    def _reached(self, target: Mapping[str, Any]) -> set[str]:
        found = async_extract_referenced_entity_ids(self._hass, TargetSelection(dict(target)))
        return found.referenced | found.indirectly_referenced

    def _stand_ins(self) -> set[str]:
        """The groups that hold the switch and the helpers that show it as another type."""
        pairs, found = list(self._helpers_and_members()), {self._entity_id}
        while more := {helper for helper, member in pairs if member in found} - found:
            found |= more
        return found - {self._entity_id}

    def _helpers_and_members(self) -> Iterator[tuple[str, str | None]]:
        for state in self._hass.states.async_all():
            if isinstance(members := state.attributes.get(ATTR_ENTITY_ID), list | tuple):
                yield from ((state.entity_id, str(member)) for member in members)
        for entity in er.async_get(self._hass).entities.values():
            if options := entity.options.get("switch_as_x"):
                yield entity.entity_id, options.get(ATTR_ENTITY_ID)
        # A template entity does not tell what its actions name, so any of them may hold the switch.
        for entity_id, source in entity_sources(self._hass).items():
            if source["domain"] == "template":
                yield entity_id, self._entity_id
