"""The live page in Chromium, while the newest Home Assistant hears a whole estate."""

import asyncio
import os
import subprocess
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.demo.browser import logged_in
from tests.demo.running import ROOT, running_demo
from tests.simulator.lines import PtyLine
from tests.simulator.radio import KEY, CMi1020W, neighbours
from tests.simulator.sticks import Im871a
from tests.simulator.wired import rising

from .crowd import RATE, transmit
from .report import Row

METERS, OWN, SECONDS = 2000, 20, 30
LONGEST_ANSWER = 100  # Milliseconds.
# Types or clicks, and has the list laid out anew.
ACT = """([page, selector, text]) => {
  const target = page.shadowRoot.querySelector(selector);
  target.value = text;
  target.dispatchEvent(new Event(text === null ? "click" : "input"));
  return page.shadowRoot.querySelector(".rows").offsetHeight;
}"""
ACTS = {
    "Search": [("input", text) for text in ("6", "", "water", "", "qundis 61", "") * 2],
    "Sort": [(f".headings button:nth-child({column})", None) for column in (1, 2, 3, 4, 5, 6) * 2],
}


async def measure(options):
    await asyncio.to_thread(subprocess.run, [ROOT / "scripts/setup", "demo"], check=True)
    moving = {"1.8.0": rising(1000, 9)}
    own = [CMi1020W(str(28_000_000 + number), key=KEY, values=moving) for number in range(OWN)]
    with TemporaryDirectory() as folder:
        async with (
            running_demo(Path(folder), links=[]) as demo,
            PtyLine(Path(folder) / "tty") as line,
            asyncio.TaskGroup() as tasks,
        ):
            air = tasks.create_task(transmit(Im871a(line), own + neighbours(METERS - OWN)))
            await install(demo.client, line.url, own)
            rows = await compare(demo)
            air.cancel()
            return rows


async def install(client, url, own):
    entry_id = await client.add_connection("wireless", {"device": url})
    await asyncio.sleep(METERS / RATE + 2)
    for meter in own:
        answers = {"meter": [meter.id]}, {"key": KEY.hex()}
        await client.add_subentry(entry_id, "wireless_meter", *answers)
    await asyncio.sleep(15)  # For the recorder to learn the new entities.


async def compare(demo):
    rows = [await server_load(demo, "before the page is opened")]
    async with logged_in(demo.client.url) as page:
        began = time.monotonic()
        await page.goto("/mbus")
        await page.get_by_text(f"{METERS} of {METERS}").wait_for()
        rows.append(Row(f"Loading, until {METERS} are listed", f"{time.monotonic() - began:.1f} s"))
        rows += await while_open(demo, page)
    return [*rows, await server_load(demo, "after it is closed")]


async def while_open(demo, page):
    tools = await page.context.new_cdp_session(page)
    await tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    async def busy():
        metrics = (await tools.send("Performance.getMetrics"))["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    before = await busy()
    rows = [await server_load(demo, "while it is open")]
    rows.append(Row("The browser's main thread", f"{(await busy() - before) / SECONDS:.1%} busy"))
    panel = await page.locator("mbus-page").element_handle()
    for work, acts in ACTS.items():
        times = []
        for act in acts:
            before = await busy()
            await page.evaluate(ACT, [panel, *act])
            times.append(1000 * (await busy() - before))
        figure = f"median {median(times):.0f} ms of CPU time, longest {max(times):.0f} ms"
        rows.append(Row(work, figure, f"{LONGEST_ANSWER} ms", max(times) < LONGEST_ANSWER))
    return rows


async def server_load(demo, when):
    def used():
        fields = Path(f"/proc/{demo.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")  # User and system.

    before = used()
    await asyncio.sleep(SECONDS)
    return Row(f"Home Assistant {when}, of one core", f"{(used() - before) / SECONDS:.1%}")
