"""Finding one's own meter among the neighbours', and changing it."""

import pytest

from tests.meters import own_layouts
from tests.simulator.radio import KEY, KamstrupWater, Transmitter, framed, neighbours

from .conftest import HOUR, TITLE, VOLUME


async def test_the_list_helps_to_match_a_meter_and_is_refreshed(home, radio):
    dialog = await home.add_meter(radio.entry)
    assert dialog.labels("meter") == []
    await radio.send(Transmitter(), rssi=-90)
    await radio.send(KamstrupWater(), rssi=-50)
    await radio.send(own_layouts.izar(), framed(Transmitter("1" * 8).address, b"\x72\x01"))
    await dialog.answer({})
    assert dialog.labels("meter") == [
        "Water meter 76348799 · Kamstrup · -50 dBm · needs a key",
        "Water meter 40000001 · Diehl IZAR · 16.76 m³ · -70 dBm",
        "Water meter 11111111 · ABC · -70 dBm",
        "Water meter 20000001 · ABC · 123.456 m³ · -90 dBm",
    ]
    await dialog.answer({"meter": "ABC-20000001-07"})
    assert len(await radio.listed()) == 3
    await home.remove_meter(radio.entry, TITLE)
    await radio.send(Transmitter(volume=124))
    assert len(await radio.listed()) == 4


async def test_500_neighbours_make_nothing_and_hide_nobody(home, radio, caplog):
    before = home.entities(radio.entry)
    await radio.send(*neighbours(500), rssi=-95)
    await radio.send(Transmitter(), rssi=-60)
    labels = await radio.listed()
    assert len(labels) == 501
    assert labels[0].startswith(TITLE)
    assert home.entities(radio.entry) == before
    assert not home.issues()
    assert not home.hass.config_entries.flow.async_progress()
    assert not [each for each in caplog.records if "mbus" in each.name and each.levelno > 20]


async def test_a_flood_of_ids_is_bounded_and_pushes_out_no_real_meter(home, radio):
    gone, real = Transmitter("20000002"), Transmitter()
    await radio.send(gone, gone, gone)
    await radio.send(real, real, rssi=-99, after=25 * HOUR)
    await radio.send(*(Transmitter(str(id)) for id in range(30_000_000, 30_005_000)), rssi=-40)
    assert (await home.diagnostics(radio.entry))["connection"]["meters_heard"] <= 2000
    labels = await radio.listed()
    assert len(labels) == 1000
    assert labels[-1].startswith(TITLE)
    assert not [label for label in labels if gone.id in label]


@pytest.mark.parametrize(("typed", "id"), [("3593578", "03593578"), ("211e42af", "211E42AF")])
async def test_a_typed_id_is_bound_when_it_is_first_heard(home, radio, typed, id):
    dialog = await home.add_meter(radio.entry, {"meter": typed})
    assert dialog.step["step_id"] == "unheard"
    await dialog.answer({})
    assert (await home.add_meter(radio.entry, {"meter": id})).error == "already_added"
    before = {entity.unique_id for entity in home.entities(radio.entry)}
    await radio.send(Transmitter(id, medium=0x37, records=[]))  # The meter's radio, not the meter.
    await radio.send(Transmitter(id), Transmitter(id, "XYZ", volume=123.5))
    assert home.subentry(radio.entry, f"Water meter {id}").unique_id == f"ABC-{id}-07"
    await home.restart(radio.entry)
    assert home.state(f"sensor.water_meter_{id.lower()}_volume") == "123.456"
    assert before | {f"{id}_volume"} <= {entity.unique_id for entity in home.entities(radio.entry)}


async def test_a_typed_id_with_a_key_is_bound_to_the_meter_that_has_the_key(home, radio):
    await home.add_meter(radio.entry, {"meter": "20000001"}, {"key": KEY.hex()})
    await radio.send(Transmitter(maker="XYZ", volume=5), Transmitter(key=KEY))
    assert home.state(VOLUME) == "123.456"


async def test_ids_that_cannot_be_used(home, radio):
    await radio.send(Transmitter(), Transmitter(maker="XYZ"))
    dialog = await home.add_meter(radio.entry, {"meter": "my water meter"})
    assert dialog.error == "id_invalid"
    assert (await dialog.answer({"meter": "20000001"})).error == "id_ambiguous"
    await home.add_meter(radio.entry, {"meter": "ABC-20000001-07"})
    assert (await dialog.answer({"meter": "ABC-20000001-07"})).error == "already_added"


async def test_a_replacement_that_was_added_meanwhile_is_refused(home, radio):
    await radio.add(Transmitter())
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "replace", {"meter": "7"})
    await home.add_meter(radio.entry, {"meter": "7"}, {})
    assert (await dialog.answer({})).step["reason"] == "already_configured"


async def test_a_key_is_set_kept_and_removed(home, radio):
    await radio.add(Transmitter())
    await radio.send(Transmitter(key=KEY, volume=123.5))
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "settings", {"key": "0" * 32})
    assert dialog.error == "key_wrong"
    await dialog.answer({"key": KEY.hex()})
    assert home.state(VOLUME) == "123.5"
    await home.reconfigure_meter(radio.entry, TITLE, "settings", {"silence_limit": 48})
    await radio.send(Transmitter(volume=123.6))
    assert home.state(VOLUME) == "123.5"
    await home.reconfigure_meter(radio.entry, TITLE, "settings", {"remove_key": True})
    assert home.state(VOLUME) == "123.6"


async def test_a_dialog_ends_if_its_meter_was_removed(home, radio):
    await radio.add(Transmitter())
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "settings")
    await home.remove_meter(radio.entry, TITLE)
    assert (await dialog.answer({})).step["reason"] == "meter_removed"
