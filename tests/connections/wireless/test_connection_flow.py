"""Setting up each source of telegrams."""

import asyncio
import json
import os
import socket

import aiomqtt
import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers.service_info.usb import UsbServiceInfo

from tests.clock import eventually
from tests.kit import DOMAIN, Dialog
from tests.mqtt_integration import mqtt_integration, needs_mosquitto, subscribed
from tests.simulator.broker import Mosquitto
from tests.simulator.lines import PtyLine, TcpLine
from tests.simulator.radio import Transmitter
from tests.simulator.sticks import STICKS, Amber, Cul, Im871a

from .conftest import SIGNAL, VOLUME, is_open

NO_STICK = {"other_source": True}


def rtl_wmbus(meter, is_good=True):
    return (
        f"T1;1;{is_good:d};2026-12-01 12:00:00.000;90;120;{meter.id};0x{meter.telegram().hex()}\n"
    )


async def first_meter(home, dialog):
    """The dialog that follows by itself, as the web page opens it."""
    kind, flow_id = dialog.step["next_flow"]
    assert kind == "config_subentries_flow"
    manager = home.hass.config_entries.subentries
    return Dialog(home, manager, await manager.async_configure(flow_id))


async def discover(home, device):
    info = UsbServiceInfo(device, "10C4", "87ED", "0123", "IMST", "iM871A-usb")
    manager = home.hass.config_entries.flow
    step = await manager.async_init(DOMAIN, context={"source": "usb"}, data=info)
    return Dialog(home, manager, step)


@pytest.fixture
def taken_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server


@pytest.mark.parametrize("kind", STICKS)
async def test_port_then_meter(line, home, kind):
    stick = STICKS[kind](line)
    dialog = await home.add_integration("wireless", {"device": line.url})
    assert dialog.step["data"] == {
        "link": "wireless",
        "device": line.url,
        "kind": kind,
        "mode": "c1_t1",
        "baud": None,
    }
    assert stick.hear(Transmitter().telegram())
    await home.clock.run(3)
    picking = await first_meter(home, dialog)
    assert len(picking.labels("meter")) == 1
    await picking.answer({"meter": "ABC-20000001-07"})
    assert home.state(VOLUME) == "123.456"
    assert not stick.harm


async def test_a_stick_behind_a_gateway_that_is_slow_to_take_the_next_client(home):
    async with TcpLine(recovery=0.2) as line:
        stick = Im871a(line)
        dialog = await home.add_integration("wireless", {"device": line.url})
        assert dialog.step["type"] == "create_entry"
        assert dialog.step["result"].state is ConfigEntryState.LOADED
        assert stick.hear(Transmitter().telegram())
        await home.clock.run(3)
        await (await first_meter(home, dialog)).answer({"meter": "ABC-20000001-07"})
        assert home.state(VOLUME) == "123.456"


async def test_an_unusual_speed_is_kept(line, home):
    Amber(line, baud=115200)
    dialog = await home.add_integration("wireless", {"device": line.url})
    assert dialog.step["data"]["baud"] == 115200


@pytest.mark.parametrize(
    ("advanced", "error"), [({}, "stick_unknown"), ({"kind": "cul"}, "stick_silent")]
)
async def test_a_fault_leads_back_to_the_form(line, home, advanced, error):
    dialog = await home.add_integration("wireless", {"device": f"{line.url}-absent"})
    assert dialog.error == "port_missing"
    await dialog.answer({"device": line.url, "advanced": advanced})
    assert dialog.error == error
    stick = Cul(line)
    await dialog.answer({"device": line.url, "advanced": {"kind": "cul", "mode": "s1"}})
    assert (dialog.step["title"], stick.mode) == ("Wireless M-Bus (CUL)", "s1")


async def test_closing_the_dialog_frees_the_port(line, home):
    dialog = await home.add_integration("wireless")
    await dialog.begin({"device": line.url})
    await home.clock.until(lambda: line.received)
    assert is_open(line)
    dialog.close()
    await home.clock.run(1)
    assert not is_open(line)


async def test_a_port_is_set_up_once(home, radio, line):
    dialog = await home.add_integration("wireless", {"device": line.url})
    assert dialog.step["reason"] == "already_configured"
    assert (await discover(home, line.url)).step["reason"] == "already_configured"


async def test_no_other_name_of_a_stick_makes_a_second_connection(home, radio, line):
    device = await home.hass.async_add_executor_job(os.path.realpath, line.url)
    other = (await home.add_integration("wireless", NO_STICK, "wireless_none")).step["result"]
    for dialog in (
        await home.add_integration("wireless", {"device": device}),
        await home.reconfigure(other, "wireless", {"device": device}),
        await discover(home, device),
    ):
        assert dialog.step.get("reason") == "already_configured"
    dialog = await home.reconfigure(radio.entry, "wireless", {"device": device})
    assert dialog.step["reason"] == "reconfigure_successful"


async def test_no_other_spelling_of_a_gateway_makes_a_second_connection(home):
    async with TcpLine() as line:
        text = {"advanced": {"kind": "text"}}
        await home.add_integration("wireless", text | {"device": f"127.0.0.1:{line.port}"})
        again = text | {"device": f"tcp://127.0.0.1:{line.port}/"}
        dialog = await home.add_integration("wireless", again)
        assert dialog.step.get("reason") == "already_configured"


@pytest.mark.parametrize("expected_lingering_timers", [True])  # The MQTT client's.
@pytest.mark.parametrize("step", ["wireless_listen", "wireless_mqtt"])
async def test_a_listening_port_and_a_topic_are_set_up_once(mqtt_mock, home, taken_port, step):
    address = {"host": "127.0.0.1", "port": taken_port.getsockname()[1]}
    answers = address if step == "wireless_listen" else {"topic": "wmbus/+"}
    taken_port.close()
    assert "result" in (await home.add_integration("wireless", NO_STICK, step, answers)).step
    other = (await home.add_integration("wireless", NO_STICK, "wireless_none")).step["result"]
    for dialog in (
        await home.add_integration("wireless", NO_STICK, step, answers),
        await home.reconfigure(other, step, answers),
    ):
        assert dialog.step["reason"] == "already_configured"


async def test_a_discovered_stick_is_left_alone_until_the_person_confirms(line, home):
    stick = Im871a(line)
    dialog = await discover(home, line.url)
    await home.clock.run(60)
    assert dialog.step["step_id"] == "wireless_usb"
    assert not line.received
    assert not is_open(line)
    await dialog.answer({})
    assert (dialog.step["type"], stick.mode) == ("create_entry", "c1_t1")
    assert (await discover(home, f"{line.url}-moved")).step["reason"] == "already_configured"


async def test_another_stick_keeps_the_meters(home, radio, tmp_path):
    meter = await radio.add(Transmitter())
    async with PtyLine(tmp_path / "ttyUSB1") as other:
        radio.stick = Cul(other)
        await home.reconfigure(radio.entry, "wireless", {"device": other.url})
        meter.volume = 123.5
        await radio.send(meter, after=3)
        assert (home.state(VOLUME), radio.entry.title) == ("123.5", "Wireless M-Bus (CUL)")


async def test_the_port_in_use_can_be_given_other_settings(home, radio, line):
    await radio.add(Transmitter())
    home.hass.config_entries.async_update_entry(radio.entry, title="Cellar")
    wrong = {"device": line.url, "advanced": {"kind": "iu891a"}}
    dialog = await home.reconfigure(radio.entry, "wireless", wrong)
    assert dialog.error == "stick_silent"
    await home.until(VOLUME, "123.456")
    await dialog.answer({"device": line.url, "advanced": {"mode": "s1"}})
    assert (radio.stick.mode, radio.entry.title) == ("s1", "Cellar")
    assert radio.entry.state is ConfigEntryState.LOADED


async def test_text_from_a_server_and_its_damaged_lines(home):
    async with TcpLine() as line:
        answers = {"device": f"127.0.0.1:{line.port}", "advanced": {"kind": "text"}}
        entry = (await home.add_integration("wireless", answers)).step["result"]
        await home.add_meter(entry, {"meter": "20000001"}, {})
        counts = f"sensor.wireless_m_bus_127_0_0_1_{line.port}"
        await home.enable(entry, f"{counts}_good_telegrams", f"{counts}_damaged_telegrams")
        await home.clock.run(35)  # Home Assistant reloads it once more.
        line.write((rtl_wmbus(Transmitter()) + rtl_wmbus(Transmitter(volume=124), False)).encode())
        await home.until(f"{counts}_damaged_telegrams", "1")
        assert (home.state(VOLUME), home.state(f"{counts}_good_telegrams")) == ("123.456", "1")
        assert SIGNAL not in {each.entity_id for each in home.entities(entry)}


async def test_radios_that_connect_to_us(home, taken_port):
    address = {"host": "127.0.0.1", "port": taken_port.getsockname()[1]}
    dialog = await home.add_integration("wireless", NO_STICK, "wireless_listen", address)
    assert dialog.error == "listen_busy"
    taken_port.close()
    entry = (await dialog.answer(address)).step["result"]
    again = await home.reconfigure(entry, "wireless_listen", address)
    assert again.step["reason"] == "reconfigure_successful"
    await home.add_meter(entry, {"meter": "20000001"}, {})
    _, writer = await asyncio.open_connection(*address.values())
    writer.write(rtl_wmbus(Transmitter()).encode())
    await home.until(VOLUME, "123.456")
    writer.close()


async def test_mqtt_must_be_set_up_and_the_topic_valid(home):
    dialog = await home.add_integration("wireless", NO_STICK, "wireless_mqtt", {"topic": "a/#/b"})
    assert dialog.error == "topic_invalid"
    assert (await dialog.answer({"topic": "wmbus/#"})).error == "mqtt_not_set_up"


@needs_mosquitto
async def test_several_radios_on_one_topic(hass, home, mock_hass_config):
    meter = Transmitter()
    async with (
        Mosquitto() as broker,
        mqtt_integration(hass, broker),
        aiomqtt.Client(broker.host, broker.port) as radios,
    ):
        retained = Transmitter("20000002").telegram().hex()
        await radios.publish("wmbus/shed", retained, qos=1, retain=True)
        dialog = await home.add_integration(
            "wireless", NO_STICK, "wireless_mqtt", {"topic": "wmbus/+"}
        )
        entry = dialog.step["result"]
        await home.add_meter(entry, {"meter": meter.id}, {})
        await subscribed(hass, ["wmbus/+"])
        frame = meter.telegram().hex()
        for radio, rssi in (("cellar", -61), ("attic", -88)):
            await radios.publish(f"wmbus/{radio}", json.dumps({"frame": frame, "rssi": rssi}))
        await eventually(lambda: entry.runtime_data.link.good >= 2)
        await home.settle()
        [diagnosed] = (await home.diagnostics(entry))["meters"]
        assert (home.state(VOLUME), diagnosed["rssi"]) == ("123.456", -61)
        assert len(entry.runtime_data.heard) == 1, "a retained telegram may be months old"
        await home.unload(entry)


async def test_no_receiver_is_set_up_once_and_can_get_a_stick(line, home):
    entry = (await home.add_integration("wireless", NO_STICK, "wireless_none")).step["result"]
    again = await home.add_integration("wireless", NO_STICK, "wireless_none")
    assert again.step["reason"] == "already_configured"
    stick = Im871a(line)
    await home.reconfigure(entry, "wireless", {"device": line.url})
    assert stick.mode == "c1_t1"


async def test_a_receiver_that_fails_to_start_offers_no_meters_yet(home):
    line = TcpLine()
    async with line:
        dialog = await home.add_integration("wireless")
        await dialog.begin({"device": line.url, "advanced": {"kind": "text"}})
        await home.clock.run(1)
    await dialog.wait()
    assert dialog.step["result"].state is ConfigEntryState.SETUP_RETRY
    assert "next_flow" not in dialog.step
