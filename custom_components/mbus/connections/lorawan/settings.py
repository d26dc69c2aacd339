"""What is stored of a connection and its meters, and the link that follows from it."""

from collections.abc import Mapping
from typing import Any, Final

from homeassistant.config_entries import ConfigSubentryData
from homeassistant.const import CONF_HOST, CONF_PASSWORD, CONF_PORT, CONF_SSL, CONF_USERNAME
from homeassistant.core import HomeAssistant
from homeassistant.util.ssl import client_context

from ...const import CONF_IDENTITY
from ...history.cost import Price, per_kilowatt_hour
from ...links.lorawan import THINGS_STACK_TOPICS, LorawanLink, ServerLink, topics_for
from ...links.own_broker import OwnBroker
from ...readings.names import word
from ..home_assistant_broker import HomeAssistantBroker
from ..identity import free_identity
from .home_assistant_server import HomeAssistantServerLink

SUBENTRY_TYPE: Final = "lorawan_meter"

CONF_SERVER: Final = "server"
CONF_PROVIDER: Final = "provider"  # The id of the config entry of Home Assistant's own server.
CONF_TOPIC: Final = "topic"
CONF_ADD_AUTOMATICALLY: Final = "add_automatically"
# An option: the DevEUIs that have ever been added. It is saved together with the subentries.
CONF_KNOWN: Final = "known_modules"
# A meter's optional price: a number for one unit of energy, or an entity.
CONF_PRICE: Final = "price"
CONF_PRICE_UNIT: Final = "price_unit"
CONF_PRICE_ENTITY: Final = "price_entity"

INTEGRATION: Final = "integration"
THINGS_NETWORK: Final = "things_network"
HOME_ASSISTANT: Final = "home_assistant"
OWN_BROKER: Final = "own_broker"

PLAIN_PORT, TLS_PORT = 1883, 8883
# When one of these changes, the stored routes lead nowhere.
PLACE = (CONF_SERVER, CONF_HOST, CONF_PORT, CONF_USERNAME, CONF_TOPIC)
REFUSED_LOGIN = "broker_auth"


def link_for(hass: HomeAssistant, data: Mapping[str, Any]) -> ServerLink:
    """The link of a config entry's data."""
    if data[CONF_SERVER] == INTEGRATION:
        return HomeAssistantServerLink(hass, data[CONF_PROVIDER])
    if data[CONF_SERVER] == HOME_ASSISTANT:
        return LorawanLink(HomeAssistantBroker(hass), topics_of(data))
    broker = OwnBroker(
        data[CONF_HOST],
        data[CONF_PORT],
        tls=client_context() if data[CONF_SSL] else None,
        username=data[CONF_USERNAME],
        password=data[CONF_PASSWORD],
    )
    return LorawanLink(broker, topics_of(data))


def topics_of(data: Mapping[str, Any]) -> tuple[str, ...]:
    """What a config entry's link subscribes to, if it has a broker."""
    is_preset = data[CONF_SERVER] == THINGS_NETWORK
    return THINGS_STACK_TOPICS if is_preset else topics_for(data.get(CONF_TOPIC))


def price_of(data: Mapping[str, Any]) -> Price | None:
    """The price in a subentry's data."""
    if CONF_PRICE in data:
        return per_kilowatt_hour(data[CONF_PRICE], data[CONF_PRICE_UNIT])
    return data.get(CONF_PRICE_ENTITY)


def subentry_for(hass: HomeAssistant, dev_eui: str, meter_id: str | None) -> ConfigSubentryData:
    """A module, named after its meter if that is known."""
    return ConfigSubentryData(
        subentry_type=SUBENTRY_TYPE,
        unique_id=dev_eui,
        title=f"{word(hass, 'medium_heat')} {meter_id or dev_eui}",
        data={CONF_IDENTITY: free_identity(hass, dev_eui)},
    )
