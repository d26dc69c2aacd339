"""Only the right meter is switched, and only its readings are booked."""

import asyncio
from functools import partial

import pytest

from tests.simulator.wired import CMi1020, Meter, WaterMeter, bcd
from tests.simulator.wired.meter import long_frame

from .commands.helpers import (
    E350,
    ENERGY,
    MAINS,
    NAME,
    PERMISSIONS,
    TARIFF,
    VOLUME,
    WATER,
    act,
    begin,
    failure,
    sent,
)

READ_NOW = f"button.{NAME}_read_now"
SECOND_TELEGRAM = bytes.fromhex("10 5B 07 62 16")


class Nameless(Meter):
    """Its telegrams have no header."""

    def _next_telegram(self):
        return long_frame(bytes([0x08, self.primary, 0x78]) + bcd("0C 13", 124_000))


@pytest.fixture
def module():
    return CMi1020(primary=7)


@pytest.fixture
async def site(home, install, module):
    """The module is read once a day, so no poll notices anything first."""
    entry, bus = await install(module, address=7)
    await home.reconfigure_meter(entry, E350, "settings", {"poll_interval": 86_400})
    return entry, bus


def move(module):
    module.meter_id, module.values["C.1.0"] = "28039999", 28039999
    module.values["1.8.0"] += 20


def cut_short(bus):
    bus.tamper = lambda request, answer: None if request == SECOND_TELEGRAM else answer


def request(home, action, **data):
    call = home.hass.services.async_call(*action.split("."), data, blocking=True)
    return asyncio.create_task(call)


async def test_a_move_is_noticed_by_the_command_itself(home, site, module):
    move(module)
    assert await failure(home.call("switch.turn_off", entity_id=MAINS)) == "other_meter"
    assert (module.commands, list(home.issues())) == ([], ["other_meter"])


async def test_no_command_without_the_telegram_that_names_the_meter(home, site, module):
    move(module)
    cut_short(site[1])
    assert await failure(home.call("switch.turn_off", entity_id=MAINS)) == "bad_frame"
    assert await failure(act(home, E350, "factory_reset", confirm=True)) == "bad_frame"
    assert module.commands == []


async def test_a_module_that_has_not_read_its_meter_is_not_switched(home, site, module):
    move(module)
    module.power_on()
    turn_off = home.call("switch.turn_off", entity_id=MAINS)
    assert await failure(turn_off) == "switch_meter_unreachable"
    await home.clock.run(60)
    assert (module.commands, module.relay_on) == ([], True)


async def test_without_its_meter_a_module_takes_what_moves_no_relay(home, site, module):
    await home.enable(site[0], *PERMISSIONS)
    module.meter_reachable, module.setting_on = False, False
    await home.call("switch.turn_on", entity_id=MAINS)
    await home.call("switch.turn_off", entity_id=f"switch.{NAME}_push_button_may_turn_off")
    await act(home, E350, "set_primary_address", address=8)
    assert (module.setting_on, module.button_may_turn_off, module.primary) == (True, False, 8)


@pytest.mark.parametrize("action", ["read", "tariff"])
async def test_part_of_a_readout_books_nothing_of_another_meter(
    history, home, site, module, action
):
    await history.booked(ENERGY)
    move(module)
    if action == "read":
        cut_short(site[1])
        call = request(home, "button.press", entity_id=READ_NOW)
    else:  # It begins with the first telegram alone.
        call = request(home, "select.select_option", entity_id=TARIFF, option="rate_1")
    await home.clock.finish(asyncio.wait([call]))
    assert await history.booked(ENERGY) == 0
    assert call.exception().translation_key == ("bad_frame" if action == "read" else "other_meter")


async def test_a_moved_module_stays_a_stranger_while_it_names_no_meter(home, site, module):
    move(module)
    await failure(home.call("button.press", entity_id=READ_NOW))
    module.power_on()
    assert await failure(home.call("button.press", entity_id=READ_NOW)) == "other_meter"
    assert await failure(act(home, E350, "factory_reset", confirm=True)) == "other_meter"
    assert (module.commands, list(home.issues())) == ([], ["other_meter"])


async def test_a_request_that_waits_for_the_relay_dies_with_its_meter(home, site, module):
    await home.call("switch.turn_off", entity_id=MAINS)
    waiting = request(home, "switch.turn_on", entity_id=MAINS)
    move(module)
    await failure(home.call("button.press", entity_id=READ_NOW))
    await home.repair("other_meter", {})

    assert await failure(home.clock.finish(waiting)) == "other_meter"
    assert not module.relay_on


async def test_a_reset_that_waits_for_another_move_dies_with_its_meter(home, site, module):
    entry, bus = site
    bus.meters.append(WaterMeter(primary=1))
    await home.add_meter(entry, "by_hand", {"address": 1})
    move(module)
    await failure(home.call("button.press", entity_id=READ_NOW))

    moving = begin(home, WATER, "set_primary_address", address=2)
    waiting = begin(home, E350, "factory_reset", confirm=True)
    await home.clock.run(0.1)
    await home.repair("other_meter", {})

    assert await failure(home.clock.finish(waiting)) == "other_meter"
    await home.clock.finish(moving)
    assert module.commands == []


async def test_a_meter_that_names_nobody_does_not_pass_for_a_module(home, site):
    _, bus = site
    bus.meters = [Nameless(primary=7)]
    assert await failure(home.call("switch.turn_off", entity_id=MAINS)) == "other_meter"
    assert sent(bus) == []


async def test_a_meter_that_names_nobody_does_not_pass_for_a_named_one(home, install):
    _, bus = await install(WaterMeter(primary=1), address=1)
    bus.meters = [Nameless(primary=1)]
    await home.until(VOLUME, "unavailable", limit=2000)

    await home.repair("other_meter", {})
    await home.until(VOLUME, "123.456", limit=5)
    assert home.attributes(VOLUME)["meter_reading"] == 124


async def test_a_dialog_that_was_left_open_books_nothing_twice(history, home, install):
    meter = WaterMeter(volume=100)
    entry, _ = await install(meter)
    await history.booked(VOLUME)
    dialog = await home.reconfigure_meter(entry, WATER, "replace", "search")
    meter.volume = 101
    await home.until(VOLUME, "101.0", limit=2000)

    await dialog.answer({})
    await home.call("button.press", entity_id="button.water_meter_20000001_read_now")
    assert await history.booked(VOLUME) == 1


@pytest.mark.parametrize("id", ["11111111", "28034063"])
async def test_an_id_that_was_set_by_hand_does_not_vouch_for_the_meter(home, site, module, id):
    module.id = id
    await home.call("button.press", entity_id=READ_NOW)
    move(module)
    assert await failure(home.call("switch.turn_off", entity_id=MAINS)) == "other_meter"
    assert module.commands == []


@pytest.mark.parametrize("address", [7, None])
async def test_without_a_serial_number_the_header_names_the_meter(home, install, module, address):
    del module.values["C.1.0"]
    entry, _ = await install(module, address=address)
    await home.unload(entry)
    module.meter_id = "28039999"
    module.values["1.8.0"] += 20
    await home.load(entry)

    await home.until(MAINS, "unavailable")
    await home.call("switch.turn_off", entity_id=MAINS)
    assert "28039999" in home.issues()["other_meter"].translation_placeholders["other"]
    assert module.commands == []

    await home.repair("other_meter", {})
    await home.until(MAINS, "on")
    await home.call("switch.turn_off", entity_id=MAINS)
    assert (module.relay_on, home.state(ENERGY)) == (False, "21002.331")


async def test_without_a_serial_number_the_command_itself_notices_a_move(home, install, module):
    del module.values["C.1.0"]
    await install(module, address=7)
    module.meter_id = "28039999"
    module.power_on()
    turn_off = partial(home.call, "switch.turn_off", entity_id=MAINS)
    assert await failure(turn_off()) == "switch_meter_unreachable"
    module._first_read_at = 0
    assert await failure(turn_off()) == "other_meter"
    assert module.commands == []


async def test_without_a_serial_number_our_own_changes_of_id_are_no_move(home, install, module):
    del module.values["C.1.0"]
    await install(module)
    for action, data in (
        ("set_secondary_address", {"id": "5"}),
        ("factory_reset", {"confirm": True}),
    ):
        await act(home, E350, action, **data)
        await home.clock.run(40)
        assert (home.state(MAINS), home.issues()) == ("on", {})
    module.power_on()
    await home.clock.run(150)
    assert (home.state(MAINS), home.issues()) == ("on", {})
