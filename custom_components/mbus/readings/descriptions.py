"""How a device declares its entities. Each platform's file makes entities of one of these."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

from homeassistant.components.binary_sensor import BinarySensorEntityDescription
from homeassistant.components.button import ButtonEntityDescription
from homeassistant.components.number import NumberEntityDescription
from homeassistant.components.select import SelectEntityDescription
from homeassistant.components.sensor import SensorEntityDescription
from homeassistant.components.switch import SwitchEntityDescription
from homeassistant.helpers.entity import EntityDescription

from .latest import Reading


@dataclass(frozen=True, kw_only=True)
class Description(EntityDescription):
    """`key` is part of the unique id, and unique within one device and platform."""

    value: Callable[[], Any] = lambda: None
    attributes: Callable[[], Mapping[str, Any] | None] = lambda: None
    is_available: Callable[[], bool] | None = None  # None follows the device.
    # For the entity registry, which takes them only from an entity that it has never known.
    initial_options: Mapping[str, Mapping[str, Any]] | None = None


@dataclass(frozen=True, kw_only=True)
class SensorDescription(Description, SensorEntityDescription):
    """A value."""

    reading: Reading | None = None


@dataclass(frozen=True, kw_only=True)
class BinarySensorDescription(Description, BinarySensorEntityDescription):
    """A condition."""


@dataclass(frozen=True, kw_only=True)
class ButtonDescription(Description, ButtonEntityDescription):
    """Something to be done."""

    press: Callable[[], Awaitable[object]]


@dataclass(frozen=True, kw_only=True)
class SwitchDescription(Description, SwitchEntityDescription):
    """Something that is on or off."""

    set: Callable[[bool], Awaitable[object]]
    is_assumed: bool = False  # The device never reports it.
    must_be_named: bool = False  # So an action on all switches leaves it alone.


@dataclass(frozen=True, kw_only=True)
class SelectDescription(Description, SelectEntityDescription):
    """A choice."""

    set: Callable[[str], Awaitable[object]]


@dataclass(frozen=True, kw_only=True)
class NumberDescription(Description, NumberEntityDescription):
    """A number that can be set."""

    set: Callable[[float], Awaitable[object]]
