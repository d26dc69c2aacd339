"""Intervals, outages and dead meters."""

import asyncio
import logging
from datetime import timedelta

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from tests.simulator.wired import Z6, CMi1020, HeatMeter, Meter, WaterMeter, bcd, integer

WATER = "sensor.water_meter_20000001_volume"
READ_WATER = "button.water_meter_20000001_read_now"
POWER = "sensor.electricity_meter_28034063_power"
GAS = "sensor.gas_meter_12345678_volume"


def logged(caplog):
    records = (each for each in caplog.records if each.name.startswith("custom_components.mbus"))
    return [record.levelname for record in records if record.levelno >= logging.INFO]


async def test_each_meter_has_its_own_interval_and_none_gets_a_command(home, install):
    meters = CMi1020(), Z6(), WaterMeter()
    entry, bus = await install(*meters)
    before = [meter.reads for meter in meters]
    await home.clock.run(1810)
    counts = [meter.reads - reads for meter, reads in zip(meters, before, strict=True)]
    assert counts == [60, 30, 1]

    await home.restart(entry)
    await home.add_meter(entry, "search")
    assert bus.commands == []


async def test_a_rationed_meter_s_interval_holds_across_failures_and_restarts(home, install):
    meter = WaterMeter()
    entry, bus = await install(meter)
    meter.ration, asked = 1700, len(bus.frames)
    assert home.state(WATER) == "123.456"

    for _ in range(3):
        await home.restart(entry, after=300)
        await home.clock.run(200)
    assert len(bus.frames) == asked

    meter.dead = True
    await home.clock.run(400)
    asked, meter.dead, meter.volume = len(bus.frames), False, 124
    await home.restart(entry)
    await home.clock.run(1600)
    assert len(bus.frames) == asked
    await home.until(WATER, "124.0", limit=200)


async def test_a_clock_that_is_set_back_does_not_stop_polling(home, install):
    meter = WaterMeter()
    entry, _ = await install(meter)
    home.clock.move_to(dt_util.utcnow() - timedelta(days=30))
    await home.restart(entry)
    meter.volume = 124
    await home.until(WATER, "124.0", limit=1900)


async def test_with_polling_turned_off_it_is_read_only_when_asked(home, install):
    meter = WaterMeter()
    entry, _ = await install(meter)
    assert await async_setup_component(home.hass, "homeassistant", {})
    home.hass.config_entries.async_update_entry(entry, pref_disable_polling=True)
    await home.restart(entry)
    meter.volume = 124

    await home.clock.run(4000)
    assert home.state(WATER) == "123.456"
    await home.call("homeassistant.update_entity", entity_id=WATER)
    assert home.state(WATER) == "124.0"


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda meter, bus: setattr(meter, "dead", True), "no_answer"),
        (lambda meter, bus: setattr(meter, "application_error", 8), "meter_busy"),
        (lambda meter, bus: setattr(meter, "application_error", 9), "too_many_readouts"),
        (lambda meter, bus: setattr(meter, "application_error", 2), "meter_error"),
        (lambda meter, bus: setattr(bus, "tamper", lambda _, a: a[:9] + a[10:]), "bad_frame"),
    ],
)
async def test_a_failed_read_names_its_cause_and_keeps_the_values(home, install, fault, cause):
    meter = WaterMeter()
    _, bus = await install(meter)
    fault(meter, bus)
    with pytest.raises(HomeAssistantError) as caught:
        await home.call("button.press", entity_id=READ_WATER)
    assert caught.value.translation_key == cause
    assert len(str(caught.value)) > 30
    assert home.state(WATER) == "123.456"


async def test_a_dead_meter_goes_unavailable_alone_and_comes_back(home, install, caplog):
    gas, module = Z6(), CMi1020()
    await install(gas, module)
    gas.dead, reads = True, module.reads

    await home.clock.run(600)
    assert (home.state(GAS), module.reads - reads) == ("unavailable", 20)
    assert home.state("sensor.gas_meter_12345678_last_seen") != "unavailable"

    gas.dead = False
    await home.until(GAS, "7654.321")
    assert logged(caplog) == ["WARNING", "INFO"]


async def test_another_meter_in_its_place_is_logged_once_each_way(home, install, caplog):
    _, bus = await install(meter := WaterMeter(primary=5), address=5)
    bus.meters = [WaterMeter("20000002", primary=5)]
    await home.clock.run(4000)
    assert (home.state(WATER), logged(caplog)) == ("unavailable", ["WARNING"])

    bus.meters = [meter]
    await home.clock.run(4000)
    assert (home.state(WATER), logged(caplog)) == ("123.456", ["WARNING", "INFO"])


async def test_a_command_goes_ahead_of_dead_meters_polls(home, install):
    dead = [Meter(f"6000000{n}", medium=2, records=[integer("04 03", 1)]) for n in range(8)]
    module = CMi1020()
    entry, _ = await install(module, *dead)
    for meter in dead:
        meter.dead = True
    await home.restart(entry, after=100)

    started = home.hass.loop.time()
    turning_off = asyncio.create_task(
        home.call("switch.turn_off", entity_id="switch.electricity_meter_28034063_disconnector")
    )
    await home.clock.until(lambda: module.commands)
    # Eight dead meters take three tries of a third of a second each.
    assert home.hass.loop.time() - started < 4
    await turning_off


async def test_a_bus_that_polls_fill_completely_can_still_be_searched(home, install):
    entry, bus = await install(CMi1020(), CMi1020("28034064", "00696854"))
    for subentry in list(entry.subentries.values()):
        await home.reconfigure_meter(entry, subentry.title, "settings", {"poll_interval": 5})
    bus.timed = True
    bus.meters.append(WaterMeter())
    await home.clock.run(10)

    await home.add_meter(entry, "by_hand", {"id": "20000001"})
    assert home.state(WATER) == "123.456"


@pytest.mark.parametrize("always_more", [False, True])
async def test_all_telegrams_of_a_readout_are_read(home, install, always_more):
    parts = [[bcd("0C 13", 1000)], [integer("02 3B", 250)], [integer("02 5A", 105)]]
    await install(Meter(telegrams=parts, always_more=always_more))
    names = ("volume", "flow_rate", "water_temperature")
    states = [home.state(f"sensor.water_meter_12345678_{name}") for name in names]
    assert states == ["1.0", "0.25", "10.5"]


async def test_a_cmi1020_stays_one_device_when_its_id_changes(home, install, caplog):
    module = CMi1020(fresh=True)
    module._first_read_at += 30
    entry, _ = await install(module, HeatMeter())
    name = "electricity_meter_00696853"
    assert home.state(f"binary_sensor.{name}_meter_unreachable") == "on"

    await home.until(f"sensor.{name}_energy_import", "21002.331")
    module.power_on()
    await home.until(f"binary_sensor.{name}_meter_unreachable", "on")
    module.values["1.8.0"] += 1
    await home.until(f"sensor.{name}_energy_import", "21003.331")

    assert len(entry.subentries) == 2
    assert home.device("Electricity meter 00696853").serial_number == "28034063"
    assert (home.issues(), logged(caplog)) == ({}, [])


async def test_absent_at_start_up(home, install, kind):
    entry, bus = await install(CMi1020(), kind=kind)
    await home.unload(entry)
    await bus.line.unplug()
    await home.load(entry)
    assert entry.state is ConfigEntryState.SETUP_RETRY
    assert entry.error_reason_translation_key in ("port_missing", "gateway_unreachable")
    assert home.state(POWER) == "unavailable"

    await bus.line.plug()
    await home.until(POWER, "1500")


async def test_lost_in_mid_frame_and_back(home, install, kind, caplog):
    module = CMi1020()
    _, bus = await install(module, Z6(), WaterMeter(), kind=kind)
    bus.timed, reads = True, module.reads
    await home.clock.until(lambda: module.reads > reads)
    await home.clock.run(0.3)
    await bus.line.unplug()

    await home.until(POWER, "unavailable", limit=5)
    await home.clock.run(600)
    assert home.state(WATER) == "unavailable"
    with pytest.raises(HomeAssistantError, match="no connection"):
        await home.call("button.press", entity_id=READ_WATER)

    module.values["16.7.0"] = 1600
    await bus.line.plug()
    await home.until(POWER, "1600")
    assert (home.state(WATER), home.state(GAS)) == ("123.456", "7654.321")
    assert logged(caplog) == ["WARNING", "INFO"]


@pytest.mark.parametrize("fault", ["closes", "hangs", "splits"])
async def test_a_troubled_gateway(home, install, fault):
    module = CMi1020()
    _, bus = await install(module, kind="tcp")
    await home.clock.run(10)
    if fault == "splits":
        bus.split = (7, 0.05)
    else:
        {"closes": bus.line.hang_up, "hangs": bus.hang}[fault]()
    module.values["16.7.0"] = 1600
    await home.until(POWER, "1600")


async def test_a_late_answer_is_never_credited_to_the_next_meter(home, install):
    first = Meter("60000001", medium=2, primary=1, records=[integer("04 06", 10)])
    second = Meter("60000002", medium=2, primary=2, records=[integer("04 06", 20)])
    entry, bus = await install(first, address=1, kind="tcp")
    bus.meters.append(second)
    await home.add_meter(entry, "by_hand", {"address": 2})
    seen = set()
    home.hass.bus.async_listen(
        "state_changed",
        lambda event: seen.add((event.data["entity_id"], event.data["new_state"].state)),
    )

    for bus.latency in (0.6, 1, 2, 3, 0):
        await home.clock.run(100)

    energies = [f"sensor.electricity_meter_6000000{n}_energy" for n in (1, 2)]
    assert [home.state(each) for each in energies] == ["10", "20"]
    assert not seen & {(energies[0], "20"), (energies[1], "10")}
    assert not home.issues()


async def test_unloading_in_mid_request_leaves_nothing_behind(home, install):
    assert await async_setup_component(home.hass, "usb", {})
    tasks = asyncio.all_tasks()
    module = CMi1020()
    entry, bus = await install(module, kind="tcp")
    bus.timed, reads = True, module.reads
    await home.clock.until(lambda: module.reads > reads)

    await home.unload(entry)
    await home.clock.run(1)
    sent = len(bus.frames)
    await home.clock.run(120)
    assert (len(bus.frames), bus.line.client, asyncio.all_tasks()) == (sent, None, tasks)


async def test_a_poll_that_falls_due_during_read_now_is_left_out(home, install):
    meter = WaterMeter()
    entry, bus = await install(meter)
    await home.reconfigure_meter(entry, "Water meter 20000001", "settings", {"poll_interval": 100})
    due = home.hass.loop.time() + 100
    await home.call("button.press", entity_id=READ_WATER)
    bus.timed, reads = True, meter.reads
    await home.clock.run(due - 0.2 - home.hass.loop.time())

    await home.call("button.press", entity_id=READ_WATER)
    await home.clock.run(50)
    assert meter.reads - reads == 1
