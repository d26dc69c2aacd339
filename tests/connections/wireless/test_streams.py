"""A port that radios send to: its form, and what the owner is told of lines that are not taken."""

import json
import socket

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.simulator.radio import Transmitter

from .conftest import HOUR, VOLUME
from .forms import shown

LINE = f"telegram=|{Transmitter().telegram().hex()}|+12\n".encode()


@pytest.fixture
def address():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return {"host": "127.0.0.1", "port": server.getsockname()[1]}


async def listen(home, address, **more):
    answers = "wireless", {"other_source": True}, "wireless_listen", address | more
    return await home.add_integration(*answers)


async def send(home, address, *datagrams):
    with socket.socket(type=socket.SOCK_DGRAM) as radio:
        for datagram in datagrams:
            radio.sendto(datagram, (address["host"], address["port"]))
    await home.clock.run(95)


async def test_the_limits_are_checked_stored_and_shown_again(home, address):
    dialog = await listen(home, address, senders="127.0.0.1, my-radio")
    assert (dialog.error, dialog.step["description_placeholders"]) == (
        "sender_invalid",
        {"position": "2"},
    )
    crowd = " ".join(f"127.0.0.{number}" for number in range(65))
    assert (await dialog.answer(address | {"senders": crowd})).error == "senders_too_many"
    await dialog.answer(address | {"senders": " 127.0.0.1;192.168.1.7/24 \n"})
    entry = dialog.step["result"]
    assert entry.data["senders"] == ["127.0.0.1", "192.168.1.0/24"]
    assert entry.data["idle_timeout"] == HOUR
    again = shown(await home.reconfigure(entry, "wireless_listen"))
    assert again["senders"] == "127.0.0.1, 192.168.1.0/24"
    assert again["idle_timeout"] == {"hours": 1, "minutes": 0}


async def test_a_port_whose_udp_is_taken_is_refused(home, address):
    with socket.socket(type=socket.SOCK_DGRAM) as other_program:
        other_program.bind(tuple(address.values()))
        assert (await listen(home, address)).error == "listen_busy"


async def test_a_listener_of_the_first_release_takes_everybody_and_waits_for_ever(home, address):
    entry = MockConfigEntry(domain="mbus", data={"link": "wireless", "kind": "listen", **address})
    entry.add_to_hass(home.hass)
    await home.load(entry)
    await home.add_meter(entry, {"meter": "20000001"}, {})
    with socket.create_connection(tuple(address.values())) as netcat:
        await home.clock.run(1)
        home.clock.jump(48 * HOUR)
        await home.clock.run(1)
        netcat.send(LINE)
        await home.until(VOLUME, "123.456")


@pytest.mark.parametrize(
    ("line", "repair"),
    [
        (b"Found 1 device", "wireless_stray_text"),
        (b"\xf8\x80\x00\xfe\x78", "wireless_stray_bytes"),
        (b'{"model": "Thermometer"}', "wireless_stray_json"),
        (
            json.dumps({"meter": "iperl", "id": "1", "timestamp": "", "total_m3": 1}).encode(),
            "wireless_stray_readings",
        ),
        (b"telegram=|68060668_080178020304_8A16|+3", "wireless_stray_wired"),
    ],
)
async def test_lines_that_nothing_understands_are_explained(home, address, line, repair):
    await listen(home, address)
    await send(home, address, line, line, line)
    [(kind, issue)] = home.issues().items()
    assert (kind, issue.translation_placeholders["count"]) == (repair, "3")
    await send(home, address, LINE)
    assert not home.issues()


async def test_other_lines_in_a_working_log_are_only_counted(home, address):
    entry = (await listen(home, address)).step["result"]
    await send(home, address, LINE)
    await send(home, address, 5 * b"[D][wifi:123]: connected\n")
    assert not home.issues()
    assert (await home.diagnostics(entry))["connection"]["strays"] == {"text": 5}
    count = f"sensor.wireless_m_bus_port_{address['port']}_lines_not_taken"
    await home.enable(entry, count)
    await home.clock.run(35)  # Home Assistant reloads it once more.
    await send(home, address, b"hello\nagain")
    assert home.state(count) == "2"


async def test_a_sender_that_is_turned_away_is_named(home, address):
    entry = (await listen(home, address, senders="127.0.0.2")).step["result"]
    await send(home, address, LINE, LINE, LINE)
    issue = home.issues()["wireless_sender_refused"]
    assert issue.translation_placeholders["sender"] == "127.0.0.1"
    await home.unload(entry)
    assert not home.issues()
