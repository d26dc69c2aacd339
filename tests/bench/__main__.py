"""Measure speed, and print a Markdown table for each group."""

import argparse
import asyncio
import os
import platform
from pathlib import Path

from . import bus, commands, crowd, decoding, page, scale
from .report import table
from .samples import corpus

# A group is an async function that takes the options and returns a list of `Row`.
GROUPS = {
    "decode": decoding.measure,
    "find": bus.measure_search,
    "scattered": bus.measure_scattered,
    "poll": bus.measure_polls,
    "command": commands.measure,
    "crowd": crowd.measure,
    "page": page.measure,
    "scale": scale.measure,
}


def parse_options():
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    parser.add_argument("groups", nargs="*", choices=list(GROUPS), help="by default, all")
    parser.add_argument(
        "--corpus", type=corpus, help='also decode these: JSON lines with "link" and "hex"'
    )
    parser.add_argument(
        "--real-time", action="store_true", help="sit out the waits on the bus, not skip them"
    )
    return parser.parse_args()


def processor():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main():
    options = parse_options()
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in options.groups or GROUPS:
        print(f"\n## {name}\n", flush=True)
        print(table(asyncio.run(GROUPS[name](options))), flush=True)


if __name__ == "__main__":
    main()
