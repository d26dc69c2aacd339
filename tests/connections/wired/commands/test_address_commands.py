"""New addresses and baud rates, and the factory's."""

import asyncio

import pytest
from homeassistant.helpers import issue_registry as ir
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.simulator.wired import Z6, CMi1020, HeatMeter, WaterMeter
from tests.simulator.wired.meter import long_frame

from .helpers import (
    E350,
    ENERGY,
    GAS,
    MAINS,
    TARIFF,
    VOLUME,
    WATER,
    act,
    begin,
    failure,
    is_command,
    lose_acknowledgements,
    refusal,
    sent,
)

MOVES = {
    "set_primary_address": {"address": 9},
    "set_secondary_address": {"id": "20000777"},
    "set_baud_rate": {"baud_rate": 9600},
}
each_move = pytest.mark.parametrize("action", MOVES)
each_addressing = pytest.mark.parametrize("address", [1, None], ids=["primary", "secondary"])
HEAT = "Heat meter 30000001"


def read_now(home):
    return home.call("button.press", entity_id="button.water_meter_20000001_read_now")


async def assert_is_read(home, meter):
    meter.volume = round(meter.volume + 0.002, 3)
    await read_now(home)
    assert (home.state(VOLUME), home.issues()) == (str(meter.volume), {})


@each_move
@each_addressing
async def test_device_and_history_stay(history, home, install, action, address):
    meter = WaterMeter(primary=1)
    entry, _ = await install(meter, address=address)
    before = home.device(WATER).id, {each.unique_id for each in home.entities(entry)}
    await history.booked(VOLUME)

    await act(home, WATER, action, **MOVES[action])
    await assert_is_read(home, meter)
    await home.restart(entry)
    await assert_is_read(home, meter)

    assert (home.device(WATER).id, {each.unique_id for each in home.entities(entry)}) == before
    assert home.subentry(entry, WATER).unique_id == f"ABC-{meter.id}-07"
    assert home.device(WATER).serial_number == meter.id
    assert await history.booked(VOLUME) == 0.004
    assert len(meter.commands) == 1


@each_move
@each_addressing
async def test_lost_acknowledgement(home, install, action, address):
    meter = WaterMeter(primary=1)
    _, bus = await install(meter, address=address)
    lose_acknowledgements(bus)
    await act(home, WATER, action, **MOVES[action])
    await assert_is_read(home, meter)


@each_move
@each_addressing
async def test_meter_that_does_not_obey(home, install, action, address):
    meter = WaterMeter(primary=1)
    entry, _ = await install(meter, address=address)
    before = home.subentry(entry, WATER).as_dict()
    meter.obey = lambda *_: True

    assert await failure(act(home, WATER, action, **MOVES[action])) == "move_not_obeyed"
    assert home.subentry(entry, WATER).as_dict() == before
    await assert_is_read(home, meter)


@each_move
@pytest.mark.parametrize("obeys", [True, False])
async def test_meter_that_falls_silent_is_found_after_a_restart(home, install, action, obeys):
    meter = WaterMeter(primary=1)
    entry, bus = await install(meter, address=1)
    if not obeys:
        meter.obey = lambda *_: True

    def die(request, answer):
        meter.dead |= is_command(request)
        return answer

    bus.tamper = die
    assert await failure(act(home, WATER, action, **MOVES[action])) == "move_unknown"
    await home.restart(entry)
    meter.dead = False
    await assert_is_read(home, meter)
    assert len(sent(bus)) == 1


@each_move
async def test_stopped_script_does_not_lose_the_meter(home, install, action):
    meter = WaterMeter(primary=1)
    _, bus = await install(meter, address=1)
    lose_acknowledgements(bus)
    task = begin(home, WATER, action, **MOVES[action])
    await home.clock.until(lambda: meter.commands)
    task.cancel()
    await assert_is_read(home, meter)


@each_move
@each_addressing
async def test_reads_in_between_raise_nothing(home, install, action, address):
    meter = WaterMeter(primary=1)
    _, bus = await install(meter, address=address)
    bus.timed = True
    repairs = async_capture_events(home.hass, ir.EVENT_REPAIRS_ISSUE_REGISTRY_UPDATED)

    reads = [asyncio.create_task(read_now(home))]
    await home.clock.run(0.05)
    task = begin(home, WATER, action, **MOVES[action])
    while not task.done():
        reads.append(asyncio.create_task(read_now(home)))
        await home.clock.run(0.4)
    await home.clock.finish(asyncio.gather(task, *reads))

    assert repairs == []
    await assert_is_read(home, meter)


async def test_silent_meter_is_sent_nothing(home, install):
    meter = WaterMeter()
    _, bus = await install(meter)
    meter.dead = True
    assert await failure(act(home, WATER, "set_primary_address", address=9)) == "no_answer"
    assert sent(bus) == []


@pytest.mark.parametrize(
    ("action", "data"),
    [("set_primary_address", {"address": 9}), ("set_secondary_address", {"id": "30000001"})],
)
async def test_address_in_use(home, install, action, data):
    other = HeatMeter(primary=9)
    entry, bus = await install(WaterMeter(), other)
    other.dead = True
    await home.restart(entry)
    assert await refusal(act(home, WATER, action, **data)) == "address_held"

    other.dead = False
    await home.remove_meter(entry, HEAT)
    assert await refusal(act(home, WATER, action, **data)) == "address_in_use"
    assert sent(bus) == []


async def test_two_meters_cannot_take_one_address_at_once(home, install):
    meters = [WaterMeter(), HeatMeter()]
    await install(*meters)
    first, second = (begin(home, each, "set_primary_address", address=9) for each in (WATER, HEAT))
    assert await refusal(home.clock.finish(second)) == "address_held"
    await first
    assert [meter.primary for meter in meters] == [9, 0]


async def test_own_address_is_not_in_use(home, install):
    meter = CMi1020(primary=7)
    await install(meter)
    await act(home, E350, "set_primary_address", address=7)
    await act(home, E350, "set_secondary_address", id="28034063")
    assert meter.manual_id == "28034063"


async def test_meter_without_a_name(home, install):
    meter = WaterMeter(primary=1)
    meter._next_telegram = lambda: long_frame(bytes([0x08, meter.primary, 0x78]) + meter.parts()[0])
    entry, _ = await install(meter, address=1)
    [subentry] = entry.subentries.values()

    await act(home, subentry.title, "set_primary_address", address=9)
    assert (subentry.unique_id, subentry.data["primary"]) == ("address-9", 9)
    assert (
        await refusal(act(home, subentry.title, "set_secondary_address", id="5")) == "not_supported"
    )


async def test_meters_at_two_rates_share_a_serial_bus(home, install):
    gas, water = Z6(primary=1), WaterMeter()
    _, bus = await install(gas, water)
    assert await refusal(act(home, GAS, "set_baud_rate", baud_rate=9600)) == "baud_unknown"

    await act(home, GAS, "set_baud_rate", baud_rate=300)
    await act(home, GAS, "set_primary_address", address=2)
    assert set(sent(bus)) == {"68 03 03 68 73 FD B8 28 16", "68 06 06 68 73 FD 51 01 7A 02 3E 16"}
    gas.volume = 7654.4
    await home.until("sensor.gas_meter_12345678_volume", "7654.4")
    await assert_is_read(home, water)


async def test_address_in_use_at_the_new_rate(home, install):
    _, bus = await install(WaterMeter(primary=1), HeatMeter(primary=1, baud=300), address=1)
    assert await refusal(act(home, WATER, "set_baud_rate", baud_rate=300)) == "address_in_use"
    assert sent(bus) == []


async def test_gateway_has_its_own_rate(home, install):
    entry, bus = await install(CMi1020(), kind="tcp")
    assert await refusal(act(home, E350, "set_baud_rate", baud_rate=300)) == "baud_fixed"

    home.hass.config_entries.async_update_entry(entry, data={**entry.data, "baud": 9600})
    await home.restart(entry)
    assert await refusal(act(home, E350, "factory_reset", confirm=True)) == "baud_fixed"
    assert sent(bus) == []


@each_addressing
@pytest.mark.parametrize("is_acknowledged", [True, False])
async def test_factory_reset_is_followed(home, install, address, is_acknowledged):
    meter = CMi1020(primary=1)
    entry, bus = await install(meter, address=address)
    await act(home, E350, "set_secondary_address", id="55")
    await act(home, E350, "set_baud_rate", baud_rate=9600)
    await home.call("select.select_option", entity_id=TARIFF, option="rate_2")
    await home.call("switch.turn_off", entity_id=MAINS)
    if not is_acknowledged:
        lose_acknowledgements(bus)

    await act(home, E350, "factory_reset", confirm=True)

    assert home.state(TARIFF) == "unknown"
    await home.restart(entry)
    meter.values["1.8.0"] = 21002.4
    await home.until(MAINS, "on", 40)
    assert (home.state(ENERGY), home.state(TARIFF), home.issues()) == ("21002.4", "unknown", {})


async def test_factory_reset_onto_a_shared_address_and_an_unforeseen_id(home, install):
    meter = CMi1020(primary=1, values={"C.1.0": 11112222})
    entry, _ = await install(meter, WaterMeter(primary=0), address=1)
    await act(home, E350, "factory_reset", confirm=True)

    assert home.subentry(entry, E350).data["secondary"].startswith("63400328")
    meter.values["1.8.0"] = 21002.4
    await home.until(ENERGY, "21002.4", 40)


async def test_factory_reset_would_drown_out_another_meter(home, install):
    entry, bus = await install(CMi1020(primary=1), WaterMeter(primary=0), address=1)
    await home.add_meter(entry, "by_hand", {"address": 0})
    assert await refusal(act(home, E350, "factory_reset", confirm=True)) == "address_held"
    assert sent(bus) == []


async def test_factory_reset_that_nothing_confirms(home, install):
    meter = CMi1020()
    await install(meter)
    meter.obey = lambda *_: False
    assert await failure(act(home, E350, "factory_reset", confirm=True)) == "no_acknowledgement"


async def test_meter_that_is_removed_during_a_move_leaves_nothing_behind(home, install):
    meter = CMi1020(primary=1)
    entry, bus = await install(meter, address=1)
    meter.obey = lambda *_: True
    moving = begin(home, E350, "set_primary_address", address=2)
    await home.clock.until(lambda: bus.commands)
    meter.error_flags = 1 << 23
    home.hass.config_entries.async_remove_subentry(entry, home.subentry(entry, E350).subentry_id)

    assert await failure(home.clock.finish(moving)) == "move_not_obeyed"
    assert (home.entities(entry), home.issues()) == ([], {})
