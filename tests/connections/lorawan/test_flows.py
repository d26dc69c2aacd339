"""Every way through the dialogs."""

import json

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers.translation import async_get_translations

from tests.connections.lorawan.site import (
    ANNEX_TITLE,
    CELLAR,
    CELLAR_TITLE,
    ENERGY,
    LOGIN,
    Site,
    refused,
)
from tests.mqtt_integration import needs_mosquitto
from tests.simulator.broker import HOST, EmbeddedBroker, Mosquitto, free_port
from tests.simulator.lorawan import ChirpStack4, CMi4110, CMi4130, HeatMeter, ThingsStack

OWN, PRESET = "lorawan_own_broker", "lorawan_things_network"
NETWORK = "nam1.cloud.thethings.network"


async def error_of(home, dialog, category="config"):
    """The error that a form shows, which must have a text that its placeholders fill."""
    texts = await async_get_translations(home.hass, "en", category.split(".")[0], ["mbus"])
    text = texts[f"component.mbus.{category}.error.{dialog.error}"]
    text.format(**dialog.step["description_placeholders"])
    return dialog.error


def shown(dialog):
    fields = dialog.step["data_schema"].schema
    return {str(key): key.description["suggested_value"] for key in fields if key.description}


def reauth_flows(home):
    return home.hass.config_entries.flow.async_progress_by_handler("mbus")


async def log_in(home, answers):
    [flow] = reauth_flows(home)
    step = await home.hass.config_entries.flow.async_configure(flow["flow_id"], answers)
    await home.hass.async_block_till_done()
    return step.get("errors") or step["reason"]


@pytest.fixture
async def network(stack, redirected, monkeypatch):
    """A broker of our own on loopback, in the place of The Things Network's."""
    broker = EmbeddedBroker(tls=True, aliases=[NETWORK], topic_prefix="v3/", **LOGIN)
    redirected[NETWORK, 8883] = broker.port
    trusted = "custom_components.mbus.connections.lorawan.settings.client_context"
    monkeypatch.setattr(trusted, broker.client_context)
    return await stack.enter_async_context(broker)


async def test_the_things_network(home, stack, network):
    dialog = await home.add_integration("lorawan", PRESET)
    assert list(dialog.step["data_schema"].schema) == ["region", "application_id", "api_key"]
    right = {"region": "nam1", "application_id": " Heat@ttn", "api_key": "NNSXS.SECRET\n"}
    for wrong, cause in (
        ({"application_id": "my heat"}, "application_id_invalid"),
        ({"region": "au1"}, "broker_unreachable"),
        ({"api_key": "NNSXS.OTHER"}, "broker_auth"),
    ):
        assert await error_of(home, await dialog.answer(right | wrong)) == cause
    entry = (await dialog.answer(right)).step["result"]
    assert entry.title == f"LoRaWAN ({NETWORK})"
    async with ThingsStack(network, CMi4110()) as server:
        await Site(home, entry, network, server).transmit()
    assert home.state(ENERGY) == "12345"

    dialog = await home.reconfigure(entry, PRESET)
    assert shown(dialog) == {"region": "nam1", "application_id": "heat", "add_automatically": True}
    await dialog.answer(shown(dialog) | {"add_automatically": False})
    assert (entry.state, entry.data["add_automatically"]) == (ConfigEntryState.LOADED, False)

    await home.unload(entry)
    await network.stop()
    network.password = "NNSXS.NEW"
    await network.start()
    await home.load(entry)
    assert entry.state is ConfigEntryState.SETUP_RETRY
    assert await log_in(home, {"api_key": "NNSXS.NEW"}) == "reauth_successful"
    assert (home.state(ENERGY), entry.data["add_automatically"]) == ("12345", False)


async def test_what_can_be_wrong_with_a_broker(home, stack):
    broker = await stack.enter_async_context(EmbeddedBroker(topic_prefix="v3/", **LOGIN))
    right = {"host": HOST, "port": broker.port, **LOGIN}
    dialog = await home.add_integration("lorawan", OWN)
    for wrong, cause in (
        ({"host": " "}, "broker_host_invalid"),
        ({"host": "broker:port"}, "broker_host_invalid"),
        ({"port": free_port()}, "broker_unreachable"),
        ({"host": "fd00::1"}, "broker_unreachable"),
        ({"password": "wrong"}, "broker_auth"),
        ({"topic": "a/#/b"}, "topic_invalid"),
        ({"topic": "application/#"}, "broker_subscription"),
    ):
        assert await error_of(home, await dialog.answer(right | wrong)) == cause
    await dialog.answer(right)
    again = await home.add_integration(
        "lorawan", OWN, {"host": f"mqtt://{HOST}:{broker.port}/", **LOGIN}
    )
    assert again.step["reason"] == "already_configured"


@needs_mosquitto
async def test_a_certificate_is_verified(home, stack):
    port = (await stack.enter_async_context(Mosquitto(tls=True))).port
    dialog = await home.add_integration("lorawan", OWN)
    for answers in ({"host": HOST, "port": port, "ssl": True}, {"host": f"mqtts://{HOST}:{port}"}):
        assert await error_of(home, await dialog.answer(answers)) == "broker_tls"


async def test_the_usual_port_is_the_default(home, stack, redirected):
    redirected["broker.test", 1883] = (await stack.enter_async_context(EmbeddedBroker())).port
    dialog = await home.add_integration("lorawan", OWN, {"host": "Broker.test"})
    assert dialog.step["result"].state is ConfigEntryState.LOADED


async def test_home_assistants_broker_must_be_set_up(home):
    dialog = await home.add_integration("lorawan", "lorawan_home_assistant", {})
    assert await error_of(home, dialog) == "mqtt_not_set_up"


async def test_changing_the_topic_keeps_the_meters_and_the_password(home, stack, install):
    site = await install(module := CMi4110(), login=LOGIN)
    await site.transmit()
    home.hass.config_entries.async_update_entry(site.entry, title="Mine")
    dialog = await home.reconfigure(site.entry, OWN)
    assert "password" not in shown(dialog)
    await dialog.answer(shown(dialog) | {"topic": "eu/application/+/device/+/event/up"})
    assert (dialog.step["reason"], site.entry.title) == ("reconfigure_successful", "Mine")
    assert (site.titles, home.state(ENERGY)) == ([CELLAR_TITLE], "12345")

    choice = {"entity_id": f"select.{CELLAR}_message_format", "option": "json"}
    with refused("downlink_no_route"):
        await home.call("select.select_option", **choice)
    site.server = await stack.enter_async_context(ChirpStack4(site.broker, module, prefix="eu/"))
    await site.transmit(after=60)
    await site.command("select.select_option", **choice)
    await site.transmit()
    assert (home.state(ENERGY), home.state(f"sensor.{CELLAR}_last_command")) == ("12357", "sent")


async def test_a_stored_password_is_not_shown_to_another_host(home, install, redirected):
    site = await install(CMi4110(), login=LOGIN)
    redirected["other.test", site.broker.port] = site.broker.port
    assert shown(await home.reconfigure(site.entry, PRESET)) == {"add_automatically": True}
    [flow] = reauth_flows(home)
    home.hass.config_entries.flow.async_abort(flow["flow_id"])
    dialog = await home.reconfigure(site.entry, OWN)
    answers = shown(dialog) | {"host": "other.test"}
    assert (await dialog.answer(answers)).error == "broker_auth"
    await dialog.answer(answers | LOGIN)
    assert site.entry.title == "LoRaWAN (other.test)"


async def change_password(site, password):
    await site.broker.stop()
    site.broker.password = password
    await site.broker.start()


async def test_a_login_that_is_refused_later_is_asked_for(home, install, caplog):
    caplog.set_level("DEBUG", "custom_components.mbus")
    site = await install(CMi4110(), login=LOGIN)
    await site.transmit()
    await site.publish("v3/heat@ttn/devices/cellar/up", bytes(70_000))
    await change_password(site, "NNSXS.SECRET2")
    await home.clock.until(lambda: reauth_flows(home))
    assert await log_in(home, LOGIN) == {"base": "broker_auth"}
    assert await log_in(home, LOGIN | {"password": "NNSXS.SECRET2"}) == "reauth_successful"
    await site.back_online()
    await site.transmit(after=60)
    assert home.state(ENERGY) == "12357"

    report = await home.diagnostics(site.entry)
    assert report["meters"][0]["module"]["route"] == "things_stack_3"
    stand_ins = ("amqtt", "pytest_homeassistant")  # For the broker, and for the disk.
    logged = [line.getMessage() for line in caplog.records if not line.name.startswith(stand_ins)]
    text = json.dumps(report) + "".join(logged)
    assert "Refused a message" in text
    assert "SECRET" not in text
    assert "heat@ttn" not in text


async def test_the_question_goes_when_the_login_works_again(home, install):
    site = await install(CMi4110(), login=LOGIN)
    await change_password(site, "by mistake")
    await home.clock.until(lambda: reauth_flows(home))
    await change_password(site, LOGIN["password"])
    await site.back_online()
    assert not reauth_flows(home)


async def test_a_login_that_is_refused_at_start_up_is_tried_again(home, install):
    site = await install(CMi4110(), login=LOGIN)
    await site.transmit()
    await home.unload(site.entry)
    await change_password(site, "a fault of the server's")
    await home.load(site.entry)
    await home.clock.run(20)
    assert len(reauth_flows(home)) == 1
    await change_password(site, LOGIN["password"])
    await home.until(ENERGY, "12345", limit=300)
    assert not reauth_flows(home)


async def test_diagnostics_name_neither_the_broker_nor_the_user(home, install):
    site = await install(CMi4110(), login=LOGIN, topic="v3/heat@ttn/devices/+/up")
    await site.transmit()
    await site.broker.stop()
    await home.until(ENERGY, "unavailable")
    for _ in ("in an outage", "not loaded"):
        text = json.dumps(await home.diagnostics(site.entry))
        assert [secret for secret in (HOST, *LOGIN.values()) if secret in text] == []
        await home.restart(site.entry)


async def test_adding_a_module_by_hand(home, install):
    site = await install(module := CMi4110("0011223344556677"))
    dialog = await home.add_meter(site.entry)
    for typed in ("00112233", "the cellar's"):
        await dialog.answer({"dev_eui": typed})
        assert await error_of(home, dialog, "config_subentries.lorawan_meter") == "dev_eui_invalid"
    await dialog.answer({"dev_eui": "eui-0011223344556677"})
    await site.transmit()
    assert home.state(f"sensor.heat_meter_{module.dev_eui}_energy") == "12345"

    again = await home.add_meter(site.entry, {"dev_eui": "0x00, 0x11, 22-33 4455 6677"})
    assert again.step["reason"] == "already_configured"
    replace = await home.reconfigure_meter(site.entry, site.titles[0], "replace", {"dev_eui": "12"})
    assert replace.error == "dev_eui_invalid"
    await home.unload(site.entry)
    assert (await home.add_meter(site.entry)).step["reason"] == "not_loaded"


async def test_a_dialog_ends_if_its_meter_was_removed(home, install):
    site = await install(module := CMi4110())
    await site.transmit()
    [title] = site.titles
    dialog = await home.reconfigure_meter(site.entry, title, "replace")
    await home.remove_meter(site.entry, title)
    assert (await dialog.answer({"dev_eui": module.dev_eui})).step["reason"] == "meter_removed"


async def test_replacing_takes_no_module_that_was_not_picked(home, install):
    site = await install(CMi4110())
    await site.transmit()
    dialog = await home.reconfigure_meter(site.entry, site.titles[0], "replace")
    assert (await dialog.answer({})).error == "dev_eui_invalid"


async def test_replacing_asks_first_and_again_if_a_device_would_go(home, install):
    old, new = CMi4110(), CMi4130(meter=HeatMeter(id=87654321, energy=300, power=0))
    site = await install(old, new)
    await site.transmit(old)
    dialog = await home.reconfigure_meter(
        site.entry, CELLAR_TITLE, "replace", {"dev_eui": new.dev_eui}
    )
    shown = dialog.step["description_placeholders"]
    assert (shown["old"], shown["new"]) == (f"{CELLAR_TITLE} · {old.dev_eui}", new.dev_eui)

    await site.transmit(new)
    await dialog.answer({})
    assert (dialog.step["step_id"], site.titles) == ("take_over", [CELLAR_TITLE, ANNEX_TITLE])
    assert "87654321 · CMi4130 · 300 kWh" in dialog.step["description_placeholders"]["new"]
    await dialog.answer({})
    assert [each.unique_id for each in site.entry.subentries.values()] == [new.dev_eui]
