"""Silent meters, and receivers that come and go."""

import asyncio

import pytest
from homeassistant.config_entries import ConfigEntryState

from tests.simulator.lines import PtyLine
from tests.simulator.radio import CMi1020W, Transmitter
from tests.simulator.sticks import Cul

from .conftest import GOOD, HOUR, LAST_SEEN, TITLE, VOLUME, is_open


async def state_after(radio, hours):
    await radio.wait(hours * HOUR)
    return radio.home.state(VOLUME)


def link_log(caplog):
    return [each.levelname for each in caplog.records if each.name.endswith("mbus.links.link")]


async def test_a_silent_night_leaves_the_total_available(home, radio):
    meter = await radio.add(Transmitter())
    await radio.keep_sending(meter, every=16)
    assert await state_after(radio, 12) == "123.456"
    assert await state_after(radio, 14) == "unavailable"
    assert home.state(LAST_SEEN).startswith("2026-12-01")
    await home.restart(radio.entry)
    assert home.state(VOLUME) == "unavailable"
    await radio.send(meter)
    assert home.state(VOLUME) == "123.456"


async def test_the_limit_is_learnt_from_long_gaps_and_forgets_them(home, radio):
    meter = await radio.add(Transmitter())
    await radio.send(meter, after=60 * HOUR)
    await home.restart(radio.entry)
    assert await state_after(radio, 65) == "123.456"
    await radio.keep_sending(meter, times=190, every=8 * HOUR)
    assert await state_after(radio, 26) == "unavailable"


async def test_downtime_and_outages_are_not_the_meters_silence(home, radio, line):
    meter = await radio.add(Transmitter())
    await home.restart(radio.entry, after=100 * HOUR)
    assert await state_after(radio, 1) == "123.456"
    await line.unplug()
    await home.until(VOLUME, "unavailable")
    await radio.wait(100 * HOUR)
    await line.plug()
    await home.until(VOLUME, "123.456")
    await radio.send(meter)
    assert await state_after(radio, 26) == "unavailable"  # Nor were they learnt as gaps.


async def test_the_person_sets_the_limit(home, radio):
    await radio.add(Transmitter())
    await home.reconfigure_meter(radio.entry, TITLE, "settings", {"silence_limit": {"minutes": 30}})
    assert await state_after(radio, 0.4) == "123.456"
    assert await state_after(radio, 0.2) == "unavailable"
    await home.reconfigure_meter(radio.entry, TITLE, "settings", {})
    assert home.state(VOLUME) == "123.456"


async def test_a_stick_that_forgets_its_mode_is_set_up_again(home, radio):
    meter = await radio.add(Transmitter())
    radio.stick.restart()
    meter.volume = 123.5
    await radio.send(meter, after=301)
    assert home.state(VOLUME) == "123.5"
    assert not home.issues()


async def test_a_hung_stick_raises_a_repair_that_clears_itself(home, radio):
    await radio.add(Transmitter())
    radio.stick.silent = True
    await home.until(VOLUME, "unavailable", limit=400)
    assert list(home.issues()) == ["wireless_stick_silent"]
    radio.stick.restart()
    await home.until(VOLUME, "123.456")
    assert not home.issues()


async def test_a_stick_lost_in_mid_frame_comes_back_under_a_new_tty(
    home, radio, line, tmp_path, caplog
):
    meter = await radio.add(Transmitter())
    meter.volume = 123.5
    line.write(radio.stick.frame(meter.telegram(), -70)[:15])
    await home.clock.run(0.01)
    await line.unplug()
    async with PtyLine(tmp_path / "ttyUSB1") as other:  # It gets the tty that was freed.
        await home.clock.run(200)
        assert home.state(VOLUME) == "unavailable"
        radio.stick.restart()
        await line.plug()
        await home.until(VOLUME, "123.456")
        await radio.send(meter)
        assert home.state(VOLUME) == "123.5"
        assert not other.received
    assert link_log(caplog) == ["WARNING", "INFO"]


async def test_a_stick_that_is_absent_at_the_start_is_waited_for(home, radio, line):
    await radio.add(Transmitter())
    await home.unload(radio.entry)
    await line.unplug()
    await home.load(radio.entry)
    assert radio.entry.state is ConfigEntryState.SETUP_RETRY
    assert radio.entry.error_reason_translation_key == "port_missing"
    assert (await home.add_meter(radio.entry)).step["reason"] == "not_loaded"
    await line.plug()
    await home.until(VOLUME, "123.456")


async def test_an_unload_in_mid_request_leaves_nothing_behind(home, radio, line):
    await home.unload(radio.entry)
    before = asyncio.all_tasks()
    await home.load(radio.entry)
    radio.stick.silent = True
    line.received.clear()
    await home.clock.until(lambda: line.received, limit=400, step=0.5)
    await home.unload(radio.entry)
    assert asyncio.all_tasks() == before
    assert not is_open(line)


async def test_counts_are_written_at_a_limited_rate(home, radio):
    assert not home.hass.states.get(GOOD)
    await home.enable(radio.entry, GOOD)
    await home.clock.run(35)  # Home Assistant reloads it once more.
    written = []
    home.hass.bus.async_listen("state_changed", lambda event: written.append(event))
    meter = Transmitter()
    for _ in range(100):
        await radio.send(meter)
    await home.until(GOOD, "100")
    assert len(written) <= 2
    assert home.device("Wireless M-Bus (iM871A)").model == "iM871A"


@pytest.mark.parametrize("part", ["reader", "silence"])
async def test_damaged_storage_does_not_stop_a_meter(home, radio, hass_storage, part):
    meter = await radio.add(Transmitter())
    await home.unload(radio.entry)
    [stored] = hass_storage[f"mbus.{radio.entry.entry_id}"]["data"]["meters"].values()
    stored[part] = {"counter": "many"}
    await home.load(radio.entry)
    await radio.send(meter)
    assert home.state(VOLUME) == "123.456"


async def test_telegrams_that_are_too_long_for_the_stick_get_a_count(line, home):
    stick = Cul(line, buffer=148)
    await home.add_integration("wireless", {"device": line.url})
    count = "sensor.wireless_m_bus_cul_telegrams_too_long_for_the_stick"
    assert not home.hass.states.get(count)
    assert stick.hear(CMi1020W().telegram())
    await home.until(count, "1")
