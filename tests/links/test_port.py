import asyncio
import logging
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import pytest
import serialx

from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.port import Port, port_name, port_url
from tests.clock import eventually
from tests.simulator.lines import PtyLine, TcpLine


async def cause_of(url):
    with pytest.raises(LinkError) as caught:
        await Port.open(url, 2400)
    return caught.value.cause


async def test_bytes_cross_and_an_unplug_is_noticed(line):
    line.on_data = lambda data: line.write(data[::-1])
    port = await Port.open(line.url, 2400, even_parity=True)
    await port.write(b"\x01\x02")
    assert await port.read() == b"\x02\x01"
    await line.unplug()
    with pytest.raises(LinkError, match="connection lost"):
        await port.read()
    await port.close()


async def test_a_virtual_port_opens_again_with_even_parity(pty):
    for count in (1, 2, 3):
        port = await Port.open(pty.url, 2400, even_parity=True)
        await port.write(b"x")
        await eventually(lambda count=count: len(pty.received) == count)
        assert pty.baud == 2400
        await port.close()


async def test_faults_on_opening_name_their_cause(tmp_path, pty):
    assert await cause_of(str(tmp_path / "absent")) == "port_missing"
    assert await cause_of("nonsense://x") == "port_invalid"
    (tmp_path / "file").touch()
    assert await cause_of(str(tmp_path / "file")) == "port_invalid"
    async with TcpLine() as gateway:
        pass
    assert await cause_of(gateway.url) == "gateway_unreachable"
    port = await Port.open(pty.url, 2400)
    assert await cause_of(pty.url) == "port_busy"
    await port.close()


def test_typed_ports_and_shown_names():
    assert port_url(" gateway.local:10001\n") == "socket://gateway.local:10001"
    assert port_url("/dev/serial/by-path/pci-0:1") == "/dev/serial/by-path/pci-0:1"
    assert port_name("esphome://me:pw@proxy:6053/?key=secret") == "esphome://proxy:6053/"


async def test_a_change_of_speed_while_bytes_arrive_is_no_unplug(pty):
    port = await Port.open(pty.url, 2400)
    for baud in (9600, 2400) * 10:
        pty.write(b"stale")
        time.sleep(0.002)  # noqa: ASYNC251
        # A busy loop: it has seen the bytes, and the change drops them before it reads.
        asyncio.get_running_loop().call_soon(time.sleep, 0.005)
        await port.set_baud(baud)
        assert pty.baud == baud
        pty.write(b"fresh")
        assert (await port.read()).endswith(b"fresh")
    await port.close()


async def test_a_change_of_speed_that_was_cut_short_is_made_again(pty):
    loop, release = asyncio.get_running_loop(), threading.Event()
    port = await Port.open(pty.url, 2400)
    with ThreadPoolExecutor(1) as busy, patch.object(loop, "_default_executor", busy):
        busy.submit(release.wait, 60)
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(port.set_baud(9600), 0.01)
        release.set()
    assert pty.baud == 2400
    await port.set_baud(9600)
    assert pty.baud == 9600
    pty.write(b"x")
    assert await port.read() == b"x"
    await port.close()


async def test_no_bytes_are_logged_after_a_change_of_speed(pty, caplog):
    caplog.set_level("DEBUG", "serialx")
    pty.on_data = pty.write
    port = await Port.open(pty.url, 2400)
    await port.set_baud(9600)
    await port.write(b"hunter22")
    assert await port.read() == b"hunter22"
    await port.close()
    assert "hunter22" not in caplog.text


async def test_other_ports_are_logged_and_no_filter_outlives_ours(pty, tmp_path, caplog):
    caplog.set_level("DEBUG", "serialx")
    port = await Port.open(pty.url, 2400)
    async with (
        PtyLine(tmp_path / "other") as other,
        serialx.async_serial_for_url(other.url, baudrate=2400) as serial,
    ):
        await serial.write(b"not ours")
    await port.close()
    assert "not ours" in caplog.text
    assert not logging.getLogger("serialx.descriptor_transport").filters


@pytest.mark.parametrize("is_plugged_in", [True, False])
async def test_an_open_that_is_cancelled_logs_nothing_and_leaves_the_port_free(
    tmp_path, is_plugged_in
):
    logged, begun, release, real_open = [], threading.Event(), threading.Event(), os.open

    def slow_open(*arguments):
        begun.set()
        release.wait(60)
        return real_open(*arguments)

    asyncio.get_running_loop().set_exception_handler(lambda _, context: logged.append(context))
    async with PtyLine(tmp_path / "ttyUSB0") as line:
        url = line.url if is_plugged_in else str(tmp_path / "missing")
        with patch("os.open", slow_open):
            opening = asyncio.create_task(Port.open(url, 9600))
            await eventually(begun.is_set)
            opening.cancel()
            await asyncio.sleep(0.01)
            release.set()
            with pytest.raises(asyncio.CancelledError):
                await opening
        await (await Port.open(line.url, 9600)).close()
    assert logged == []
