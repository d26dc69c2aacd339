"""The meter's password and key, and the flags that tell of a refusal."""

import json
import logging

import pytest
from homeassistant.const import EVENT_LOGGING_CHANGED

from tests.simulator.wired import CMi1020, WaterMeter

from .helpers import E350, MAINS, NAME, TARIFF, act, failure, lose_acknowledgements, refusal, sent

PASSWORD = "73916482"
KEY = "A1B2C3D4E5F60718293A4B5C6D7E8F90"
REFUSED = f"binary_sensor.{NAME}_password_refused"


@pytest.fixture
def meter():
    meter = CMi1020(primary=7)
    meter.meter_p1 = PASSWORD.encode()
    return meter


def choose(home, option):
    return home.call("select.select_option", entity_id=TARIFF, option=option)


async def fail_to_turn_off(home):
    assert await failure(home.call("switch.turn_off", entity_id=MAINS)) == "switch_sign_on_refused"


def warning(dialog):
    return dialog.step["description_placeholders"]["warning"]


async def test_password_and_key(home, install, meter):
    entry, bus = await install(meter, address=7)
    dialog = await home.reconfigure_meter(entry, E350, "sign_on")
    fields = dialog.step["data_schema"].schema
    assert {name: field.config["type"] for name, field in fields.items()} == {
        "p1_password": "password",
        "p2_key": "password",
    }
    assert warning(dialog) == ""

    await dialog.answer({"p1_password": " 7391 6482\n", "p2_key": f"0x{KEY.lower()}"})

    assert dialog.step["reason"] == "sign_on_sent"
    assert sent(bus) == [
        "68 0D 0D 68 73 07 51 0F 01 37 33 39 31 36 34 38 32 83 16",
        "68 15 15 68 73 07 51 0F 02 A1 B2 C3 D4 E5 F6 07 18 29 3A 4B 5C 6D 7E 8F 90 D4 16",
    ]
    assert (meter.p1, meter.p2) == (PASSWORD.encode(), bytes.fromhex(KEY))


async def test_bad_entries_are_refused_and_not_shown_again(home, install, meter):
    entry, bus = await install(meter)
    dialog = await home.reconfigure_meter(entry, E350, "sign_on")
    for answers, cause in [
        ({}, "password_or_key"),
        ({"p1_password": PASSWORD[:7]}, "password_invalid"),
        ({"p1_password": PASSWORD, "p2_key": KEY[:30]}, "key_length"),
    ]:
        assert (await dialog.answer(answers)).error == cause
        assert not any(field.description for field in dialog.step["data_schema"].schema)
    assert sent(bus) == []

    meter.dead = True
    assert (await dialog.answer({"p1_password": PASSWORD})).error == "no_answer"


async def test_form_is_only_for_products_that_sign_on(home, install, meter):
    entry, bus = await install(meter, address=7)
    dialog = await home.reconfigure_meter(entry, E350, "sign_on")
    bus.meters = [WaterMeter(primary=7)]
    await home.until(MAINS, "unavailable")
    await home.repair("other_meter", {})
    await home.clock.run(3)

    assert (await dialog.answer({"p1_password": PASSWORD})).error == "other_meter"
    assert "sign_on" not in (await home.reconfigure_meter(entry, E350)).step["menu_options"]
    assert sent(bus) == []


async def test_secrets_are_in_no_log_store_or_diagnostics(
    home, install, meter, kind, caplog, hass_storage, hass_ws_client
):
    caplog.set_level(logging.DEBUG)
    for name in "serialx", "asyncio", "homeassistant", "custom_components":
        caplog.set_level(logging.DEBUG, name)
    home.hass.bus.async_fire(EVENT_LOGGING_CHANGED)
    entry, _ = await install(meter, kind=kind, echo=True)

    await home.reconfigure_meter(entry, E350, "sign_on", {"p1_password": PASSWORD, "p2_key": KEY})
    assert meter.p2 == bytes.fromhex(KEY)
    meter.p2 = None
    socket = await hass_ws_client(home.hass)
    data = {"device_id": home.device(E350).id, "data": f"0F02{KEY}", "confirm": True}
    await socket.send_json_auto_id(
        {
            "type": "call_service",
            "domain": "mbus",
            "service": "send_user_data",
            "service_data": data,
        }
    )
    await home.clock.until(lambda: meter.p2)
    assert (await home.clock.finish(socket.receive_json()))["success"]

    assert await refusal(home.call("mbus.decode", response=True, data="68", key=KEY))

    diagnostics = await home.diagnostics(entry)
    await home.restart(entry)
    assert "Bus:Handling" in caplog.text
    assert "Left out a message that names send_user_data" in caplog.text
    seen = (
        caplog.text + json.dumps([diagnostics, hass_storage, entry.as_dict()], default=str)
    ).lower()
    for secret in PASSWORD.encode(), bytes.fromhex(KEY):
        for spelling in secret.hex(), secret.hex(" "), repr(secret)[2:-1]:
            assert spelling.lower() not in seen


async def test_repair_leads_to_the_form(home, install, meter):
    entry, _ = await install(meter)
    assert await failure(choose(home, "rate_2")) == "sign_on_refused"
    await home.restart(entry)

    dialog = await home.repair("sign_on_refused", {"p1_password": "1"})
    assert dialog.error == "password_invalid"
    await dialog.answer({"p1_password": PASSWORD})
    await home.clock.run(65)
    assert (dialog.step["type"], home.issues(), home.state(REFUSED)) == ("create_entry", {}, "off")

    await choose(home, "rate_2")
    assert (home.state(TARIFF), meter.meter_rate) == ("rate_2", 2)


async def test_repair_returns_if_the_new_password_is_wrong_too(home, install, meter):
    entry, _ = await install(meter)
    await failure(choose(home, "rate_2"))
    await home.repair("sign_on_refused", {"p1_password": "00000000"})
    assert home.issues() == {}

    await failure(choose(home, "rate_2"))
    dialog = await home.repair("sign_on_refused")
    await home.unload(entry)
    assert (await dialog.answer({"p1_password": PASSWORD})).step["reason"] == "outdated"


async def test_module_that_tries_again_at_once_shows_a_wrong_password(home, install, meter):
    await install(meter)
    await failure(choose(home, "rate_2"))
    parts = meter.parts
    meter.parts = lambda: (meter._sign_on(1), parts())[1]

    dialog = await home.repair("sign_on_refused", {"p1_password": "00000000"})
    assert (dialog.error, list(home.issues())) == ("sign_on_refused", ["sign_on_refused"])


@pytest.mark.parametrize(("answer", "stays_on"), [("withdraw", True), ("keep", False)])
async def test_held_request_is_announced(home, install, meter, answer, stays_on):
    await install(meter)
    await fail_to_turn_off(home)

    dialog = await home.repair("sign_on_refused")
    assert "turn the power OFF" in warning(dialog)
    await dialog.answer({"p1_password": PASSWORD, "held_request": answer})
    assert (meter.p1, meter.relay_changes, home.issues()) == (PASSWORD.encode(), 0, {})

    meter.power_on()
    await home.clock.run(15)
    assert meter.relay_on is stays_on


async def test_request_that_is_made_while_the_form_is_open(home, install, meter):
    entry, bus = await install(meter)
    dialog = await home.reconfigure_meter(entry, E350, "sign_on")
    meter.press_button()

    await dialog.answer({"p1_password": PASSWORD})
    assert (dialog.error, sent(bus)) == ("held_request_off", [])
    assert "turn the power OFF" in warning(dialog)


async def test_withdrawing_never_moves_the_relay(home, install, meter):
    await install(meter, address=7)
    await fail_to_turn_off(home)
    dialog = await home.repair("sign_on_refused")
    meter.meter_p1 = meter.p1
    meter.power_on()
    await home.clock.run(25)
    assert not meter.relay_on

    await dialog.answer({"p1_password": PASSWORD, "held_request": "withdraw"})
    assert (dialog.error, warning(dialog), meter.setting_on) == ("request_changed", "", False)


async def test_request_cannot_be_withdrawn_while_the_relay_is_unknown(home, install, meter):
    await install(meter, address=7)
    meter.power_on()
    await home.until(REFUSED, "on")

    dialog = await home.repair("sign_on_refused")
    assert "turn the power ON" in warning(dialog)
    assert dialog.step["data_schema"].schema["held_request"].config["options"] == ["keep"]


async def test_while_the_relay_is_unknown_the_switch_replaces_a_held_cut(home, install, meter):
    await install(meter, address=7)
    await fail_to_turn_off(home)
    meter.power_on()
    await home.until(MAINS, "unknown")
    await home.clock.run(40)

    assert await failure(home.call("switch.turn_on", entity_id=MAINS)) == "switch_sign_on_refused"
    meter.meter_p1 = meter.p1
    meter.power_on()
    await home.until(MAINS, "on")
    assert meter.relay_changes == 0


async def test_sign_on_method_lets_no_request_through_unasked(home, install, meter):
    await install(meter)
    await fail_to_turn_off(home)
    data = {"use_p2": ["disconnector"]}

    assert await refusal(act(home, E350, "set_sign_on_method", **data)) == "held_request_off"
    assert meter.sign_on_methods == 0
    await act(home, E350, "set_sign_on_method", allow_switching=True, **data)
    assert meter.sign_on_methods == 4


async def test_clear_error_flags(home, install, meter):
    _, bus = await install(meter, address=7)
    await fail_to_turn_off(home)
    assert list(home.issues()) == ["sign_on_refused"]

    await home.call("button.press", entity_id=f"button.{NAME}_clear_error_flags")
    assert sent(bus)[1:] == ["68 05 05 68 73 07 51 0F 04 DE 16"]
    assert (home.state(REFUSED), home.issues()) == ("off", {})


async def test_refused_rate_is_not_shown(home, install):
    meter = CMi1020()
    _, bus = await install(meter)
    await choose(home, "rate_1")
    meter.meter_p1 = PASSWORD.encode()
    assert await failure(choose(home, "rate_2")) == "sign_on_refused"
    assert home.state(TARIFF) == "unknown"

    meter.meter_p1 = meter.p1  # The old flag is not taken for a new refusal.
    await choose(home, "rate_3")
    assert (home.state(TARIFF), meter.meter_rate) == ("rate_3", 3)
    meter.error_flags = 1 << 9  # A refusal that comes late.
    await home.until(TARIFF, "unknown", 40)

    await choose(home, "rate_3")
    lose_acknowledgements(bus)
    assert await failure(choose(home, "rate_4")) == "no_acknowledgement"
    assert home.state(TARIFF) == "unknown"


async def test_refused_display_command(home, install, meter):
    await install(meter)
    assert await failure(act(home, E350, "display_unit", index=0, unit=1)) == "sign_on_refused"

    def refuse(bit):
        meter.error_flags |= 1 << bit + 8

    meter._sign_on = refuse
    assert await failure(act(home, E350, "display_unit", index=0, unit=1)) == "command_refused"


async def test_raw_data_is_not_logged_when_an_action_fails_unwatched(home, install, meter, caplog):
    await install(meter)
    meter.dead = True
    data = {"device_id": home.device(E350).id, "data": f"0F02{KEY}", "confirm": True}
    await home.hass.services.async_call("mbus", "send_user_data", data)
    await home.settle()
    assert "does not answer" in caplog.text
    assert KEY not in caplog.text


async def test_a_held_request_is_withdrawn_without_a_password(home, install, meter):
    await install(meter)
    await fail_to_turn_off(home)
    dialog = await home.repair("sign_on_refused", {"held_request": "keep"})
    assert dialog.error == "password_or_key"

    await dialog.answer({"held_request": "withdraw"})
    assert (dialog.step["type"], meter.setting_on) == ("create_entry", True)
    meter.meter_p1 = meter.p1
    meter.power_on()
    await home.clock.run(15)
    assert (meter.relay_on, meter.relay_changes) == (True, 0)
