"""Opening a connection as an earlier release stored it."""

import json

from pytest_homeassistant_custom_component.common import MockConfigEntry


async def open_released(home, hass_storage, path):
    """Load the file's entry and store, and check its states and unique ids. Gives the entry."""
    released = json.loads(path.read_text())
    entry = MockConfigEntry(domain="mbus", **released["entry"])
    entry.add_to_hass(home.hass)
    hass_storage[released["store"]["key"]] = released["store"]
    await home.load(entry)

    for entity_id, state in released["states"].items():
        assert home.state(entity_id) == state, home.hass.states.get(entity_id)
    unique_ids = {each.entity_id: each.unique_id for each in home.entities(entry)}
    assert released["unique_ids"].items() <= unique_ids.items(), unique_ids
    return entry
