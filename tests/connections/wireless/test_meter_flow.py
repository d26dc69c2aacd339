"""Finding one's own meter among the neighbours', and changing it."""

import pytest

from tests.meters import own_layouts
from tests.simulator.radio import (
    KEY,
    KamstrupWater,
    Transmitter,
    framed,
    header_address,
    link_address,
    neighbours,
)
from tests.simulator.wired.records import bcd

from .conftest import HOUR, TITLE, VOLUME
from .forms import shown


async def test_the_list_helps_to_match_a_meter_and_is_refreshed(home, radio):
    dialog = await home.add_meter(radio.entry)
    assert dialog.labels("meter") == []
    await radio.send(Transmitter(), rssi=-90)
    await radio.send(KamstrupWater(), rssi=-50)
    await radio.send(own_layouts.izar(), framed(Transmitter("1" * 8).address, b"\x72\x01"))
    await dialog.answer({"refresh": True})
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


async def test_a_chosen_meter_has_its_label_also_in_a_crowd(home, radio):
    await radio.send(Transmitter(), rssi=-99)
    await radio.send(*neighbours(1000))
    dialog = await home.add_meter(radio.entry, {"meter": ["ABC-20000001-07"], "refresh": True})
    assert dialog.labels("meter")[-1].startswith(TITLE)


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
    await home.reconfigure_meter(radio.entry, TITLE, "settings", {"silence_limit": {"days": 2}})
    await radio.send(Transmitter(volume=123.6))
    assert home.state(VOLUME) == "123.5"
    await home.reconfigure_meter(radio.entry, TITLE, "settings", {"remove_key": True})
    assert home.state(VOLUME) == "123.6"


async def test_a_dialog_ends_if_its_meter_was_removed(home, radio):
    await radio.add(Transmitter())
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "settings")
    await home.remove_meter(radio.entry, TITLE)
    assert (await dialog.answer({})).step["reason"] == "meter_removed"


async def test_several_meters_are_added_at_once_each_with_its_key(home, radio):
    other_key = bytes(16)
    await radio.send(Transmitter(), Transmitter("20000002", key=KEY, volume=2))
    await radio.send(Transmitter("20000003", key=other_key, volume=3))
    chosen = ["ABC-20000001-07", "ABC-20000002-07", "20000003", "8 ABC01 2000 0001", "4"]
    dialog = await home.add_meter(radio.entry, {"meter": chosen}, {"key": KEY.hex()})
    assert dialog.step["description_placeholders"]["name"] == "Water meter 20000003"
    await dialog.answer({"key": other_key.hex()}, {"key": "NOKEY"})
    await radio.send(Transmitter("00000004", volume=4))
    volumes = [home.state(f"sensor.water_meter_2000000{number}_volume") for number in (1, 2, 3)]
    assert volumes == ["123.456", "2.0", "3.0"]
    assert len(radio.entry.subentries) == 4
    assert home.subentry(radio.entry, "Water meter 00000004").data["key"] is None


async def test_refreshing_keeps_the_choice_and_adds_nothing(home, radio):
    await radio.send(Transmitter())
    dialog = await home.add_meter(radio.entry, {})
    assert dialog.error == "nothing_chosen"
    await dialog.answer({"meter": ["ABC-20000001-07"], "refresh": True})
    assert shown(dialog) == {"meter": ["ABC-20000001-07"]}
    assert not radio.entry.subentries


def izar_with_a_raw_id():
    """Its label says 19145842."""
    address = link_address("SAP", "21242472", 0, 0)
    return own_layouts.izar(address=address), "21242472", "19145842"


def meter_behind_a_qundis_converter():
    meter = header_address(link_address("QDS", "20000001", 1, 7))
    records = b"\x78\x07\x79" + meter + bcd("0C 13", 16760)
    return framed(link_address("QDS", "37000001", 1, 0x37), records), "37000001", "20000001"


@pytest.mark.parametrize("is_heard", [True, False])
@pytest.mark.parametrize("sender", [izar_with_a_raw_id, meter_behind_a_qundis_converter])
async def test_a_meter_is_found_by_the_id_of_its_radio(home, radio, sender, is_heard):
    telegram, typed, listed = sender()
    await radio.send(*[telegram] * is_heard)
    await home.add_meter(radio.entry, {"meter": typed}, *[{}] * (not is_heard))
    await radio.send(telegram, after=60)
    assert home.state(f"sensor.water_meter_{listed}_volume") == "16.76"
    assert (await home.add_meter(radio.entry, {"meter": typed})).error == "already_added"


async def test_a_replacement_measures_the_same_and_is_confirmed(home, radio):
    await radio.add(Transmitter())
    allocator = Transmitter("20000008", medium=8, records=[bcd("0B 6E", 20)])
    await radio.send(allocator, Transmitter("20000002", volume=0.5, key=KEY))
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "replace")
    [label] = dialog.labels("meter")
    assert (await dialog.answer({"meter": allocator.id})).error == "other_medium"
    await dialog.answer({"meter": label}, {"key": KEY.hex()})
    assert dialog.step["description_placeholders"] == {
        "old": "Water meter 20000001 · ABC · 123.456 m³ · -70 dBm",
        "new": "Water meter 20000002 · ABC · 0.5 m³ · -70 dBm",
    }
    assert home.subentry(radio.entry, TITLE).unique_id == "ABC-20000001-07"
    await dialog.answer({})
    assert home.subentry(radio.entry, TITLE).unique_id == "ABC-20000002-07"


async def test_a_meter_that_was_never_heard_can_be_replaced(home, radio):
    await home.add_meter(radio.entry, {"meter": "7"}, {})
    await radio.send(Transmitter())
    dialog = await home.reconfigure_meter(radio.entry, "Meter 00000007", "replace", {})
    assert dialog.error == "nothing_chosen"
    await dialog.answer({"meter": "20000001"})
    assert dialog.step["description_placeholders"]["old"] == "Meter 00000007"


async def test_the_silence_limit_is_a_duration_and_zero_lifts_it(home, radio):
    await radio.add(Transmitter())
    limit = {"silence_limit": {"days": 1, "hours": 2, "minutes": 30}}
    await home.reconfigure_meter(radio.entry, TITLE, "settings", limit)
    assert home.subentry(radio.entry, TITLE).data["silence_limit"] == 26.5
    dialog = await home.reconfigure_meter(radio.entry, TITLE, "settings")
    assert shown(dialog) == limit
    await dialog.answer({"silence_limit": {"days": 0, "hours": 0, "minutes": 0}})
    assert home.subentry(radio.entry, TITLE).data["silence_limit"] is None


@pytest.mark.parametrize(
    ("language", "reading"), [("en-GB", "1.158"), ("de", "1,158"), ("nl", "1,158")]
)
async def test_a_reading_is_written_as_the_language_writes_numbers(home, radio, language, reading):
    home.hass.config.language = language
    await radio.send(Transmitter(volume=1.158))
    [label] = await radio.listed()
    assert f" · {reading} m³ · " in label


async def test_a_replacement_counts_from_its_first_heard_reading(history, home, radio):
    await radio.add(Transmitter(volume=5000))
    await history.booked(VOLUME)
    new = Transmitter("20000002", key=KEY)
    for new.volume in (3, 3.1, 3.2, 3.3, 3.4):
        await radio.send(new, after=6 * HOUR)
    answers = "replace", {"meter": new.id}, {"key": KEY.hex()}, {}
    await home.reconfigure_meter(radio.entry, TITLE, *answers)
    for new.volume in (3.45, 3.5):
        await radio.send(new, after=3 * HOUR)
    assert await history.booked(VOLUME) == 0.5
