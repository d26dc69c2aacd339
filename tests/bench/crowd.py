"""A block of flats, heard through a stick by a real Home Assistant."""

import asyncio
import itertools
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from homeassistant.helpers.data_entry_flow import FlowManagerIndexView
from homeassistant.helpers.json import json_bytes

from custom_components.mbus.const import DOMAIN
from tests.clock import eventually
from tests.simulator.lines import PtyLine
from tests.simulator.radio import KEY, CMi1020W, neighbours
from tests.simulator.sticks import Im871a
from tests.simulator.wired import rising, wave

from .instance import Stalls, in_own_process
from .report import Row

NEIGHBOURS, RATE, SECONDS = 1000, 200, 60
OWN_IDS = [str(28_000_000 + number) for number in range(50)]
MOST_CPU, LONGEST_STALL = 0.1, 0.05


async def measure(options):
    moving = {"1.8.0": rising(1000, 9), "15.8.0": rising(2000, 9), "16.7.0": wave(900, 800)}
    own = [CMi1020W(id, key=KEY, values=moving) for id in OWN_IDS]
    meters = neighbours(NEIGHBOURS)
    for place, meter in enumerate(own):
        meters.insert(place * (NEIGHBOURS // len(own) + 1), meter)
    with TemporaryDirectory() as folder:
        async with PtyLine(Path(folder) / "tty") as line:
            air = asyncio.create_task(transmit(Im871a(line), meters))
            try:
                return await in_own_process(listen, line.url)
            finally:
                air.cancel()


async def transmit(stick, meters, rate=RATE):
    loop = asyncio.get_running_loop()
    began = loop.time()
    for sent, meter in enumerate(itertools.cycle(meters)):
        await asyncio.sleep(began + sent / rate - loop.time())
        stick.hear(meter.telegram(), -50 - sent % 47)


async def listen(hass, url):
    entry = await install(hass, url)
    hub, stalls = entry.runtime_data, Stalls(hass.loop)

    def counts():
        own = sum(meter.heard.count for meter in hub.meters.values())
        return time.monotonic(), time.process_time(), time.thread_time(), hub.link.good, own

    before = counts()
    longest = {"receiving": await stalls.during(asyncio.sleep(SECONDS))}
    seconds, process, loop, heard, own = (b - a for a, b in zip(before, counts(), strict=True))
    assert all(time.time() - meter.last_seen.timestamp() < 10 for meter in hub.meters.values())
    longest['opening "Add meter" 5 times'] = await stalls.during(open_lists(hass, entry))
    longest["writing the store 5 times"] = await stalls.during(write_stores(hass, hub))
    share = process / seconds
    return [
        Row("Telegrams a second", f"{heard / seconds:.0f}, {own / seconds:.1f} of them own"),
        Row("All of Home Assistant, of one core", f"{share:.1%}", "10%", share < MOST_CPU),
        Row("Its event loop alone", f"{loop / seconds:.1%}"),
        *(
            Row(
                f"Longest stall, {work}",
                f"{1000 * cpu:.0f} ms of CPU time, {1000 * wall:.0f} ms by the clock",
                "50 ms",
                cpu <= LONGEST_STALL,
            )
            for work, (cpu, wall) in longest.items()
        ),
    ]


async def install(hass, url):
    answers = {"next_step_id": "wireless"}, {"device": url, "advanced": {"kind": "im871a"}}
    entry = (await answer(hass.config_entries.flow, DOMAIN, *answers))["result"]
    await eventually(lambda: len(entry.runtime_data.heard) == NEIGHBOURS + len(OWN_IDS), 60)
    for id in OWN_IDS:
        await add_meter(hass, entry, {"meter": id}, {"key": KEY.hex()})
    assert len(entry.subentries) == len(OWN_IDS)
    await asyncio.sleep(15)  # For the recorder to learn the new entities.
    return entry


async def open_lists(hass, entry):
    manager = hass.config_entries.subentries
    for _ in range(5):
        step = await add_meter(hass, entry)
        sent = json_bytes(FlowManagerIndexView(manager)._prepare_result_json(step))
        assert sent.count(b'"label"') == NEIGHBOURS
        manager.async_abort(step["flow_id"])
        await asyncio.sleep(0.5)


async def write_stores(hass, hub):
    for _ in range(5):
        now = hass.loop.time()
        hub.store._save_by(now)
        await asyncio.sleep(1)
        assert hub.store._written >= now


async def add_meter(hass, entry, *answers):
    handler = entry.entry_id, "wireless_meter"
    return await answer(hass.config_entries.subentries, handler, *answers)


async def answer(manager, handler, *answers):
    step = await manager.async_init(handler, context={"source": "user"})
    for each in answers:
        step = await manager.async_configure(step["flow_id"], each)
        while step["type"] == "progress":
            await asyncio.sleep(0.1)
            step = await manager.async_configure(step["flow_id"])
    return step
