"""How a LoRaWAN meter gets into the energy dashboard."""

import pytest

from tests.connections.lorawan.scheduled import EUI, STATISTIC, daily
from tests.connections.lorawan.site import CELLAR, CELLAR_TITLE, ENERGY
from tests.simulator.lorawan import CMi4110, CMi4130


@pytest.mark.parametrize(
    ("first_byte", "total"), [(0x00, ENERGY), (0x04, STATISTIC), (0x4A, STATISTIC)]
)
async def test_the_first_meter_that_adds_itself_is_shown(energy, scheduled, first_byte, total):
    meter = await scheduled(first_byte=first_byte)
    await meter.send("13:10", payload=daily(5000, "346D00000000") if first_byte == 0x4A else None)
    await meter.home.clock.run(1)
    assert energy.shown() == [{"type": "gas", "stat_energy_from": total}]
    assert await energy.faults() == set()


async def test_a_second_meter_is_not(energy, home, install):
    site = await install(CMi4110(), CMi4130())
    await site.transmit()
    await home.clock.run(1)
    assert (len(site.titles), energy.shown()) == (2, [{"type": "gas", "stat_energy_from": ENERGY}])


@pytest.mark.parametrize("is_later", [False, True])
async def test_one_that_is_added_by_hand(energy, home, scheduled, is_later):
    meter = await scheduled(add_automatically=False)
    entry, source = meter.site.entry, {"type": "gas", "stat_energy_from": STATISTIC}
    await meter.send("13:10")
    await home.add_meter(entry, {"dev_eui": EUI}, {"show": []} if is_later else {})
    if is_later:
        await home.reconfigure_meter(entry, CELLAR_TITLE, "price", {"price": 1})
        assert energy.shown() == []
        await home.reconfigure_meter(entry, CELLAR_TITLE, "dashboard", {})
        source["stat_cost"] = STATISTIC.replace("energy", "cost")
    await meter.recorded()
    await home.clock.run(1)
    assert energy.shown() == [source]


async def test_a_meter_that_is_said_to_count_water_does_not_bring_its_energy(
    energy, home, scheduled
):
    meter = await scheduled(add_automatically=False)
    await meter.send("13:10")
    await home.add_meter(meter.site.entry, {"dev_eui": EUI}, {"show": []})
    await home.reconfigure_meter(meter.site.entry, CELLAR_TITLE, "medium", {"medium": "water"})
    await meter.send("14:10")
    await home.reconfigure_meter(meter.site.entry, *meter.site.titles, "dashboard", {})
    await home.clock.run(1)
    [source] = energy.shown()
    assert (source["type"], source["stat_energy_from"]) == ("water", f"sensor.{CELLAR}_volume")
