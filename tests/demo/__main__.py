"""Run Home Assistant on loopback with simulated meters, until Ctrl-C or SIGTERM."""

import argparse

from .client import DemoError
from .command import run_command
from .running import ROOT, running_demo
from .server import PASSWORD, USERNAME

FOLDER = ROOT / ".demo"
TOKEN = FOLDER / "token"


def announce(demo):
    print(
        f"\nHome Assistant is ready at {demo.client.url}",
        f"Log in as {USERNAME} with the password {PASSWORD}.",
        *demo.lines,
        "All meters are simulated, and so is the history in the energy dashboard.",
        f"Access token: {TOKEN}",
        f"Log: {demo.log}",
        "Stop with Ctrl-C.",
        sep="\n",
        flush=True,
    )
    # Renamed into place, so that whoever waits for it never reads half.
    unfinished = TOKEN.with_suffix(".new")
    unfinished.touch(0o600)
    unfinished.write_text(demo.client.token)
    unfinished.rename(TOKEN)


async def run(port):
    print("Starting Home Assistant. The first start takes a few minutes.", flush=True)
    async with running_demo(FOLDER, port=port) as demo:
        try:
            announce(demo)
            await demo.ended()
        finally:
            TOKEN.unlink(missing_ok=True)
        raise DemoError(f"Home Assistant has stopped. See {demo.log}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--port", type=int, default=8123, help="default: %(default)s")
    run_command(run(parser.parse_args().port), stopped=0)
