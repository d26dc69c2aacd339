"""Telegrams to measure and to mutate."""

import json
from argparse import ArgumentTypeError
from pathlib import Path

from tests.simulator.wired import Z6, CMi1020, HeatCostAllocator, HeatMeter, RoomSensor, WaterMeter

# REQ_UD2, with the FCB set and clear.
_REQUESTS = (0x7B, 0x5B)


def wired_frames():
    """A readout of every simulated wired meter. Needs a running loop."""
    meters = (WaterMeter(), HeatMeter(), HeatCostAllocator(), RoomSensor(), Z6(), CMi1020())
    return [
        meter.hear(_REQUESTS[part % 2], meter.primary)
        for meter in meters
        for part in range(len(meter.parts()))
    ]


def corpus(path):
    """The cases in a file of JSON lines, each with its `hex` as bytes under `data`."""
    try:
        cases = [json.loads(line) for line in Path(path).read_text().splitlines() if line.strip()]
        return [case | {"data": bytes.fromhex(case["hex"])} for case in cases]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ArgumentTypeError(f'{path} is not JSON lines with "hex": {error!r}') from None
