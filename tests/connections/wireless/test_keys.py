"""Keys, what they vouch for, and the repairs of a meter that gives nothing."""

import json
import logging

import pytest

from tests.meters import own_layouts
from tests.simulator.radio import KEY, Transmitter, framed, link_address, neighbours
from tests.simulator.wired.records import bcd, integer

from .conftest import HOUR, LAST_SEEN, TITLE, VOLUME

KEY_NOTICE = "sensor.water_meter_20000001_key"
OTHER_KEY = bytes.fromhex("A1B2C3D4E5F60718293A4B5C6D7E8F90")
SHORT_KEY = "1122334455667788"


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        (OTHER_KEY, OTHER_KEY.hex(" ").upper()),
        (OTHER_KEY, OTHER_KEY.hex(":")),
        (OTHER_KEY, f"0x{OTHER_KEY.hex()}\r\n"),
        (bytes(16), "0" * 32),
    ],
)
async def test_a_key_is_taken_as_it_is_pasted(home, radio, key, typed):
    await radio.send(Transmitter(key=key))
    await home.add_meter(radio.entry, {"meter": "20000001"}, {"key": typed})
    assert home.state(VOLUME) == "123.456"


async def test_a_key_of_zeros_opens_telegrams_and_shuts_out_no_clear_one(home, radio):
    await radio.add(Transmitter(key=bytes(16)), bytes(16))
    await radio.send(Transmitter(volume=123.5))
    assert home.state(VOLUME) == "123.5"
    await radio.send(Transmitter(volume=123.6, key=KEY))
    assert home.state(VOLUME) == "123.5"


async def test_a_key_is_checked_at_once(home, radio):
    await radio.send(Transmitter(key=bytes(16)), Transmitter())
    dialog = await home.add_meter(radio.entry, {"meter": "20000001"}, {"key": KEY.hex()})
    assert dialog.error == "key_wrong"
    for count in (16, 31):
        await dialog.answer({"key": "0" * count})
        assert dialog.error == "key_length"
        assert dialog.step["description_placeholders"]["count"] == str(count)


async def test_a_short_key_opens_a_meter_that_has_one(home, radio):
    await radio.send(own_layouts.izar(seed=0x11223344 ^ 0x55667788))
    dialog = await home.add_meter(radio.entry, {"meter": "40000001"}, {"key": "0123456700000000"})
    assert dialog.error == "key_wrong"
    await dialog.answer({"key": SHORT_KEY})
    assert home.state("sensor.water_meter_40000001_volume") == "16.76"


async def test_an_izar_is_added_by_its_label_before_it_is_heard(home, radio):
    await home.add_meter(radio.entry, {"meter": "c19ua 145842"}, {"key": SHORT_KEY})
    address = link_address("SAP", "00000000", 0, 0)[:2] + (19145842).to_bytes(6, "little")
    await radio.send(own_layouts.izar(address=address, seed=0x11223344 ^ 0x55667788))
    assert home.state("sensor.water_meter_19145842_volume") == "16.76"


async def test_one_undecryptable_telegram_costs_nothing(home, radio):
    meter = await radio.add(Transmitter(key=KEY), KEY)
    for volume in (123.5, 123.6, 123.7, 123.8):
        await radio.send(Transmitter(key=OTHER_KEY, volume=volume), after=HOUR)
        assert not home.issues()
        meter.volume = volume
        await radio.send(meter, after=HOUR)
        assert home.state(VOLUME) == str(volume)


async def test_a_missing_key_is_asked_for(home, radio):
    meter = Transmitter(key=KEY)
    await radio.send(meter)
    await home.add_meter(radio.entry, {"meter": meter.id}, {})
    await radio.keep_sending(meter, Transmitter(records=[]))
    assert list(home.issues()) == ["wireless_key_missing"]
    await home.repair("wireless_key_missing", {"key": KEY.hex()})
    assert home.state(VOLUME) == "123.456"
    assert not home.issues()


async def test_a_key_that_stops_working_is_asked_for(home, radio):
    meter = await radio.add(Transmitter(key=KEY), KEY)
    meter.key, meter.volume = OTHER_KEY, 123.5
    await radio.keep_sending(meter)
    assert list(home.issues()) == ["wireless_key_rejected"]
    dialog = await home.repair("wireless_key_rejected", {"key": KEY.hex()})
    assert dialog.error == "key_wrong"
    await dialog.answer({"key": OTHER_KEY.hex()})
    assert home.state(VOLUME) == "123.5"
    assert not home.issues()


@pytest.mark.parametrize("how", [{}, {"key": KEY, "already_decrypted": True}])
async def test_with_a_key_clear_telegrams_are_not_taken(home, radio, how):
    await radio.add(Transmitter(key=KEY), KEY)
    seen = home.state(LAST_SEEN)
    await radio.keep_sending(Transmitter(volume=123.5, **how))
    assert (home.state(VOLUME), home.state(LAST_SEEN)) == ("123.456", seen)
    await home.repair("wireless_not_encrypted", {})
    assert home.state(VOLUME) == "123.5"
    assert not home.issues()


async def test_a_meter_that_mixes_clear_and_encrypted_telegrams_needs_no_repair(home, radio):
    meter, clear = await radio.add(Transmitter(key=KEY), KEY), Transmitter(volume=123.5)
    await radio.send(meter, after=HOUR)
    for _ in range(2):
        await radio.keep_sending(clear, times=6, every=600)
        assert not home.issues()
        await radio.send(meter)
    assert home.state(VOLUME) == "123.456"


async def test_a_clear_tail_counts_but_never_for_what_comes_encrypted(home, radio):
    meter = Transmitter(key=KEY, clear_records=[integer("02 5B", 21)])
    await radio.add(meter, KEY)
    assert home.state("sensor.water_meter_20000001_water_temperature") == "21"
    await home.restart(radio.entry)
    meter.records = [integer("02 3B", 5)]
    meter.clear_records = [bcd("0C 13", 123_500), integer("02 5B", 22)]
    await radio.send(meter)
    assert home.state("sensor.water_meter_20000001_water_temperature") == "22"
    assert home.state(VOLUME) == "123.456"


@pytest.mark.parametrize("blocks", [0, 15], ids=["none", "all"])
async def test_a_clear_tail_is_known_where_the_blocks_are_not_counted(home, radio, blocks):
    meter = await radio.add(Transmitter(key=KEY), KEY)
    meter.records, meter.clear_records = [integer("02 5B", 22)], [bcd("0C 13", 123_500)]
    telegram = meter.telegram()
    await radio.send(telegram[:13] + bytes([blocks << 4]) + telegram[14:])
    assert home.state("sensor.water_meter_20000001_water_temperature") == "22"
    assert home.state(VOLUME) == "123.456"


async def test_a_replay_is_dropped_also_after_a_restart(home, radio):
    meter = Transmitter(key=KEY, mode=7)
    old = meter.telegram()
    meter.volume = 123.457
    last = await radio.add(meter.telegram(), KEY, meter.id)
    seen = home.state(LAST_SEEN)
    await home.restart(radio.entry)
    await radio.send(old, last, after=60)
    assert (home.state(VOLUME), home.state(LAST_SEEN)) == ("123.457", seen)
    assert not home.issues()


async def test_a_counter_that_really_restarted_is_accepted_in_a_repair(home, radio):
    meter = await radio.add(Transmitter(key=KEY, mode=7, counter=5000), KEY)
    meter.counter, meter.volume = 0, 123.5
    await radio.keep_sending(meter)
    assert home.state(VOLUME) == "123.456"
    await home.repair("wireless_old_counter", {})
    assert home.state(VOLUME) == "123.5"
    meter.volume = 123.6
    await radio.send(meter)
    assert home.state(VOLUME) == "123.6"
    assert not home.issues()


async def test_a_meter_whose_counter_stands_still_needs_no_repair(home, radio):
    meter = Transmitter(key=KEY, mode=7)

    def telegram(counter=7):
        meter.counter = counter - 1
        return meter.telegram()

    await radio.add(telegram(), KEY, meter.id)
    for meter.volume in (123.5, 123.6):
        for _ in range(4):
            await radio.send(telegram(), after=120)
        assert (home.state(VOLUME), home.issues()) == (str(meter.volume), {})
        await home.restart(radio.entry)
    meter.volume = 123.55
    await radio.keep_sending(telegram(counter=6))
    assert (home.state(VOLUME), list(home.issues())) == ("123.6", ["wireless_old_counter"])


async def test_the_newest_telegram_again_is_dropped_without_a_repair(home, radio):
    """Accepting its counter would change nothing, and the repair would be back at once."""
    newest = await radio.add(Transmitter(key=KEY, mode=7).telegram(), KEY, "20000001")
    seen = home.state(LAST_SEEN)
    for _ in range(2):
        await radio.keep_sending(newest)
        assert (home.state(LAST_SEEN), home.issues()) == (seen, {})
        await home.restart(radio.entry)


@pytest.mark.parametrize("key", [None, KEY])
async def test_a_meter_that_gives_no_reading_says_so(home, radio, key):
    meter = await radio.add(Transmitter(key=key, records=[b"\x0f\xab\xcd"]), key)
    await radio.keep_sending(meter)
    issue = home.issues()["wireless_no_reading"]
    assert issue.translation_placeholders["url"].endswith("/issues")
    [shown] = (await home.diagnostics(radio.entry))["meters"]
    assert shown["not_understood"].startswith("ABCD")
    assert len(shown["telegrams"]) == 5
    await radio.send(meter.wrap(bcd("0C 13", 5)))
    assert not home.issues()


async def test_a_meter_whose_telegrams_are_not_supported_says_so(home, radio):
    in_fragments = framed(Transmitter().address, bytes.fromhex("90 02 0140 7A"))
    await radio.add(in_fragments, id="20000001")
    await radio.keep_sending(in_fragments)
    assert list(home.issues()) == ["wireless_no_reading"]
    [shown] = (await home.diagnostics(radio.entry))["meters"]
    assert "fragments" in shown["not_understood"]


@pytest.mark.parametrize(
    "alarm", [Transmitter(medium=0x1A, records=[]), own_layouts.techem(0x76, 0xF0, b"\x01")]
)
async def test_a_smoke_alarm_with_only_flags_gives_a_reading(home, radio, alarm):
    await radio.add(alarm, id=getattr(alarm, "id", "30000001"))
    await radio.keep_sending(alarm)
    assert not home.issues()
    assert home.hass.states.async_all("binary_sensor")


async def test_a_pulse_count_is_a_reading(home, radio):
    counter = await radio.add(Transmitter(medium=2, records=[bcd("0E FD3A", 4711)]))
    await radio.keep_sending(counter, every=8 * HOUR)
    assert (home.state("sensor.electricity_meter_20000001_number"), home.issues()) == ("4711", {})


async def test_keys_and_neighbours_stay_out_of_logs_and_diagnostics(home, radio, caplog):
    caplog.set_level(logging.DEBUG)
    meter, others = Transmitter(key=KEY), neighbours(5)
    await radio.send(*others)
    await radio.add(meter, KEY)
    meter.key = OTHER_KEY
    await radio.keep_sending(meter)
    await home.repair("wireless_key_rejected", {"key": KEY.hex()}, {"key": OTHER_KEY.hex()})
    await home.reconfigure_meter(radio.entry, TITLE, "settings", {"key": OTHER_KEY.hex()})
    shown = json.dumps(await home.diagnostics(radio.entry)).lower()
    await home.restart(radio.entry)
    # The tests' stand-in for the disk logs what it is given.
    logged = " ".join(r.getMessage() for r in caplog.records if not r.name.startswith("pytest"))
    for key in (KEY, OTHER_KEY):
        for spelling in (key.hex(), key.hex(" "), repr(key).lower()):
            assert spelling not in shown + logged.lower()
    assert meter.address.hex() in shown
    assert not [each for each in others if each.id in shown or each.address.hex() in shown]


async def test_the_device_page_says_at_once_that_the_key_is_missing(home, radio):
    meter = Transmitter(key=KEY)
    await radio.send(meter)
    await home.add_meter(radio.entry, {"meter": meter.id}, {"key": "NOKEY"})
    assert home.state(KEY_NOTICE) == "missing"
    await home.restart(radio.entry)
    assert home.state(KEY_NOTICE) == "missing"
    await home.reconfigure_meter(radio.entry, TITLE, "settings", {"key": OTHER_KEY.hex()})
    await radio.send(meter, after=3)
    assert home.state(KEY_NOTICE) == "wrong"
    await home.reconfigure_meter(radio.entry, TITLE, "settings", {"key": KEY.hex()})
    assert home.state(VOLUME) == "123.456"
    assert not home.hass.states.get(KEY_NOTICE)


async def test_a_locked_telegram_between_good_ones_puts_no_notice_up(home, radio):
    await radio.add(Transmitter())
    await radio.send(Transmitter(key=KEY), after=60)
    assert not home.hass.states.get(KEY_NOTICE)
    await radio.keep_sending(Transmitter(key=KEY))
    assert home.state(KEY_NOTICE) == "missing"
