import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

E350 = "Electricity meter 28034063"
NAME = "electricity_meter_28034063"
MAINS = f"switch.{NAME}_disconnector"
PERMISSIONS = tuple(f"switch.{NAME}_push_button_may_turn_{way}" for way in ("on", "off"))
TARIFF = f"select.{NAME}_tariff_rate"
ENERGY = f"sensor.{NAME}_energy_import"
WATER = "Water meter 20000001"
VOLUME = "sensor.water_meter_20000001_volume"
GAS = "Gas meter 12345678"


async def act(home, title, action, **data):
    return await home.call(f"mbus.{action}", device_id=home.device(title).id, **data)


def begin(home, title, action, **data):
    """An action that runs beside the test."""
    data["device_id"] = home.device(title).id
    return asyncio.create_task(home.hass.services.async_call("mbus", action, data, blocking=True))


async def failure(call, kind=HomeAssistantError):
    """The key of the error, which must have a whole message."""
    with pytest.raises(kind) as caught:
        await call
    message = str(caught.value)
    assert caught.value.translation_key not in message
    assert "{" not in message
    return caught.value.translation_key


async def refusal(call):
    return await failure(call, ServiceValidationError)


def sent(bus):
    return [frame.hex(" ").upper() for frame in bus.commands]


def is_command(frame):
    return frame[0] == 0x68 and frame[6] != 0x52


def lose_acknowledgements(bus):
    bus.tamper = lambda request, answer: None if is_command(request) else answer
