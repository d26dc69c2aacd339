"""From a stick's bytes to states and history."""

import pytest

from tests.meters import own_layouts
from tests.simulator.radio import CMI1020W_ROWS, KEY, CMi1020W, KamstrupWater, Transmitter
from tests.simulator.wired.records import bcd, integer

from .conftest import HOUR, LAST_SEEN, SIGNAL, TITLE, VOLUME

E350 = "electricity_meter_28034063"


async def test_a_new_meter_shows_its_last_telegram_at_once(home, radio):
    await radio.send(Transmitter(), rssi=-81)
    await radio.wait(600)
    await home.add_meter(radio.entry, {"meter": "ABC-20000001-07"})
    assert (home.state(VOLUME), home.hass.states.get(SIGNAL)) == ("123.456", None)
    await home.enable(radio.entry, SIGNAL)
    assert home.state(SIGNAL) == "-81"
    assert home.state(LAST_SEEN).startswith("2026-12-01T12:00")
    unique_ids = {entity.unique_id for entity in home.entities(radio.entry)}
    assert {"ABC-20000001-07_volume", "ABC-20000001-07_signal_strength"} <= unique_ids


async def test_use_from_before_a_meter_was_added_is_not_booked(history, home, radio):
    """Its rarer layout was last heard a week ago."""
    meter = Transmitter(volume=103)
    await radio.send(meter.wrap(bcd("0C 13", 100_000) + integer("02 5B", 21)))
    await radio.wait(7 * 24 * HOUR)
    await radio.add(meter)
    assert (float(home.state(VOLUME)), await history.booked(VOLUME)) == (103, 0)


@pytest.mark.parametrize("wrong", [0, 98_765.432])
async def test_one_wrong_total_is_not_booked(history, home, radio, wrong):
    meter = await radio.add(Transmitter(volume=100))
    assert await history.booked(VOLUME) == 0
    for meter.volume in (wrong, 100.1):
        await radio.send(meter, after=20)
    assert await history.booked(VOLUME) == 0.1


async def test_a_real_jump_after_a_week_is_booked(history, home, radio):
    meter = await radio.add(Transmitter(volume=100))
    assert await history.booked(VOLUME) == 0
    await home.restart(radio.entry, after=7 * 24 * HOUR)
    meter.volume = 112.5
    await radio.send(meter)
    assert await history.booked(VOLUME) == 12.5


@pytest.mark.parametrize("start", [3, 9000])
@pytest.mark.parametrize("is_heard", [True, False])
async def test_a_replacement_is_not_booked(history, home, radio, start, is_heard):
    old = await radio.add(Transmitter(volume=5000, key=bytes(16), mode=7, counter=99), bytes(16))
    new = Transmitter("20000002", volume=start, key=KEY, mode=7)
    await history.booked(VOLUME)
    before = {entity.entity_id for entity in home.entities(radio.entry)}
    await radio.send(*[new] * is_heard, old)
    dialog = await home.reconfigure_meter(
        radio.entry, TITLE, "replace", {"meter": new.id}, {"key": KEY.hex()}, {}
    )
    assert dialog.step["reason"] == "replaced"
    if not is_heard:
        assert home.state(VOLUME) == "unavailable"
        await radio.send(new)
    assert float(home.state(VOLUME)) == 5000
    new.volume, old.volume = start + 0.25, 5000.5
    await radio.send(new, old, after=20)
    assert await history.booked(VOLUME) == 0.25
    assert {entity.entity_id for entity in home.entities(radio.entry)} == before
    assert home.subentry(radio.entry, TITLE).unique_id == "ABC-20000002-07"


async def test_a_module_that_reports_another_meter_is_taken_after_the_repair(home, radio):
    module = await radio.add(CMi1020W(values={"1.8.0": 5000}))
    module.values |= {"C.1.0": 28999999, "1.8.0": 3}
    module.fields += ("13.7.0",)  # Another size, so the old meter's telegram is still kept.
    await radio.send(module, after=20)
    assert home.state(f"sensor.{E350}_energy_import") == "unavailable"
    await home.repair("other_meter", {})
    assert not home.issues()
    assert home.attributes(f"sensor.{E350}_energy_import")["meter_reading"] == 3
    assert float(home.state(f"sensor.{E350}_energy_import")) == 5000


async def test_a_layout_without_the_total_leaves_it_alone(home, radio):
    meter = await radio.add(Transmitter())
    await radio.send(meter.wrap(integer("02 5B", 21)), after=20)
    assert home.state(VOLUME) == "123.456"
    assert home.state("sensor.water_meter_20000001_water_temperature") == "21"


async def test_a_meter_with_only_stored_totals_shows_the_newest(home, radio):
    await radio.add(Transmitter(records=[bcd("8C01 13", 90_000), bcd("4C 13", 100_000)]))
    [shown] = (each for each in home.hass.states.async_all() if "volume" in each.entity_id)
    assert (shown.entity_id, shown.state) == (f"{VOLUME}_last_stored", "100.0")


async def test_values_are_there_after_a_restart(home, radio):
    await radio.add(Transmitter())
    await home.enable(radio.entry, SIGNAL)
    before = [home.state(entity) for entity in (VOLUME, LAST_SEEN, SIGNAL)]
    await home.restart(radio.entry, after=HOUR)
    assert [home.state(entity) for entity in (VOLUME, LAST_SEEN, SIGNAL)] == before


async def test_the_same_id_from_another_maker_or_medium_changes_nothing(home, radio):
    await radio.add(Transmitter())
    await radio.send(Transmitter(maker="XYZ", volume=123.5), Transmitter(medium=6, volume=123.6))
    assert home.state(VOLUME) == "123.456"
    assert not home.issues()
    assert len(await radio.listed()) == 2


class RareKamstrup(KamstrupWater):
    """Its layout is not among those that are built in."""

    def _records(self):
        return super()._records()[:-1]


async def test_compact_frames_wait_for_a_full_one_and_outlast_a_restart(home, radio, caplog):
    meter, volume = RareKamstrup(), "sensor.water_meter_76348799_volume"
    await radio.add(meter.compact(), KEY, meter.id)
    for _ in range(7):
        await radio.send(meter.compact(), after=96)
    assert not home.hass.states.get(volume)
    assert not home.issues()
    await radio.send(meter.full())
    await home.restart(radio.entry)
    meter.volume = 6.5
    await radio.send(meter.compact())
    assert home.state(volume) == "6.5"
    assert not [each for each in caplog.records if each.levelname == "ERROR"]


async def test_a_meter_added_after_a_compact_frame_shows_it_and_its_alarms(home, radio):
    meter = KamstrupWater()
    await radio.send(meter)
    meter.volume, meter.alarms = 6.42, {"leak"}
    await radio.add(meter, KEY)
    assert home.state("sensor.water_meter_76348799_volume") == "6.42"
    assert home.state("binary_sensor.water_meter_76348799_leak") == "on"


async def test_a_makers_own_layout_gives_a_total_and_an_alarm(home, radio):
    await radio.add(own_layouts.izar(), id="40000001")
    assert home.state("binary_sensor.water_meter_40000001_leak") == "off"
    await radio.send(own_layouts.izar(16_800, state="01 98 00"), after=20)
    assert home.state("sensor.water_meter_40000001_volume") == "16.8"
    assert home.state("binary_sensor.water_meter_40000001_leak") == "on"


async def test_a_qundis_meters_two_layouts_feed_one_sensor(home, radio):
    meter = await radio.add(Transmitter("12000001", "QDS", version=0x18, volume=2.04))
    volume = "sensor.water_meter_12000001_volume"
    await radio.send(own_layouts.walk_by(), after=20)
    assert home.state(volume) == "2.048"
    meter.volume = 2.05
    await radio.send(meter, after=20)
    assert home.state(volume) == "2.05"
    states = home.hass.states.async_all("sensor")
    assert [each.entity_id for each in states if "volume" in each.entity_id] == [volume]


async def test_every_row_of_the_cmi1020w_is_a_named_sensor(home, radio):
    module = await radio.add(CMi1020W(key=KEY), KEY)
    rows = list(CMI1020W_ROWS)
    for start in range(0, len(rows), 8):
        module.fields = rows[start : start + 8]
        await radio.send(module, after=16)
    disabled = [each.entity_id for each in home.entities(radio.entry) if each.disabled]
    await home.enable(radio.entry, *disabled)
    sensors = {each.attributes.get("obis"): each for each in home.hass.states.async_all("sensor")}
    assert set(rows) <= set(sensors)
    for obis, (_, steps, value) in CMI1020W_ROWS.items():
        if obis != "C.1.0":
            state = sensors[obis].state
            assert (state if steps is None else float(state)) == pytest.approx(value), obis
    names = {obis: sensors[obis].name.removeprefix("Electricity meter 28034063 ") for obis in rows}
    assert len(set(names.values())) == len(rows)
    assert [names[obis] for obis in ("1.8.0", "2.8.1", "16.7.0", "33.7.0")] == [
        "Energy import",
        "Energy export rate 1",
        "Power",
        "Power factor L1",
    ]
    assert home.device("Electricity meter 28034063").model == "CMi1020W"


async def test_a_cmi1020w_is_the_same_device_once_it_encrypts(home, radio):
    module = await radio.add(CMi1020W(values={"1.8.0": 100}))
    module.key, module.values["1.8.0"], module.rate_change_failed = KEY, 100.5, True
    await radio.keep_sending(module)
    await home.repair("wireless_key_missing", {"key": KEY.hex()})
    assert home.state(f"sensor.{E350}_energy_import") == "100.5"
    assert home.state(f"binary_sensor.{E350}_rate_change_failed") == "on"
    assert await radio.listed() == []


async def test_copies_of_a_telegram_count_once(home, radio):
    """Or a wrong total would bear itself out."""
    meter = await radio.add(Transmitter())
    telegram = meter.telegram()
    await radio.send(telegram, after=20)
    seen = home.state(LAST_SEEN)
    await radio.send(telegram, after=10)
    assert home.state(LAST_SEEN) == seen


async def test_a_flood_of_records_makes_a_bounded_number_of_entities(home, radio):
    meter = await radio.add(Transmitter())
    headers = [f"8C{0x80 | low:02X}{high:02X} 13" for low in range(16) for high in range(32)]
    for start in range(0, len(headers), 16):
        await radio.send(meter.wrap(b"".join(bcd(each, 1) for each in headers[start : start + 16])))
    assert 256 < len(home.entities(radio.entry)) < 256 + 15
    meter.volume = 123.5
    await radio.send(meter)
    assert home.state(VOLUME) == "123.5"
