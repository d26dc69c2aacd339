"""An action's device picker offers the meters that can take it."""

from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.util.yaml import load_yaml_dict

from tests.simulator.radio import CMi1020W
from tests.simulator.wired import Z6, CMi1020, RoomSensor
from tests.texts import FOLDER

MODULE, GAS, ROOM = "Electricity meter 28034063", "Gas meter 12345678", "Room sensor 50000001"
BY_RADIO = "Electricity meter 28035120"


def offered(home, action):
    """By the rules of the frontend's picker."""
    field = load_yaml_dict(FOLDER / "services.yaml")[action]["fields"]["device_id"]
    picker = field["selector"]["device"]

    def fits(device, wanted):
        facts = (name for name in wanted if name != "integration")
        return all(getattr(device, name) == wanted[name] for name in facts)

    def has(entry, device, wanted):
        return any(
            each.device_id == device.id and each.original_device_class in wanted["device_class"]
            for each in home.entities(entry)
        )

    return {
        device.name
        for entry in home.hass.config_entries.async_entries("mbus")
        for device in dr.async_entries_for_config_entry(dr.async_get(home.hass), entry.entry_id)
        if any(fits(device, each) for each in cv.ensure_list(picker.get("filter", {})))
        and ("entity" not in picker or any(has(entry, device, each) for each in picker["entity"]))
    }


async def test_each_picker_leaves_out_what_would_be_refused(home, install):
    await install(CMi1020(), Z6(), RoomSensor())
    radio = (await home.add_integration("wireless", {}, "wireless_none")).step["result"]
    await home.call("mbus.receive", telegram=CMi1020W("28035120").telegram().hex())
    await home.add_meter(radio, {"meter": "28035120"})

    assert offered(home, "set_primary_address") == {MODULE, GAS, ROOM}
    assert offered(home, "decode") == {MODULE, GAS, ROOM, BY_RADIO}
    assert offered(home, "display_text") == {MODULE}
    assert offered(home, "service_mode") == {GAS}
    assert offered(home, "shift_module_clock") == set()
    assert offered(home, "import_history") == {MODULE, GAS, BY_RADIO}


def test_no_picker_offers_every_device():
    for name, action in load_yaml_dict(FOLDER / "services.yaml").items():
        if field := action.get("fields", {}).get("device_id"):
            assert field["selector"]["device"] != {"filter": {"integration": "mbus"}}, name
