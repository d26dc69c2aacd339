"""What the process holds."""

import asyncio
import gc
import os
import sys
from collections import Counter, deque
from functools import lru_cache
from pathlib import Path
from unittest.mock import NonCallableMock

from custom_components.mbus.connections.lorawan.days import KEPT_MIDNIGHTS
from custom_components.mbus.connections.lorawan.readout import Midnight
from custom_components.mbus.connections.lorawan.trail import KEPT_READINGS, Trail
from custom_components.mbus.history.guard import REMEMBERED_JUMPS
from custom_components.mbus.history.lineage import REMEMBERED_METERS, Former
from custom_components.mbus.history.memory import Jump

_OURS = "custom_components.mbus"
# Rare events, of which each holder keeps the last few. A month is too short to fill them up.
_MOST_KEPT = {Jump: REMEMBERED_JUMPS, Former: REMEMBERED_METERS, Midnight: KEPT_MIDNIGHTS}
_CACHE = type(lru_cache(print))


def _forget_calls():
    """The harness's mocks, such as its disk, keep the arguments of every call."""
    for each in gc.get_objects():
        if issubclass(type(each), NonCallableMock):
            each.reset_mock()


def _empty_caches():
    """Ours have a limit, which garbled telegrams and restarts do not reach in a month."""
    for name, module in list(sys.modules.items()):
        for each in vars(module).values() if name.startswith(_OURS) else ():
            if isinstance(each, _CACHE) and each.cache_info().maxsize:
                each.cache_clear()


def _open_files():
    """But for the database, which each of the recorder's threads opens when it is first needed."""
    return sum(".db" not in os.path.realpath(each) for each in Path("/dev/fd").iterdir())


def _without_the_bounded(referents):
    kinds = Counter(map(type, referents))
    assert all(kinds[kind] <= most for kind, most in _MOST_KEPT.items()), kinds
    # A trail begins anew with each restart, so how full it is at a census is chance.
    assert all(len(each.payloads) <= KEPT_READINGS for each in referents if type(each) is Trail)
    return [each for each in referents if type(each) not in {*_MOST_KEPT, Trail}]


def _kept_by_us(hass):
    """The references that the connections and our modules hold, by the type of their holder."""
    waiting = [entry.runtime_data for entry in hass.config_entries.async_entries("mbus")]
    for name, module in sys.modules.items():
        if name.startswith(_OURS):
            waiting += [value for key, value in vars(module).items() if not key.startswith("__")]
    seen, count = set(), Counter()
    while waiting:
        each = waiting.pop()
        is_container = isinstance(each, list | tuple | dict | set | deque)
        if id(each) not in seen and (is_container or str(type(each).__module__).startswith(_OURS)):
            seen.add(id(each))
            waiting += (referents := _without_the_bounded(gc.get_referents(each)))
            count[type(each).__name__] += len(referents)
    return count


class Census:
    def __init__(self, hass):
        _forget_calls()
        _empty_caches()
        sys._clear_internal_caches()
        while gc.collect():
            pass
        self.blocks = sys.getallocatedblocks()  # Counts bytes and numbers too, unlike `gc`.
        self.objects = Counter(map(type, gc.get_objects()))
        self.references = _kept_by_us(hass)
        self.held = {
            "tasks": len(asyncio.all_tasks()),
            "timers": sum(not timer.cancelled() for timer in hass.loop._scheduled),
            "files": _open_files(),
            "listeners": sum(hass.bus.async_listeners().values()),
        }
