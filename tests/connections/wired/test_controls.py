"""The disconnector and the tariff."""

import asyncio

import pytest
from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.simulator.wired import CMi1020

TITLE = "Electricity meter 28034063"
NAME = "electricity_meter_28034063"
MAINS = f"switch.{NAME}_disconnector"
TARIFF = f"select.{NAME}_tariff_rate"
OFF, ON = (0x51, bytes.fromhex("01 FD 1A 80")), (0x51, bytes.fromhex("01 FD 1A 40"))


@pytest.fixture
def meter():
    return CMi1020(primary=7)


def request(home, action):
    """A request that runs beside the test."""
    call = home.hass.services.async_call("switch", action, {"entity_id": MAINS}, blocking=True)
    return asyncio.create_task(call)


async def results(home, *requests):
    """The cause of each one's error, or None."""
    await home.clock.finish(asyncio.wait(requests))
    return [each.exception() and each.exception().translation_key for each in requests]


async def cause_of(call):
    with pytest.raises(HomeAssistantError) as caught:
        await call
    assert caught.value.translation_key not in str(caught.value)
    return caught.value.translation_key


async def test_off_and_on(home, install, meter, kind):
    await install(meter, kind=kind)
    assert er.async_get(home.hass).async_get(MAINS).translation_key == "disconnector"

    await home.call("switch.turn_off", entity_id=MAINS)
    assert (home.state(MAINS), meter.relay_on) == ("off", False)
    await home.call("switch.turn_on", entity_id=MAINS)
    assert (home.state(MAINS), meter.relay_on) == ("on", True)
    assert meter.commands == [OFF, ON]


async def test_the_state_is_the_relay_s_and_not_the_acknowledgement(home, install, meter):
    await install(meter)
    meter._charged_at = home.hass.loop.time() + 8

    turning_off = request(home, "turn_off")
    await home.clock.run(5)
    assert (meter.commands, home.state(MAINS), turning_off.done()) == ([OFF], "on", False)
    await home.clock.finish(turning_off)
    assert home.state(MAINS) == "off"


async def test_a_module_that_does_not_know_the_state_shows_unknown(home, install, meter):
    await install(meter)
    meter._relay_known = False
    await home.until(MAINS, "unknown")


async def test_requests_wait_for_the_relay_and_the_last_one_wins(home, install, meter):
    await install(meter)
    await home.call("switch.turn_off", entity_id=MAINS)

    waiting = []
    for action in ("turn_on", "turn_off", "turn_on"):
        waiting.append(request(home, action))
        await home.clock.run(3)
    assert meter.commands == [OFF]

    assert await results(home, *waiting) == ["switch_overtaken", "switch_overtaken", None]
    assert (meter.commands, meter.relay_changes, home.state(MAINS)) == ([OFF, ON], 2, "on")


async def test_a_request_that_is_taken_back_in_time_never_moves_the_relay(home, install, meter):
    await install(meter)
    await home.call("switch.turn_off", entity_id=MAINS)
    requests = request(home, "turn_on"), request(home, "turn_off")
    assert await results(home, *requests) == ["switch_overtaken", None]
    assert ON not in meter.commands


async def test_the_push_button_is_followed_and_starts_the_rest(home, install, meter):
    await install(meter)
    meter.press_button()
    await home.call("button.press", entity_id=f"button.{NAME}_read_now")
    assert home.state(MAINS) == "off"

    turning_on = request(home, "turn_on")
    await home.clock.run(8)
    assert meter.commands == []
    await home.clock.finish(turning_on)
    assert meter.commands == [ON]


@pytest.mark.parametrize(
    ("name", "attribute", "off", "on"),
    [("on", "button_may_turn_on", 0x20, 0x10), ("off", "button_may_turn_off", 0x08, 0x04)],
)
async def test_each_switch_changes_its_own_bits(home, install, meter, name, attribute, off, on):
    entry, _ = await install(meter)
    switch = f"switch.{NAME}_push_button_may_turn_{name}"
    assert er.async_get(home.hass).async_get(switch).disabled
    await home.enable(entry, switch)

    await home.call("switch.turn_off", entity_id=switch)
    assert (home.state(switch), getattr(meter, attribute)) == ("off", False)
    await home.call("switch.turn_on", entity_id=switch)
    assert [data for _, data in meter.commands] == [b"\x01\xfd\x1a" + bytes([b]) for b in (off, on)]
    assert meter.relay_changes == 0


async def test_a_refused_password_is_named_each_time(home, install, meter):
    await install(meter)
    meter.meter_p1 = b"12345678"
    for _ in range(2):
        turn_off = home.call("switch.turn_off", entity_id=MAINS)
        assert await cause_of(turn_off) == "switch_sign_on_refused"
    assert home.state(MAINS) == "on"
    assert home.state(f"binary_sensor.{NAME}_password_refused") == "on"


async def test_an_old_error_flag_does_not_fail_a_request(home, install, meter):
    meter.error_flags = 1 << 23
    await install(meter)
    meter._charged_at = home.hass.loop.time() + 8
    await home.call("switch.turn_off", entity_id=MAINS)
    assert home.state(MAINS) == "off"


async def test_a_change_that_never_shows_is_an_error(home, install, meter):
    await install(meter)
    meter._charged_at = float("inf")
    assert await cause_of(home.call("switch.turn_off", entity_id=MAINS)) == "switch_unconfirmed"
    assert (home.state(MAINS), meter.commands) == ("on", [OFF])


async def test_no_acknowledgement(home, install, meter):
    _, bus = await install(meter)
    meter.obey = lambda *_: False
    assert await cause_of(home.call("switch.turn_off", entity_id=MAINS)) == "no_acknowledgement"
    sent = len(bus.commands)
    await home.clock.run(300)
    assert (home.state(MAINS), len(bus.commands)) == ("on", sent)


async def test_a_failed_request_is_not_replayed(home, install, meter, kind):
    entry, bus = await install(meter, kind=kind)
    meter.dead = True
    assert await cause_of(home.call("switch.turn_off", entity_id=MAINS)) == "no_answer"

    meter.dead = False
    await bus.line.unplug()
    await home.until(MAINS, "unavailable")
    await home.call("switch.turn_off", entity_id=MAINS)
    await bus.line.plug()
    await home.until(MAINS, "on")
    await home.restart(entry)
    await home.clock.run(120)
    assert bus.commands == []


@pytest.mark.parametrize("ending", ["reload", "removal", "cancellation"])
async def test_a_waiting_request_dies_with_what_it_belonged_to(home, install, meter, ending):
    entry, _ = await install(meter)
    await home.call("switch.turn_off", entity_id=MAINS)
    waiting = request(home, "turn_on")
    await home.clock.run(1)

    if ending == "reload":
        await home.restart(entry)
    elif ending == "removal":
        await home.remove_meter(entry, TITLE)
    else:
        waiting.cancel()
    await home.clock.run(60)

    assert meter.commands == [OFF]
    assert waiting.cancelled() or waiting.exception().translation_key == "not_connected"


async def test_another_module_at_the_address_is_not_switched(home, install, meter):
    _, bus = await install(meter, address=7)
    neighbour = CMi1020("28039999", "00699999", primary=7)
    bus.meters = [neighbour]
    assert await cause_of(home.call("switch.turn_off", entity_id=MAINS)) == "other_meter"
    assert neighbour.commands == []


async def test_a_module_that_was_moved_to_another_meter_is_not_switched(home, install, meter):
    await install(meter, address=7)
    meter.meter_id, meter.values["C.1.0"] = "28039999", 28039999
    await home.until(MAINS, "unavailable")
    await home.call("switch.turn_off", entity_id=MAINS)
    assert meter.commands == []
    assert "28039999" in home.issues()["other_meter"].translation_placeholders["other"]


async def test_areas_and_assistants_do_not_reach_it_but_an_automation_does(home, install, meter):
    hass = home.hass
    await install(meter)
    assert await async_setup_component(hass, "homeassistant", {})
    device, area = home.device(TITLE), ar.async_get(hass).async_create("Cellar")
    dr.async_get(hass).async_update_device(device.id, area_id=area.id)

    for action in ("switch.turn_off", "homeassistant.turn_off"):
        await home.call(action, area_id=area.id)
        await home.call(action, device_id=device.id)
    assert meter.commands == []
    assert not async_should_expose(hass, "conversation", MAINS)

    automation = {
        "triggers": {"trigger": "event", "event_type": "overload"},
        "actions": {"action": "switch.turn_off", "target": {"entity_id": MAINS}},
    }
    assert await async_setup_component(hass, "automation", {"automation": automation})
    hass.bus.async_fire("overload")
    await home.until(MAINS, "off")


async def test_the_tariff_is_remembered_and_never_sent_again(home, install, meter):
    entry, _ = await install(meter)
    options = ["off", *(f"rate_{rate}" for rate in range(1, 7)), "inputs"]
    assert (home.state(TARIFF), home.attributes(TARIFF)["options"]) == ("unknown", options)
    assert er.async_get(home.hass).async_get(TARIFF).translation_key == "tariff_rate"

    for option in options:
        await home.call("select.select_option", entity_id=TARIFF, option=option)
        assert home.state(TARIFF) == option
    await home.restart(entry)
    await home.clock.run(120)

    assert home.state(TARIFF) == "inputs"
    assert meter.commands == [(0x51, bytes([0x0F, 3, rate])) for rate in (*range(7), 0xFF)]


async def test_a_tariff_that_was_not_acknowledged_is_not_shown(home, install, meter):
    await install(meter)
    meter.obey = lambda *_: False
    choose = home.call("select.select_option", entity_id=TARIFF, option="rate_2")
    assert await cause_of(choose) == "no_acknowledgement"
    assert home.state(TARIFF) == "unknown"


async def test_rate_input_a_is_bit_1(home, install, meter):
    meter.input_a = True
    await install(meter)
    assert [home.state(f"binary_sensor.{NAME}_rate_input_{each}") for each in "ab"] == ["on", "off"]


async def test_a_request_is_taken_back_until_the_moment_it_leaves(home, install, meter):
    _, bus = await install(meter)
    bus.timed, reads = True, meter.reads
    turning_off = request(home, "turn_off")
    await home.clock.until(lambda: meter.reads > reads)

    assert await results(home, turning_off, request(home, "turn_on")) == ["switch_overtaken", None]
    assert (meter.commands, meter.relay_changes) == ([ON], 0)


async def test_a_flag_that_no_poll_has_seen_yet_does_not_fail_a_request(home, install, meter):
    await install(meter)
    meter.error_flags = 1 << 23
    meter._charged_at = home.hass.loop.time() + 8
    await home.call("switch.turn_off", entity_id=MAINS)
    assert home.state(MAINS) == "off"


async def test_a_request_that_never_left_does_not_delay_the_next(home, install, meter):
    await install(meter)
    meter.dead = True
    assert await cause_of(home.call("switch.turn_off", entity_id=MAINS)) == "no_answer"
    meter.dead = False
    turning_off = request(home, "turn_off")
    await home.clock.run(3)
    assert meter.commands == [OFF]
    await home.clock.finish(turning_off)


@pytest.mark.parametrize(("charging", "result"), [(8, None), (100, "switch_unconfirmed")])
async def test_equal_requests_share_one_command_and_its_result(
    home, install, meter, charging, result
):
    await install(meter)
    meter._charged_at = home.hass.loop.time() + charging
    first = request(home, "turn_off")
    await home.clock.run(3)
    second = request(home, "turn_off")
    await home.clock.run(3)

    assert not first.done()
    assert await results(home, first, second) == [result, result]
    assert meter.commands == [OFF]


async def test_a_shared_request_outlives_a_caller_that_is_stopped(home, install, meter):
    await install(meter)
    await home.call("switch.turn_off", entity_id=MAINS)
    first, second = request(home, "turn_on"), request(home, "turn_on")
    await home.clock.run(1)
    first.cancel()
    assert (await results(home, second), meter.relay_on) == ([None], True)


async def test_a_request_that_is_overtaken_after_it_left_says_so(home, install, meter):
    await install(meter)
    meter._charged_at = home.hass.loop.time() + 20
    turning_off = request(home, "turn_off")
    await home.clock.until(lambda: meter.commands)
    assert await results(home, turning_off, request(home, "turn_on")) == ["switch_overtaken", None]
    assert meter.relay_changes == 0


@pytest.mark.parametrize("gap", ["restart", "outage"])
async def test_a_state_from_before_a_gap_is_never_shown(home, install, meter, gap):
    entry, bus = await install(meter)
    await home.reconfigure_meter(entry, TITLE, "settings", {"poll_interval": 3600})
    await (home.unload(entry) if gap == "restart" else bus.line.unplug())
    await home.until(MAINS, "unavailable")
    meter.press_button()
    changes = async_capture_events(home.hass, "state_changed")

    await (home.load(entry) if gap == "restart" else bus.line.plug())
    await home.until(MAINS, "off", limit=20)
    shown = [each.data["new_state"].state for each in changes if each.data["entity_id"] == MAINS]
    assert "on" not in shown


@pytest.mark.parametrize("domain", ["switch", "homeassistant"])
async def test_an_unknown_state_is_not_toggled(home, install, meter, domain):
    assert await async_setup_component(home.hass, "homeassistant", {})
    await install(meter)
    meter._relay_known = False
    await home.until(MAINS, "unknown")
    assert await cause_of(home.call(f"{domain}.toggle", entity_id=MAINS)) == "toggle_unknown"
    assert meter.commands == []


async def test_values_beside_an_unreachable_meter_are_not_live(home, install, meter):
    await install(meter)
    meter.meter_reachable, meter.keeps_old_values = False, True
    await home.until(f"sensor.{NAME}_power", "unknown", limit=40)
    assert home.state(f"sensor.{NAME}_energy_import") == "21002.331"
    assert (
        await cause_of(home.call("switch.turn_off", entity_id=MAINS)) == "switch_meter_unreachable"
    )

    meter.meter_reachable = True
    await home.until(f"sensor.{NAME}_power", "1500", limit=40)


async def test_a_command_needs_only_the_first_telegram_before_and_after(home, install, meter):
    _, bus = await install(meter, address=7)
    await home.call("button.press", entity_id=f"button.{NAME}_read_now")
    bus.frames.clear()
    await home.call("switch.turn_off", entity_id=MAINS)
    assert [frame[1] if frame[0] == 0x10 else "command" for frame in bus.frames] == [
        *(0x40, 0x7B, 0x40, "command"),
        *(0x40, 0x7B),
    ]
