"""A Home Assistant with its recorder and a real disk, in a process that has no simulators."""

import asyncio
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from homeassistant import bootstrap, loader
from homeassistant.config_entries import ConfigEntries
from homeassistant.core import HomeAssistant
from homeassistant.core_config import async_process_ha_core_config
from homeassistant.helpers import recorder
from homeassistant.setup import async_setup_component

from custom_components.mbus.const import DOMAIN
from tests.demo.configuration import write_configuration
from tests.demo.server import free_port


async def in_own_process(work, *arguments):
    """The result of `await work(hass, *arguments)`. This process's simulators go on meanwhile."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return await asyncio.wrap_future(pool.submit(_run, work, *arguments))


def _run(work, *arguments):
    async def run():
        async with home_assistant(Path(folder)) as hass:
            return await work(hass, *arguments)

    with TemporaryDirectory() as folder:
        return asyncio.run(run(), debug=False)


@asynccontextmanager
async def home_assistant(folder):
    write_configuration(folder, free_port(), None)
    hass = HomeAssistant(str(folder))
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = ConfigEntries(hass, {})
    try:
        assert await bootstrap.async_load_base_functionality(hass)
        await async_process_ha_core_config(hass, {})
        recorder.async_initialize_recorder(hass)
        for domain in ("homeassistant", "recorder", DOMAIN):
            assert await async_setup_component(hass, domain, {"recorder": {}}), domain
        await hass.async_start()
        yield hass
        await recorder.get_instance(hass).async_block_till_done()  # Or it fails at the stop.
    finally:
        await hass.async_stop(force=True)


class Stalls:
    """The longest turns of the event loop, in seconds: nothing else runs during one."""

    def __init__(self, loop):
        self.cpu = self.wall = 0
        select = loop._selector.select
        began = time.thread_time(), time.monotonic()

        def timed_select(timeout=None):
            nonlocal began
            self.cpu = max(self.cpu, time.thread_time() - began[0])
            self.wall = max(self.wall, time.monotonic() - began[1])
            events = select(timeout)
            began = time.thread_time(), time.monotonic()
            return events

        loop._selector.select = timed_select

    async def during(self, work):
        """The longest turn by the loop's own CPU time, and the longest by the clock."""
        await asyncio.sleep(0)
        self.cpu = self.wall = 0
        await work
        await asyncio.sleep(0)
        return self.cpu, self.wall
