"""A statistic loses no use, and books none twice, wherever it is stopped."""

from copy import deepcopy
from dataclasses import dataclass, field
from threading import Event

import pytest
from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.tasks import RecorderTask

from tests.connections.lorawan.scheduled import EUI, WINTER, at
from tests.connections.lorawan.test_cost import COST, give_price
from tests.simulator.lorawan import HeatMeter


@dataclass
class Chore(RecorderTask):
    """Keeps the recorder's thread busy until it is told to end."""

    begun: Event = field(default_factory=Event)
    ended: Event = field(default_factory=Event)

    def run(self, instance):
        self.begun.set()
        self.ended.wait(30)

    def give_to(self, hass):
        get_instance(hass).queue_task(self)
        return self


@pytest.fixture
async def swapped(scheduled):
    """The old meter has counted 10 kWh, and a new one 20, of which the owner has not told yet."""
    meter = await scheduled(first_byte=0x03)
    await meter.send("13:10")
    await give_price(meter, price=2)
    await meter.send("14:10")
    meter.module.meter = HeatMeter(22222222, 300, power=10, since=at("16:00"), clock_offset=WINTER)
    await meter.send("16:10", "17:10", "18:10")
    return meter


async def assert_all_is_booked(meter):
    await meter.send("19:10", "20:10")
    rows = {"12": 0, "13": 10, "15": 0, "16": 10, "17": 10, "18": 10, "19": 10}
    assert await meter.rows() == rows
    assert await meter.rows(COST) == {hour: 2 * use for hour, use in rows.items()}


@pytest.mark.parametrize("answers", range(4))
async def test_a_restart_while_the_recorder_is_busy(swapped, home, answers):
    chore = Chore().give_to(home.hass)
    await swapped.site.replace(EUI)
    for _ in range(answers):  # Each readout asks for its last row, and then for that of its cost.
        ending, chore = chore, Chore().give_to(home.hass)
        ending.ended.set()
        assert await home.hass.async_add_executor_job(chore.begun.wait, 30)
        await home.clock.run(1)
    await home.restart(swapped.site.entry)
    chore.ended.set()
    await assert_all_is_booked(swapped)


@pytest.mark.parametrize("is_store_behind", [False, True])
async def test_a_power_cut_after_a_replacement(swapped, home, hass_storage, is_store_behind):
    chore = Chore().give_to(home.hass)
    await swapped.site.replace(EUI)
    await home.clock.run(90)
    behind = deepcopy(hass_storage)
    chore.ended.set()
    await swapped.recorded()
    await home.clock.run(1)
    on_disk = behind if is_store_behind else deepcopy(hass_storage)
    await home.unload(swapped.site.entry)
    hass_storage.update(on_disk)
    await home.load(swapped.site.entry)
    await assert_all_is_booked(swapped)
