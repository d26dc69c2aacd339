"""Put today's integration into an earlier release's running demo. Run by scripts/check-upgrade."""

import asyncio
import math
import shutil
import sys
import time
from pathlib import Path

import aiohttp
from earlier.demo.running import running_demo

from .checks import check_log, statistic_rows
from .client import Client, DemoError
from .command import run_command
from .running import ROOT
from .server import started_again

VENV = ROOT / ".venv/demo"
RECORDER_PERIOD = 300


async def working_entities(client):
    states = await client.our_states()
    return {each["entity_id"]: each for each in states if each["state"] != "unavailable"}


async def recorded(client, totals, since):
    """Each total's rows, once the recorder has summed up a period that ended after `since`."""
    async with asyncio.timeout(2 * RECORDER_PERIOD):
        while True:
            rows = {
                each: await statistic_rows(client, each, "5minute", "state", "sum")
                for each in totals
            }
            if all(each and each[-1]["end"] > since * 1000 for each in rows.values()):
                return rows
            await asyncio.sleep(5)


def check_sum_follows_total(entity_id, rows):
    starts = [row["state"] - row["sum"] for row in rows]
    if not math.isclose(min(starts), max(starts), abs_tol=1e-6) or rows[-1]["sum"] < rows[0]["sum"]:
        raise DemoError(f"The statistic of {entity_id} has a step: {rows}")


async def check(folder):
    session = aiohttp.ClientSession(connector=aiohttp.TCPConnector(force_close=True))
    async with session, running_demo(folder, venv=VENV) as demo:
        client = Client(session, demo.client.url, demo.client.token)
        before = await working_entities(client)
        totals = [
            name
            for name, each in before.items()
            if each["attributes"].get("state_class") == "total"
        ]
        await recorded(client, totals, time.time())
        dashboard = await client.command("energy/get_prefs")
        demo.process.terminate()
        await demo.ended()

        shutil.rmtree(folder / "custom_components")
        shutil.copytree(ROOT / "custom_components", folder / "custom_components")
        async with started_again(folder, VENV / "bin/python", client):
            rows = await recorded(client, totals, time.time() + 60)  # When all have been read.
            after = await working_entities(client)
            if lost := before.keys() - after.keys():
                raise DemoError(f"These entities did not return: {sorted(lost)}")
            for entity_id in totals:
                check_sum_follows_total(entity_id, rows[entity_id])
            if await client.command("energy/get_prefs") != dashboard:
                raise DemoError("The energy dashboard's settings have changed")
            issues = (await client.command("repairs/list_issues"))["issues"]
            if ours := [each["issue_id"] for each in issues if each["domain"] == "mbus"]:
                raise DemoError(f"The update raised repairs: {ours}")
    check_log(demo.log)
    print(f"All {len(before)} entities returned, and {len(totals)} totals went on without a step.")
    print(f"New entities: {sorted(after.keys() - before.keys())}")


if __name__ == "__main__":
    run_command(check(Path(sys.argv[1])), stopped="Interrupted")
