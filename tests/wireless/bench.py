"""A block of flats, heard by a real Home Assistant: `python -m tests.wireless.bench`."""

import asyncio
import itertools
import tempfile
from pathlib import Path

import psutil

from tests.demo.running import running_demo
from tests.simulator.lines import PtyLine
from tests.simulator.radio import KEY, CMi1020W, neighbours
from tests.simulator.sticks import Im871a
from tests.simulator.wired import rising, wave

NEIGHBOURS, OWN, RATE, SECONDS = 1000, 50, 200, 30


async def transmit(stick, meters):
    loop = asyncio.get_running_loop()
    began = loop.time()
    for sent, meter in enumerate(itertools.cycle(meters)):
        await asyncio.sleep(began + sent / RATE - loop.time())
        stick.hear(meter.telegram(), -50 - sent % 47)


async def slowest_answer(client, work):
    """No stall of the event loop is longer than this, in milliseconds."""
    loop, task, slowest = asyncio.get_running_loop(), asyncio.ensure_future(work), 0
    while not task.done():
        began = loop.time()
        await client.request("GET", "/api/")
        slowest = max(slowest, loop.time() - began)
    await task
    return round(1000 * slowest)


async def measure(folder):
    moving = {"1.8.0": rising(1000, 9), "15.8.0": rising(2000, 9), "16.7.0": wave(900, 800)}
    own = [CMi1020W(str(28_000_000 + n), key=KEY, values=moving) for n in range(OWN)]
    async with PtyLine(folder / "tty") as line, running_demo(folder / "ha", links=[]) as demo:
        client, process = demo.client, psutil.Process(demo.process.pid)
        stick = Im871a(line)
        entry_id = await client.add_connection("wireless", {"device": line.url})
        air = asyncio.create_task(transmit(stick, own + neighbours(NEIGHBOURS)))
        await asyncio.sleep(2)
        for meter in own:
            answers = {"meter": meter.id}, {"key": KEY.hex()}
            await client.add_subentry(entry_id, "wireless_meter", *answers)
        await asyncio.sleep(10)
        process.cpu_percent()
        await asyncio.sleep(SECONDS)
        print(f"All of Home Assistant, of one core: {process.cpu_percent()}%")
        print(f"Slowest answer, receiving: {await slowest_answer(client, asyncio.sleep(10))} ms")
        path, handler = "/api/config/config_entries/subentries/flow", [entry_id, "wireless_meter"]
        for _ in range(3):
            listing = client.request("POST", path, json={"handler": handler})
            print(f"Slowest answer, listing: {await slowest_answer(client, listing)} ms")
        air.cancel()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(measure(Path(folder)))
