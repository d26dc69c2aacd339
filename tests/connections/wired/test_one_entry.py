"""One port makes one connection."""

import pytest

from tests.simulator.wired import WaterMeter

WATER = "sensor.water_meter_20000001_volume"


@pytest.fixture
def alias(tmp_path):
    """Another name for the first port, as in /dev/serial/by-id."""
    (link := tmp_path / "by-id").symlink_to("ttyUSB0")
    return str(link)


async def test_a_port_is_set_up_once(home, install, alias):
    _, bus = await install(WaterMeter())
    for name in (bus.line.url, alias, f"device://{alias}"):
        dialog = await home.add_integration("wired", {"device": name})
        assert dialog.step["reason"] == "already_configured"


async def test_a_connection_is_not_moved_to_another_s_port(home, install, alias):
    _, bus = await install(WaterMeter())
    other, _ = await install(WaterMeter("20000002"), name="ttyUSB1")
    for name in (bus.line.url, alias):
        dialog = await home.reconfigure(other, {"device": name})
        assert dialog.step["reason"] == "already_configured"


async def test_a_connection_can_take_another_name_of_its_own_port(home, install, alias):
    entry, _ = await install(meter := WaterMeter())
    await home.reconfigure(entry, {"device": alias})
    meter.volume = 124
    await home.call("button.press", entity_id="button.water_meter_20000001_read_now")
    assert (entry.data["device"], home.state(WATER)) == (alias, "124.0")


async def test_of_two_open_dialogs_only_the_first_to_end_makes_a_connection(home, plug, alias):
    bus = await plug(WaterMeter())
    first = await home.add_integration("wired", {"device": bus.line.url})
    second = await home.add_integration("wired", {"device": alias})
    await first.answer({})
    assert (await second.answer({})).step["reason"] == "already_configured"


async def test_also_when_the_other_dialog_is_on_its_last_page(energy, home, plug, alias):
    bus = await plug(WaterMeter())
    first = await home.add_integration("wired", {"device": bus.line.url}, {})
    second = await home.add_integration("wired", {"device": alias}, {})
    await first.answer({"import_history": False})
    assert (await second.answer({"import_history": False})).step["reason"] == "already_configured"


async def test_a_name_that_is_no_path_is_refused_beside_another_connection(home, install):
    await install(WaterMeter())
    assert (await home.add_integration("wired", {"device": "tty\0"})).error == "port_invalid"
