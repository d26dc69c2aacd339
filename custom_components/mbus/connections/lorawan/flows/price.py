"""The form for a meter's price."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol
from homeassistant.const import UnitOfEnergy
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from ....history.cost import price_in
from ....user_input import InputError
from ...flows import Answers
from ..settings import CONF_PRICE, CONF_PRICE_ENTITY, CONF_PRICE_UNIT

_UNITS = [UnitOfEnergy.KILO_WATT_HOUR, UnitOfEnergy.MEGA_WATT_HOUR, UnitOfEnergy.GIGA_JOULE]

PRICE_FIELDS = {
    vol.Optional(CONF_PRICE): selector.NumberSelector(
        selector.NumberSelectorConfig(min=0, step="any", mode=selector.NumberSelectorMode.BOX)
    ),
    vol.Required(CONF_PRICE_UNIT, default=_UNITS[0].value): selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[unit.value for unit in _UNITS], mode=selector.SelectSelectorMode.DROPDOWN
        )
    ),
    vol.Optional(CONF_PRICE_ENTITY): selector.EntitySelector(
        selector.EntitySelectorConfig(domain=["input_number", "number", "sensor"])
    ),
}


def with_price(hass: HomeAssistant, data: Mapping[str, Any], answers: Answers) -> dict[str, Any]:
    """A subentry's data with the form's price in place of its own, or `InputError`."""
    rest = {key: value for key, value in data.items() if key not in PRICE_FIELDS}
    price, entity_id = answers.get(CONF_PRICE), answers.get(CONF_PRICE_ENTITY)
    if price is not None and entity_id:
        raise InputError("price_twice")
    if price is not None:
        return rest | {CONF_PRICE: price, CONF_PRICE_UNIT: answers[CONF_PRICE_UNIT]}
    if entity_id and price_in(hass.states.get(entity_id)) is None:
        raise InputError("price_entity_invalid")
    return rest | ({CONF_PRICE_ENTITY: entity_id} if entity_id else {})
