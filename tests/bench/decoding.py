"""A wired frame to its values, beside two other decoders."""

import gc
import time
from importlib.metadata import version

import meterbus
import pymbusparser

from custom_components.mbus.decoder import Decoder
from custom_components.mbus.protocol.headers import meaning_of
from custom_components.mbus.protocol.shape import recent_shapes

from .report import Row
from .samples import wired_frames

ROUNDS = 60
FRAMES_IN_A_ROUND = 250

_decoder = Decoder()


def ours(frame):
    return [record.value for record in _decoder.decode(frame).records]


def ours_at_first_sight(frame):
    meaning_of.cache_clear()
    recent_shapes.cache_clear()
    return ours(frame)


def with_pymbusparser(frame):
    parsed = pymbusparser.parse(frame, include_enrichment=False)
    return [record["value"] for record in parsed["records"]]


def with_pymeterbus(frame):
    return [record.parsed_value for record in meterbus.load(frame).records]


# Each peer, and how many times as fast we mean to be.
PEERS = {"pymbusparser": (with_pymbusparser, 2), "pyMeterBus": (with_pymeterbus, 5)}


def all_read(frame):
    """Whether every decoder gets through a frame. Giving up early would look like speed."""
    try:
        count = len(ours(frame))
        # The peers count the maker's data at the end as one more record.
        return count > 0 and all(len(peer(frame)) - count in (0, 1) for peer, _ in PEERS.values())
    except Exception:  # The peers raise whatever they run into.
        return False


def microseconds(decoders, frames):
    """Each decoder's CPU time a frame. They take turns, so that load strikes all alike."""
    batch = frames * max(1, FRAMES_IN_A_ROUND // len(frames))
    times = {decode: [] for decode in decoders}
    for _ in range(ROUNDS):
        for decode in decoders:
            for frame in frames:  # Each round starts warm.
                decode(frame)
            gc.collect()  # Nobody pays for another's garbage.
            start = time.process_time()
            for frame in batch:
                decode(frame)
            times[decode].append((time.process_time() - start) / len(batch) * 1e6)
    return {decode: min(rounds) for decode, rounds in times.items()}


def compare(source, offered):
    if not (frames := list(filter(all_read, offered))):
        return [Row(f"{source}: none of {len(offered)} wired frames is read by all", "")]
    best = microseconds([ours, *(peer for peer, _ in PEERS.values())], frames)
    best |= microseconds([ours_at_first_sight], frames)
    records = sum(len(ours(frame)) for frame in frames) / len(frames)
    work = f"{source}: {len(frames)} of {len(offered)} frames, {records:.1f} records each"
    rows = [
        Row(work, f"{best[ours]:.1f} µs a frame"),
        Row("The same with every header new", f"{best[ours_at_first_sight]:.0f} µs"),
    ]
    for name, (peer, wanted) in PEERS.items():
        ratio = best[peer] / best[ours]
        figure = f"{best[peer]:.0f} µs, {ratio:.1f} times ours"
        rows.append(Row(f"{name} {version(name)}", figure, f"{wanted} times", ratio >= wanted))
    return rows


async def measure(options):
    gc.freeze()  # Or every collection would walk all of Home Assistant.
    rows = compare("Simulated meters", wired_frames())
    if options.corpus is not None:
        wired = [case["data"] for case in options.corpus if case.get("link") == "wired"]
        rows += compare("Corpus", wired)
    return rows
