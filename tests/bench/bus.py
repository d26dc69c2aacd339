"""Finding and polling meters: the real master, and a simulated bus at 2400 baud."""

import asyncio
import random
from contextlib import asynccontextmanager
from itertools import cycle
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from custom_components.mbus.decoder import Decoder
from custom_components.mbus.links.wired.master import Master, Target
from custom_components.mbus.links.wired.scan import search
from custom_components.mbus.meters import PRODUCTS
from custom_components.mbus.protocol.address import Address
from tests.clock import moved_clock
from tests.simulator.lines import PtyLine, TcpLine
from tests.simulator.wired import Z6, Bus, CMi1020, HeatMeter, WaterMeter

from .report import Row

BAUD = 2400
# The first id and the size of three production batches.
BATCHES = ((20417730, 14), (20588391, 14), (61002217, 13))
KINDS = {
    "water meter": (WaterMeter,),
    "CMi1020": (CMi1020,),
    "Z6": (Z6,),
}
CROWDS = {
    "water and heat meters": (WaterMeter, HeatMeter),
    "CMi1020": (CMi1020,),
    "Z6": (Z6,),
}
LINES = {
    "serial port": lambda folder: PtyLine(Path(folder) / "tty"),
    "TCP gateway": lambda folder: TcpLine(),
}
FIND_ONE_SECONDS, FIND_ALL_SECONDS, POLL_RATIO = 5, 180, 1.15
SCATTERED_SECONDS = {2: 8, 12: 42, 41: 115}  # By the number of meters.
DRAWS = 9


def make_meters(kinds, batches=BATCHES):
    """A batch is all of one kind."""
    return [
        kind(str(first + number))
        for kind, (first, size) in zip(cycle(kinds), batches, strict=False)
        for number in range(size)
    ]


@asynccontextmanager
async def connected(line_name, meters):
    with TemporaryDirectory() as folder:
        async with LINES[line_name](folder) as line:
            with Bus(line, meters, BAUD) as bus:
                master = Master(line.url, BAUD)
                await master.open()
                running = asyncio.create_task(master.run())
                await asyncio.sleep(0)
                try:
                    yield master, bus
                finally:
                    running.cancel()
                    await asyncio.wait([running])


async def timed(awaitable):
    now = asyncio.get_running_loop().time
    start = now()
    result = await awaitable
    return result, now() - start


async def search_time(meters, line_name):
    async with connected(line_name, meters) as (master, _):
        result, seconds = await timed(search(master))
    found = sorted(Decoder().decode(one.frame).id for one in result.found)
    assert found == sorted(meter.id for meter in meters), f"found only {found}"
    return seconds


async def find_scattered(count, limit):
    """The time depends much on how many ids end alike, so several sets are drawn."""
    times = []
    for seed in range(DRAWS):
        ids = random.Random(seed).sample(range(10**8), count)
        times.append(await search_time([WaterMeter(f"{id:08}") for id in ids], "serial port"))
    figure = f"{median(times):.1f} s (median; {min(times):.1f} to {max(times):.1f})"
    work = f"Find {count} water meters with random ids, serial port"
    return Row(work, figure, f"{limit} s", median(times) <= limit)


async def find(name, meters, line_name, limit):
    seconds = await search_time(meters, line_name)
    work = f"Find {len(meters)} {name}, {line_name}"
    return Row(work, f"{seconds:.1f} s", f"{limit} s", seconds <= limit)


def target_of(meter):
    """By secondary address, as after a search, and with the product's own patience."""
    frame = meter.hear(0x4B, meter.primary)
    product = PRODUCTS[Decoder().decode(frame).product]
    return Target(secondary=Address.from_header(frame[7:15]), retry_delay=product.retry_delay)


async def poll(name, meters, line_name):
    async with connected(line_name, meters) as (master, bus):
        reads = [master.read(target_of(meter)) for meter in meters]
        readouts, seconds = await timed(asyncio.gather(*reads, return_exceptions=True))
    whole = sum(
        isinstance(frames, list) and len(frames) == len(meter.parts())
        for meter, frames in zip(meters, readouts, strict=True)
    )
    ratio = seconds / bus.busy_time
    figure = f"{seconds:.1f} s, {ratio:.2f} times the bus's own; {whole} read"
    is_met = ratio <= POLL_RATIO and whole == len(meters)
    return Row(f"Poll {len(meters)} {name}, {line_name}", figure, f"{POLL_RATIO} times", is_met)


async def run(jobs, options):
    if options.real_time:  # Each job has a bus of its own, and mostly waits.
        return await asyncio.gather(*jobs)
    with moved_clock() as clock:
        return [await clock.finish(job) for job in jobs]


async def measure_search(options):
    cases = ((KINDS, [(28034063, 1)], FIND_ONE_SECONDS), (CROWDS, BATCHES, FIND_ALL_SECONDS))
    jobs = (
        find(name, make_meters(kinds, batches), line, limit)
        for buses, batches, limit in cases
        for line in LINES
        for name, kinds in buses.items()
    )
    return await run(jobs, options)


async def measure_scattered(options):
    return await run((find_scattered(*case) for case in SCATTERED_SECONDS.items()), options)


async def measure_polls(options):
    jobs = (poll(name, make_meters(CROWDS[name]), line) for line in LINES for name in CROWDS)
    return await run(jobs, options)
