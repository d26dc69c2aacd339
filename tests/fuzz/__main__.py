"""Feed mutated bytes to the decoder and the links' parsers."""

import argparse
import asyncio
import faulthandler
import sys
import time
import traceback
from collections import Counter

import time_machine

from tests.bench.samples import corpus
from tests.clock import START

from .runner import Runner
from .targets import make_targets

BATCH = 100
# A batch takes milliseconds. After this many seconds, show where it hangs and stop.
HANG = 30
# The decoders have far more ways through them, so they get more of the time.
SHARES = {"wired": 6, "wireless": 8, "lorawan": 4, "server_message": 2}


def make_runners():
    parser = argparse.ArgumentParser("scripts/fuzz", description=__doc__)
    parser.add_argument("corpus", nargs="*", type=corpus, help="JSON lines with more seeds")
    parser.add_argument("--minutes", type=float, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", metavar="TARGET")
    options = parser.parse_args()
    if not options.minutes > 0:
        parser.error("--minutes is more than 0")
    with time_machine.travel(START, tick=False):  # Simulated modules send the time.
        targets = asyncio.run(make_targets([case for cases in options.corpus for case in cases]))
    if options.only not in (None, *targets):
        parser.error(f"--only is one of {', '.join(targets)}")
    names = [options.only] if options.only else targets
    return [Runner(name, targets[name], options.seed) for name in names], options.minutes


def fuzz(runners, minutes):
    spent = Counter()
    while spent.total() < 60 * minutes:
        runner = min(runners, key=lambda one: spent[one.name] / SHARES.get(one.name, 1))
        faulthandler.dump_traceback_later(HANG, exit=True)
        start = time.monotonic()
        runner.run(BATCH)
        spent[runner.name] += time.monotonic() - start


def report(runners):
    for runner in runners:
        for data, context, error in runner.faults.values():
            context = context.hex() if isinstance(context, bytes) else context
            print(f"{runner.name}: {data.hex()}" + (f" with {context}" if context else ""))
            traceback.print_exception(error, limit=-3, file=sys.stdout)
            print()
    print(f"{'Target':16}{'Inputs':>10}{'Accepted':>10}{'Faults':>8}")
    for runner in runners:
        print(f"{runner.name:16}{runner.runs:10}{runner.accepted:10}{len(runner.faults):8}")


def main():
    runners, minutes = make_runners()
    try:
        fuzz(runners, minutes)
    except KeyboardInterrupt:
        print("Stopped early.")
    faulthandler.cancel_dump_traceback_later()
    report(runners)
    return any(runner.faults for runner in runners)


if __name__ == "__main__":
    sys.exit(main())
