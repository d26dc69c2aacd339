"""The feed of heard meters, and its Add button."""

from tests.connections.wireless.conftest import TITLE, VOLUME
from tests.connections.wireless.forms import shown
from tests.simulator.radio import KEY, KamstrupWater, Transmitter, neighbours


def chosen(dialog):
    [field] = (field for field in dialog.step["data_schema"].schema if field == "meter")
    dialog.close()
    return field.description["suggested_value"]


async def test_all_are_sent_at_first_and_then_only_what_is_heard(radio, browser):
    await radio.send(meter := Transmitter(), KamstrupWater(), rssi=-60)
    await browser.subscribe("heard")
    first, listed = await browser.events()
    assert first == {"is_first": True, "receivers": 1, "gone": []}
    reading = {"value": 123.456, "unit": "m³", "decimals": 3}
    fields = ("number", "maker", "medium", "reading", "needs_key", "signal", "device")
    assert [[row[field] for field in fields] for row in listed["meters"]] == [
        ["20000001", "ABC", "water", reading, False, -60, None],
        ["76348799", "Kamstrup", "water", None, True, -60, None],
    ]
    assert await browser.events() == []

    meter.volume = 124
    await radio.send(meter, rssi=-80)
    [row] = await browser.rows("meters")
    assert (row["reading"]["value"], round(row["signal"])) == (124, -80)
    assert row["time"] > listed["meters"][0]["time"]


async def test_a_meter_that_is_added_shows_its_device_and_reading(home, radio, browser):
    await browser.subscribe("heard")
    await radio.add(Transmitter(key=KEY), KEY)
    row = (await browser.rows("meters"))[-1]
    assert row["device"] == {"id": home.device(TITLE).id, "name": TITLE}
    assert (row["reading"]["value"], row["needs_key"]) == (123.456, False)
    assert KEY.hex() not in browser.received.lower()

    await home.remove_meter(radio.entry, TITLE)
    [row] = await browser.rows("meters")
    assert (row["device"], row["reading"], row["needs_key"]) == (None, None, True)


async def test_the_meters_of_an_unloaded_receiver_go(home, radio, browser):
    await radio.send(*neighbours(120))
    await browser.subscribe("heard")
    keys = {row["key"] for row in await browser.rows("meters")}
    assert len(keys) == 120
    await home.unload(radio.entry)
    [event] = await browser.events()
    assert (event["is_first"], event["receivers"], set(event["gone"])) == (False, 0, keys)


async def test_add_chooses_the_meter_in_the_next_dialog_only(home, radio, browser):
    await radio.send(Transmitter())
    await browser.ask("mbus/preselect", identity="ABC-20000001-07")
    assert chosen(await home.add_meter(radio.entry)) == ["ABC-20000001-07"]
    assert chosen(await home.add_meter(radio.entry)) == []

    await browser.ask("mbus/preselect", identity="ABC-20000001-07")
    await radio.wait(120)
    assert chosen(await home.add_meter(radio.entry)) == []


async def test_add_works_with_a_receiver_that_has_not_heard_the_meter(home, radio, browser):
    other = (await home.add_integration("wireless", {}, "wireless_none")).step["result"]
    await radio.send(meter := Transmitter())
    await browser.ask("mbus/preselect", identity="ABC-20000001-07")
    dialog = await home.add_meter(other)
    assert dialog.labels("meter") == ["Meter 20000001 · not heard yet"]
    await dialog.answer(shown(dialog), {})
    await home.call("mbus.receive", telegram=meter.telegram().hex(), config_entry_id=other.entry_id)
    await home.until(VOLUME, "123.456")
