"""Guard states as release 0.1.0 wrote them open with no step."""

import json
from pathlib import Path

import pytest

from tests.simulator.wired import integer

from .conftest import VOLUME

RELEASED = json.loads((Path(__file__).parent / "version_1.json").read_text())


@pytest.mark.parametrize(
    ("name", "sent", "booked", "has_offset"),
    [
        ("plain", [100.2, 100.25], [0.05], False),
        ("one reading", [100, 100.05], [0.05], False),
        ("reset", [3.2, 3.25], [0.05], True),
        ("rolled over", [0.1, 0.15], [0.05], True),
        ("suspect held", [100.1, 100.15], [0.05], False),
        ("just replaced", [3, 3.05], [0.05], False),
        ("wrong reset", [1010.35, 1010.4, 1010.45], [0.05, 0.05, 0.05], False),
    ],
)
async def test_a_total_goes_on(life, home, hass_storage, name, sent, booked, has_offset):
    state = RELEASED[name]["state"]
    life.meter.records = [lambda: integer("04 13", round(life.meter.volume * 1000))]
    await life.add(state)
    await life.hours(state)
    await home.unload(life.entry)
    store = hass_storage[f"mbus.{life.entry.entry_id}"]
    [meter] = store["data"]["meters"].values()
    [reading] = meter["readings"]
    del reading["meters"]
    store["minor_version"], reading["total"] = 1, RELEASED[name]["total"]

    await home.load(life.entry)
    assert float(home.state(VOLUME)) == state
    await life.hours(*sent)
    assert await life.changes() == booked
    assert ("offset_added" in home.issues()) == has_offset
