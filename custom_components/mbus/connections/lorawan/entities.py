"""The entities that a module has beside its meter's readings."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from homeassistant.components.button import ButtonDeviceClass
from homeassistant.components.number import NumberDeviceClass, NumberMode
from homeassistant.components.sensor import SensorDeviceClass, SensorStateClass
from homeassistant.const import (
    ATTR_ASSUMED_STATE,
    SIGNAL_STRENGTH_DECIBELS,
    SIGNAL_STRENGTH_DECIBELS_MILLIWATT,
    EntityCategory,
    UnitOfTime,
)

from ...links.lorawan import Fate
from ...meters.cmi41xx import Control, DownlinkCommand
from ...readings.descriptions import (
    ButtonDescription,
    Description,
    NumberDescription,
    SelectDescription,
    SensorDescription,
    SwitchDescription,
)
from .base import LorawanBase
from .controls import SHIFT_CLOCK, Controls


def signal_sensors(meter: LorawanBase, is_enabled: bool) -> Iterator[Description]:
    """At the best gateway."""
    yield SensorDescription(
        **_diagnostic("lorawan_rssi"),
        device_class=SensorDeviceClass.SIGNAL_STRENGTH,
        state_class=SensorStateClass.MEASUREMENT,
        native_unit_of_measurement=SIGNAL_STRENGTH_DECIBELS_MILLIWATT,
        entity_registry_enabled_default=is_enabled,
        value=lambda: meter.state.rssi,
    )
    yield SensorDescription(
        **_diagnostic("lorawan_snr"),
        state_class=SensorStateClass.MEASUREMENT,
        native_unit_of_measurement=SIGNAL_STRENGTH_DECIBELS,
        entity_registry_enabled_default=is_enabled,
        value=lambda: meter.state.snr,
    )


def clock_entities(controls: Controls) -> Iterator[Description]:
    """For a module that sends the clock message."""
    meter = controls.meter
    yield SensorDescription(
        **_diagnostic("clock_drift"),
        device_class=SensorDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.MINUTES,
        suggested_display_precision=0,
        value=lambda: meter.state.drift and meter.state.drift.minutes,
    )
    if SHIFT_CLOCK in meter.module.commands:
        yield ButtonDescription(
            **_setting(meter, "correct_clock", SHIFT_CLOCK), press=controls.correct_clock
        )


def command_entities(controls: Controls) -> Iterator[Description]:
    """One for each setting. The clock's commands are actions."""
    meter = controls.meter
    if meter.module.commands:
        yield SensorDescription(
            **_diagnostic("last_downlink"),
            device_class=SensorDeviceClass.ENUM,
            options=[fate.value for fate in Fate],
            value=lambda: _last_downlink(meter).get("fate"),
            attributes=lambda: _last_downlink(meter).get("attributes"),
            is_available=lambda: True,
        )
    for name, command in meter.module.commands.items():
        if name != SHIFT_CLOCK and (describe := _BY_CONTROL.get(command.control)):
            common = _setting(meter, name, name)
            common["entity_registry_enabled_default"] = not command.is_risky
            yield describe(controls, command, common)


def _select(controls: Controls, command: DownlinkCommand, common: dict[str, Any]) -> Description:
    meter = controls.meter
    return SelectDescription(
        **common,
        options=list(command.options),
        value=lambda: meter.state.format,
        attributes=lambda: {
            "reported": meter.state.format,  # Also one that cannot be chosen.
            "requested": controls.requested_format,
        },
        set=partial(controls.send, command.name),
    )


def _switch(controls: Controls, command: DownlinkCommand, common: dict[str, Any]) -> Description:
    return SwitchDescription(**common, **_assumed(controls, command.name), is_assumed=True)


def _number(controls: Controls, command: DownlinkCommand, common: dict[str, Any]) -> Description:
    least, most = command.limits or (None, None)
    return NumberDescription(
        **common,
        **_assumed(controls, command.name),
        device_class=NumberDeviceClass.DURATION if command.unit else None,
        native_unit_of_measurement=command.unit,
        native_min_value=least,
        native_max_value=most,
        native_step=1,
        mode=NumberMode.BOX,
    )


def _button(controls: Controls, command: DownlinkCommand, common: dict[str, Any]) -> Description:
    return ButtonDescription(
        **common,
        device_class=ButtonDeviceClass.RESTART,
        press=partial(controls.send, command.name),
    )


_BY_CONTROL = {
    Control.CHOICE: _select,
    Control.SWITCH: _switch,
    Control.NUMBER: _number,
    Control.BUTTON: _button,
}


def _diagnostic(key: str) -> dict[str, Any]:
    return {"key": key, "translation_key": key, "entity_category": EntityCategory.DIAGNOSTIC}


def _setting(meter: LorawanBase, key: str, command: str) -> dict[str, Any]:
    return {
        "key": f"set_{key}",
        "translation_key": key,
        # This keeps it from actions on a whole area, and from voice assistants.
        "entity_category": EntityCategory.CONFIG,
        # A quiet module can be sent a command: the server holds it.
        "is_available": lambda: meter.context.is_connected and command in meter.module.commands,
    }


def _assumed(controls: Controls, command: str) -> dict[str, Any]:
    meter = controls.meter

    def attributes() -> dict[str, Any]:
        sent = meter.state.sent.get(command)
        return {ATTR_ASSUMED_STATE: True, "downlink": sent and sent.downlink.fate.value}

    return {
        "value": lambda: meter.state.assumed(command),
        "attributes": attributes,
        "set": partial(controls.send, command),
    }


def _last_downlink(meter: LorawanBase) -> dict[str, Any]:
    for command, (value, downlink) in reversed(meter.state.sent.items()):
        attributes = {"command": command, "value": value, "reason": downlink.reason}
        return {"fate": downlink.fate.value, "attributes": attributes}
    return {}
