"""Few against many meters on a bus, in a real Home Assistant."""

import asyncio
import gc
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from types import MappingProxyType
from typing import NamedTuple

import psutil
from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.recorder import get_instance

from custom_components.mbus.connections.wired.candidates import Candidate
from custom_components.mbus.const import DOMAIN
from custom_components.mbus.links.wired.master import Target
from custom_components.mbus.links.wired.scan import Found
from tests.clock import eventually
from tests.simulator.lines import PtyLine
from tests.simulator.wired import Bus, CMi1020, HeatMeter

from .instance import in_own_process
from .report import Row

FEW, MANY = 25, 250
KINDS = {
    "heat meters": HeatMeter,
    "CMi1020": lambda id, **options: CMi1020(id, serial=id, **options),
}
MOST_MEGABYTES = 100
_REQUEST = 0x4B


class Cost(NamedTuple):
    """Times are the event loop's CPU seconds."""

    adding: float
    starting: float
    megabytes: float
    entities: int
    enabled: int


async def measure(options):
    rows = []
    for name, kind in KINDS.items():
        few, many = await cost(kind, FEW), await cost(kind, MANY)
        each = f"{many.entities // MANY}, {many.enabled // MANY} of them enabled"
        rows += [
            Row(f"{name}: entities of each", each),
            compared(f"{name}: adding and first reading", few.adding, many.adding, "s"),
            compared(f"{name}: set-up at a restart", few.starting, many.starting, "s"),
            compared(f"{name}: added memory", few.megabytes, many.megabytes, "MB"),
            Row(
                f"{name}: added memory at {MANY}",
                f"{many.megabytes:.0f} MB",
                f"{MOST_MEGABYTES} MB",
                many.megabytes < MOST_MEGABYTES,
            ),
        ]
    return rows


def compared(work, few, many, unit):
    figure = f"{few:.3g} against {many:.3g} {unit} ({many / few:.1f} times)"
    return Row(work, figure, f"{MANY // FEW} times", many / few <= MANY / FEW)


async def cost(kind, count):
    meters = [kind(str(30_000_000 + each), primary=each) for each in range(1, count + 1)]
    frames = {meter.primary: meter.hear(_REQUEST, meter.primary) for meter in meters}
    with TemporaryDirectory() as folder:
        async with PtyLine(Path(folder) / "tty") as line:
            with Bus(line, meters, timed=False):
                return await in_own_process(set_up, line.url, frames)


async def set_up(hass, url, frames):
    entries, entry = hass.config_entries, empty_bus(url)
    await entries.async_add(entry)
    before, began = await megabytes(hass), time.thread_time()
    for primary, frame in frames.items():
        found = Candidate.of(Found(Target(primary), frame)).as_subentry(hass)
        subentry = ConfigSubentry(**found | {"data": MappingProxyType(found["data"])})
        entries.async_add_subentry(entry, subentry)
    meters = entry.runtime_data.meters.values()
    await eventually(lambda: sum(bool(each.last_seen) for each in meters) == len(frames), 600, 0.2)
    await hass.async_block_till_done()
    adding = time.thread_time() - began
    added = await megabytes(hass) - before

    starts = []
    for _ in range(5):
        assert await entries.async_unload(entry.entry_id)
        await megabytes(hass)
        began = time.thread_time()
        assert await entries.async_setup(entry.entry_id)
        await hass.async_block_till_done()
        starts.append(time.thread_time() - began)
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    return Cost(adding, min(starts), added, len(entities), len(hass.states.async_all()))


async def megabytes(hass):
    """The process's resident memory, once it has come to rest."""
    await get_instance(hass).async_block_till_done()
    await asyncio.sleep(1)
    gc.collect()
    return psutil.Process().memory_info().rss / 1e6


def empty_bus(url):
    return ConfigEntry(
        domain=DOMAIN,
        title="Bus",
        data={"link": "wired", "device": url, "baud": 2400},
        source="user",
        version=1,
        minor_version=1,
        options={},
        unique_id=None,
        discovery_keys=MappingProxyType({}),
        subentries_data=(),
    )
