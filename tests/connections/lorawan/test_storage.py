"""What is kept across releases, and what happens when it is damaged."""

from datetime import timedelta
from pathlib import Path

import pytest
from homeassistant.components.recorder.models import StatisticMeanType
from homeassistant.components.recorder.statistics import async_add_external_statistics

from tests.clock import START
from tests.connections.lorawan.scheduled import Scheduled, at
from tests.connections.lorawan.site import CELLAR, ENERGY, Site
from tests.released import open_released
from tests.simulator.broker import EmbeddedBroker
from tests.simulator.lorawan import CMi4110, CMi4130, HeatMeter, ThingsStack


@pytest.fixture
def released(home, stack, redirected, hass_storage):
    async def released():
        home.clock.move_to(START + timedelta(hours=2))
        module = CMi4130(message_format=0x12, meter=HeatMeter(energy=5020, power=0))
        broker = await stack.enter_async_context(EmbeddedBroker())
        server = await stack.enter_async_context(ThingsStack(broker, module))
        redirected["broker.example", 1883] = broker.port
        entry = await open_released(home, hass_storage, Path(__file__).with_name("version_1.json"))
        return Site(home, entry, broker, server), module

    return released


async def test_version_1_opens_whole(home, released):
    """The file stays as it is in later releases, and this test with it."""
    site, module = await released()

    # It takes the stored route and drift to send this, and the frame counter to refuse the next.
    await site.command("button.press", entity_id=f"button.{CELLAR}_correct_the_clock")
    module.frame_counter = 2
    for energy in ("5008", "5020"):
        await site.transmit()
        assert home.state(ENERGY) == energy
    assert module.heard == [(2, bytes.fromhex("001304A4010080"))]


async def test_the_statistic_of_version_1_goes_on_with_no_step(history, home, released):
    metadata = {
        "source": "mbus",
        "statistic_id": (statistic := "mbus:94193a0109000001_energy"),
        "name": "Heat meter 12345678 energy by reading time",
        "mean_type": StatisticMeanType.NONE,
        "has_sum": True,
        "unit_class": "energy",
        "unit_of_measurement": "kWh",
    }
    rows = [
        {"start": at("11:00"), "state": 5000, "sum": 0},
        {"start": at("12:00"), "state": 5008, "sum": 8},
    ]
    async_add_external_statistics(home.hass, metadata, rows)
    meter = Scheduled(*await released())
    meter.module.frame_counter = 10
    await meter.show(14, 5020, 5025)
    assert await meter.rows(statistic) == {"11": 0, "12": 8, "13": 12, "14": 5}
    assert home.issues() == {}


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: stored.update(module={"points": 3}),
        lambda stored: stored.update(statistic={"points": 3}),
        lambda stored: stored["module"]["freshness"].update(frame_counter="many"),
        lambda stored: stored["module"]["freshness"].update(time="noon"),
        lambda stored: stored["module"]["freshness"].update(seen=3),
    ],
)
async def test_a_damaged_store_does_not_stop_reading(home, install, hass_storage, damage):
    site = await install(CMi4110())
    await site.transmit()
    await home.unload(site.entry)
    [stored] = hass_storage[f"mbus.{site.entry.entry_id}"]["data"]["meters"].values()
    damage(stored)
    await home.load(site.entry)
    await site.transmit(after=60)
    assert home.state(ENERGY) == "12357"
