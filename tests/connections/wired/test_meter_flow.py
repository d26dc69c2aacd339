"""Adding, changing and removing the meters of a running bus."""

import pytest
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from tests.simulator.wired import HeatMeter, RoomSensor, WaterMeter, bcd
from tests.simulator.wired.meter import long_frame

TITLE = "Water meter 20000001"
WATER = "sensor.water_meter_20000001_volume"
KEY = "00112233445566778899AABBCCDDEEFF"


async def test_a_rescan_only_adds(home, install):
    water = WaterMeter()
    entry, bus = await install(water)
    changed = home.hass.states.get(WATER).last_changed
    bus.meters = [HeatMeter(), RoomSensor()]

    await home.add_meter(entry, "search", {})

    assert len(entry.subentries) == 3
    assert home.state("sensor.heat_meter_30000001_energy") == "8765"
    assert home.state("sensor.room_sensor_50000001_temperature") == "21.5"
    assert home.hass.states.get(WATER).last_changed == changed


async def test_a_meter_is_not_added_twice(home, install):
    entry, bus = await install(WaterMeter())
    dialog = await home.add_meter(entry, "search")
    assert "none that can be chosen" in dialog.step["description_placeholders"]["remark"]
    assert (await dialog.answer("by_hand", {"id": "20000001"})).error == "not_offered"

    bus.meters.append(HeatMeter())
    first, second = [await home.add_meter(entry, "search") for _ in range(2)]
    await first.answer({})
    assert (await second.answer({})).step["reason"] == "already_configured"


@pytest.mark.parametrize("answers", [("by_hand", {"address": 1}), ("search",)])
async def test_adding_needs_a_running_bus(home, install, answers):
    entry, _ = await install(WaterMeter())
    await home.unload(entry)
    dialog = await home.add_meter(entry, *answers)
    assert dialog.step["reason"] == "not_loaded"


async def test_a_removed_meter_is_left_alone_and_can_come_back(home, install):
    water = WaterMeter()
    entry, _ = await install(water, HeatMeter())

    await home.remove_meter(entry, TITLE)
    reads = water.reads
    await home.clock.run(4000)
    assert (home.hass.states.get(WATER), water.reads) == (None, reads)
    assert home.state("sensor.heat_meter_30000001_energy") == "8765"

    await home.add_meter(entry, "search", {})
    assert home.state(WATER) == "123.456"


async def test_the_interval_can_be_changed(home, install):
    water = WaterMeter()
    entry, _ = await install(water)
    await home.reconfigure_meter(entry, TITLE, "settings", {"poll_interval": 100})

    reads = water.reads
    await home.clock.run(1000)
    assert water.reads - reads == 10


async def test_renaming_the_meter_renames_its_device(home, install):
    entry, _ = await install(WaterMeter())
    subentry = home.subentry(entry, TITLE)
    home.hass.config_entries.async_update_subentry(entry, subentry, title="Cellar")
    await home.settle()
    assert home.device("Cellar").serial_number == "20000001"


async def test_finding_a_meter_that_was_given_another_address(home, install):
    water = WaterMeter(primary=5)
    entry, bus = await install(water, address=5)
    water.primary, water.volume = 6, 124
    bus.meters.append(HeatMeter())

    dialog = await home.reconfigure_meter(entry, TITLE, "new_address", "search")
    assert dialog.labels("meter") == [f"{TITLE} · ABC · 124.0 m³"]
    await dialog.answer({})
    await home.until(WATER, "124.0", limit=2000)


async def test_one_meter_on_two_buses_has_two_sets_of_entities(home, install):
    await install(WaterMeter())
    await install(WaterMeter(volume=5), name="ttyUSB1")
    assert (home.state(WATER), home.state(f"{WATER}_2")) == ("123.456", "5.0")


class Encrypting(WaterMeter):
    """Security mode 5."""

    def _next_telegram(self):
        address = self._address()
        vector = address[4:6] + address[:4] + address[6:] + bytes(8)
        cipher = Cipher(algorithms.AES(bytes.fromhex(KEY)), modes.CBC(vector)).encryptor()
        data = cipher.update((b"\x2f\x2f" + bcd("0C 13", 42_000)).ljust(16, b"\x2f"))
        return long_frame(b"\x08\x00\x72" + address + b"\x00\x00\x10\x05" + data)


async def test_a_meter_that_encrypts_asks_for_its_key(home, install):
    entry, _ = await install(Encrypting())
    assert list(home.issues()) == ["wired_key_needed"]

    dialog = await home.reconfigure_meter(entry, TITLE, "settings")
    assert (await dialog.answer({"poll_interval": 60, "key": KEY[2:]})).error == "key_length"
    await dialog.answer({"poll_interval": 1800, "key": KEY.lower()})

    await home.until(WATER, "42.0", limit=5)
    assert not home.issues()
    assert KEY not in str(await home.diagnostics(entry)).upper()


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ((), "settings"),
        (("settings",), {"poll_interval": 60}),
        (("new_address", "search"), {}),
        (("replace", "search"), {}),
        (("replace", "by_hand"), {"id": "20000001"}),
    ],
)
async def test_a_dialog_ends_if_its_meter_was_removed(home, install, before, after):
    entry, _ = await install(WaterMeter())
    dialog = await home.reconfigure_meter(entry, TITLE, *before)
    await home.remove_meter(entry, TITLE)
    assert (await dialog.answer(after)).step["reason"] == "meter_removed"


async def test_a_replacement_that_was_added_meanwhile_is_refused(home, install):
    entry, bus = await install(WaterMeter())
    bus.meters = [HeatMeter()]
    dialog = await home.reconfigure_meter(entry, TITLE, "replace", "search")
    await home.add_meter(entry, "search", {})
    bus.meters[0].energy += 1
    await home.call("button.press", entity_id="button.heat_meter_30000001_read_now")
    last_seen = home.state("sensor.heat_meter_30000001_last_seen")

    assert (await dialog.answer({})).step["reason"] == "already_configured"
    await home.reconfigure_meter(entry, "Heat meter 30000001", "settings", {"poll_interval": 900})
    assert home.state("sensor.heat_meter_30000001_last_seen") == last_seen
