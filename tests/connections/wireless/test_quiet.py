"""What a meter adds to the activity log, and to Home Assistant's own log."""

from datetime import timedelta
from pathlib import Path

from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from custom_components.mbus.links.wireless.stick_receiver import AFTER_SILENCE
from tests.activity import Activity
from tests.released import open_released
from tests.simulator.radio import KEY, Transmitter
from tests.simulator.wired import rising

from .conftest import HOUR, LAST_SEEN, TITLE, VOLUME


def age(home):
    return dt_util.utcnow() - dt_util.parse_datetime(home.state(LAST_SEEN))


async def test_a_new_meter_adds_two_rows_an_hour_also_after_a_restart(home, radio):
    meter = await radio.add(Transmitter(volume=rising(100, 0.1)))
    await home.restart(radio.entry)
    await home.clock.run(3)
    activity = Activity(home.hass)

    for _ in range(33):
        await radio.send(meter, after=240)
        assert age(home) < timedelta(minutes=31)
    assert activity.rows() == {LAST_SEEN: 4}


async def test_silence_shows_the_exact_time_and_is_logged_once_each_way(home, radio, caplog):
    meter = await radio.add(Transmitter())
    await radio.send(meter, after=600)
    heard = dt_util.utcnow()

    for _ in range(3):
        await radio.wait(26 * HOUR)
    assert home.state(VOLUME) == "unavailable"
    assert abs(dt_util.parse_datetime(home.state(LAST_SEEN)) - heard) < timedelta(seconds=2)

    await radio.keep_sending(meter)
    assert caplog.text.count(f"{TITLE} has fallen silent") == 1
    assert caplog.text.count(f"{TITLE} is heard again") == 1


async def test_a_lost_receiver_is_logged_once_each_way_and_its_meters_add_nothing(
    home, radio, caplog
):
    await radio.add(Transmitter())
    radio.stick.silent = True
    await home.until(VOLUME, "unavailable", limit=AFTER_SILENCE + 200)
    for _ in range(3):
        await radio.wait(26 * HOUR)
    radio.stick.restart()
    await home.until(VOLUME, "123.456", limit=200)
    said = ("Lost the connection", "is back", "fallen silent", "heard again")
    assert [caplog.text.count(each) for each in said] == [1, 1, 0, 0]


async def test_a_sensor_from_the_first_release_follows_every_telegram(home, hass_storage):
    home.clock.jump(HOUR)
    er.async_get(home.hass).async_get_or_create(
        "sensor", "mbus", "ABC-20000001-07_last_seen", suggested_object_id=LAST_SEEN.split(".")[1]
    )
    await open_released(home, hass_storage, Path(__file__).with_name("version_1.json"))
    meter = Transmitter(key=KEY, mode=7, counter=200)

    for _ in range(3):
        home.clock.jump(60)
        await home.call("mbus.receive", telegram=meter.telegram().hex())
        assert age(home) < timedelta(seconds=2)
