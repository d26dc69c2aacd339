"""Guard states as release 0.1.0 wrote them open with no step."""

import json
from pathlib import Path

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from tests.simulator.radio import Transmitter
from tests.simulator.wired import integer
from tests.simulator.wired.records import bcd

from .conftest import HOUR, VOLUME

RELEASED = json.loads((Path(__file__).parent / "version_1.json").read_text())


def store_as_released(life, hass_storage, state, total):
    store = hass_storage[f"mbus.{life.entry.entry_id}"]
    [meter] = store["data"]["meters"].values()
    [reading] = meter["readings"]
    del reading["meters"]
    store["minor_version"], reading["value"], reading["total"] = 1, state, total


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
    store_as_released(life, hass_storage, state, RELEASED[name]["total"])

    await home.load(life.entry)
    assert float(home.state(VOLUME)) == state
    await life.hours(*sent)
    assert await life.changes() == booked
    assert ("offset_added" in home.issues()) == has_offset


# The states that 0.1.0 showed for an allocator, hour by hour, and the points and suspects that its
# guard then stored, each as a reading and its hour.
ALLOCATORS = {
    "in its first year": ([900, 901, 903], {900: 0, 901: 1, 903: 2}, {}),
    "after a new year": ([900, 903, 903, 903, 2, 4], {900: 0, 903: 1, 2: 4, 4: 5}, {}),
    "holding a new year's zero": ([900, 903, 903], {900: 0, 903: 1}, {0: 2}),
}


@pytest.mark.parametrize("days_off", [0, 15])
@pytest.mark.parametrize(
    ("name", "sent", "booked"),
    [
        ("in its first year", [903, 905], [1, 2, 2]),
        ("after a new year", [4, 7], [3, 2, 2, 3]),
        ("holding a new year's zero", [0, 0, 0, 0, 4], [3, 4]),
    ],
)
async def test_an_allocator_goes_on_from_total_increasing(
    life, home, hass_storage, name, sent, booked, days_off
):
    shown, points, suspects = ALLOCATORS[name]
    life.meter = Transmitter(medium=8, records=[lambda: bcd("0B 6E", life.meter.volume)])
    await life.add(shown[0])
    [sensor] = (
        each.entity_id for each in home.entities(life.entry) if each.unique_id.endswith("hca")
    )
    released = home.attributes(sensor) | {"state_class": "total_increasing"}
    await home.unload(life.entry)
    er.async_get(home.hass).async_update_entity(
        sensor, capabilities={"state_class": "total_increasing"}
    )
    start = dt_util.utcnow().timestamp()
    for state in shown:
        home.hass.states.async_set(sensor, state, released)
        await life.end_hour()
    home.hass.states.async_remove(sensor)
    total = {
        key: [[reading, start + hour * HOUR, 0, 0] for reading, hour in hours.items()]
        for key, hours in (("points", points), ("suspects", suspects))
    }
    seen = total["points"][-1][1]
    store_as_released(life, hass_storage, shown[-1], total | {"seen": seen, "is_replaced": False})
    if days_off:
        await life.pass_days(days_off)

    await home.load(life.entry)
    assert home.state(sensor) == str(shown[-1])
    await life.hours(*sent)
    assert home.attributes(sensor)["state_class"] == "total"
    assert await life.changes(sensor) == booked

    await life.hours(sent[-1] + 20, sent[-1] + 40, 0, 1, 3, 6)
    await home.restart(life.entry)
    await life.hours(10)
    assert home.state(sensor) == "10"
    assert await life.changes(sensor) == [*booked, 20, 20, 6, 4]
    assert not home.issues()
