"""A later release reads a meter better than 0.1.0, whose storage this is."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from homeassistant.helpers import entity_registry as er

from custom_components.mbus import meters
from custom_components.mbus.history.recorder import async_metadata
from custom_components.mbus.meters.product import Product
from tests.released import open_released
from tests.simulator.radio import Transmitter
from tests.simulator.wired.records import integer

RELEASED = Path(__file__).with_name("version_1.json")
ENERGY = "sensor.electricity_meter_20000001_energy"
CHANNEL_1, CHANNEL_2 = f"{ENERGY}_channel_1", f"{ENERGY}_channel_2"
POWER = "sensor.electricity_meter_20000001_power"
EXPORT = {"subunit": 0, "direction": "export"}
REACTIVE = {"subunit": 0, "quantity": "reactive_energy", "unit": "kvarh"}


class Upgraded:
    """The released home, with a product that can be given better meanings."""

    def __init__(self, home, entry):
        self.home, self.entry, self.changes = home, entry, {}
        self.registry = er.async_get(home.hass)
        self.meter = Transmitter(medium=2)

    def interpret(self, telegram):
        seen = []
        for index, record in enumerate(telegram.records):
            header = record.meaning.header
            seen.append(header)
            if changes := self.changes.get((header, seen.count(header)), self.changes.get(header)):
                telegram.records[index] = record.reread(replace(record.meaning, **changes))

    async def upgrade(self, changes):
        self.changes = changes
        await self.home.restart(self.entry)

    async def hear(self, energy=1001, channel_1=200, channel_2=30):
        self.meter.records = [
            integer("04 06", energy),
            integer("84 40 06", channel_1),
            integer("84 80 40 06", channel_2),
            integer("04 FF 09", 7000),
            integer("04 2B", 500),
            integer("04 2B", 40),
        ]
        await self.home.clock.run(60)
        await self.home.call("mbus.receive", telegram=self.meter.telegram().hex())
        await self.home.settle()
        await self.home.clock.run(1)

    def key(self, entity_id):
        return self.registry.async_get(entity_id).unique_id.removeprefix("ABC-20000001-02_")

    def entity_ids(self):
        return {each.entity_id for each in self.home.entities(self.entry)}


@pytest.fixture
async def site(home, hass_storage, monkeypatch):
    site = Upgraded(home, await open_released(home, hass_storage, RELEASED))
    product = Product(key="better", matches=lambda _: True, interpret=site.interpret)
    monkeypatch.setitem(meters.PRODUCTS, product.key, product)
    monkeypatch.setitem(meters._BY_MANUFACTURER, "ABC", (product,))
    return site


async def test_a_corrected_sensor_keeps_its_id_settings_and_history(history, home, site):
    site.registry.async_update_entity(CHANNEL_1, name="Solar", icon="mdi:sun")
    before, start = site.entity_ids(), await history.booked(CHANNEL_1)

    await site.upgrade({"844006": EXPORT})
    await site.hear(channel_1=202)

    entry = site.registry.async_get(CHANNEL_1)
    assert (entry.name, entry.icon, entry.original_name) == ("Solar", "mdi:sun", "Energy export")
    assert site.key(CHANNEL_1) == "energy_export"
    assert home.state(CHANNEL_1) == "202"
    assert await history.booked(CHANNEL_1) - start == 2
    await home.restart(site.entry)
    assert home.state(CHANNEL_1) == "202"
    assert site.entity_ids() == before


async def test_the_guard_goes_on_under_the_new_key(home, site):
    await site.upgrade({"844006": EXPORT})
    await site.hear(channel_1=900_200)

    assert site.key(CHANNEL_1) == "energy_export"
    assert home.state(CHANNEL_1) == "200"


async def test_two_readings_can_take_each_others_keys(home, site):
    before = site.entity_ids()

    await site.upgrade({"0406": {"subunit": 1}, "844006": {"subunit": 0}})
    await site.hear(energy=1002, channel_1=201)

    assert (site.key(ENERGY), site.key(CHANNEL_1)) == ("energy_subunit_1", "energy")
    assert (home.state(ENERGY), home.state(CHANNEL_1)) == ("1002", "201")
    assert site.entity_ids() == before


async def test_records_with_one_header_are_told_apart_by_their_order(home, site):
    before = site.entity_ids()

    await site.upgrade({("042B", 1): {"direction": "import"}})
    await site.hear()

    assert (site.key(POWER), site.key(f"{POWER}_2")) == ("power_import", "power")
    assert home.state(POWER) == "500"
    assert site.entity_ids() == before


async def test_a_disabled_makers_code_appears_once_it_is_understood(home, site):
    [code] = (each for each in site.entity_ids() if site.key(each) == "maker_ff09")
    understood = {"quantity": "energy", "unit": "kWh", "scale": Fraction(1, 1000), **EXPORT}

    await site.upgrade({"04FF09": {**understood, "qualifiers": ()}})
    await site.hear()

    assert float(home.state(code)) == 7
    assert home.attributes(code)["device_class"] == "energy"


async def test_what_the_owner_disabled_stays_disabled(home, site):
    site.registry.async_update_entity(CHANNEL_1, disabled_by=er.RegistryEntryDisabler.USER)

    await site.upgrade({"844006": EXPORT})
    await site.hear()

    assert site.key(CHANNEL_1) == "energy_export"
    assert not home.hass.states.get(CHANNEL_1)


@pytest.mark.parametrize("shown_in", ["kWh", "MWh"])
async def test_kwh_that_were_kvarh_keep_their_statistic(history, home, site, shown_in):
    site.registry.async_update_entity_options(
        CHANNEL_2, "sensor", {"unit_of_measurement": shown_in}
    )
    await home.clock.run(300)
    await history.booked(CHANNEL_2)
    await site.hear(channel_2=33)
    await history.booked(CHANNEL_2)

    await site.upgrade({"84804006": REACTIVE})
    await site.hear(channel_2=34)
    await home.until(CHANNEL_2, "34")

    assert home.attributes(CHANNEL_2)["device_class"] == "reactive_energy"
    metadata = await async_metadata(home.hass, CHANNEL_2)
    assert (metadata["unit_of_measurement"], metadata["unit_class"]) == ("kvarh", "reactive_energy")
    await history.booked(CHANNEL_2)
    assert await history.booked(CHANNEL_2) == 4


async def test_counts_of_the_wrong_size_are_mended_without_a_step(history, home, site):
    await history.booked(ENERGY)
    await site.hear(energy=1003)
    assert await history.booked(ENERGY) == 2

    await site.upgrade({"0406": {"unit": "GJ", "scale": Fraction(36, 1000)}})
    await site.hear(energy=1004)
    await home.until(ENERGY, "10040.0")

    assert await history.booked(ENERGY) == 30
    await home.restart(site.entry)
    await site.hear(energy=1005)
    assert await history.booked(ENERGY) == 40


async def test_the_same_value_in_another_unit_changes_nothing(history, home, site):
    await history.booked(ENERGY)

    await site.upgrade({"0406": {"unit": "GJ", "scale": Fraction(36, 10_000)}})
    await site.hear(energy=1003)

    assert home.attributes(ENERGY)["unit_of_measurement"] == "kWh"
    assert await history.booked(ENERGY) == 2


async def test_a_power_cut_before_the_store_is_written_leaves_no_twin(home, site, hass_storage):
    before, released = site.entity_ids(), json.loads(RELEASED.read_text())["store"]
    await site.upgrade({"844006": EXPORT})
    await site.hear()

    await home.unload(site.entry)
    hass_storage[released["key"]] = released
    await home.load(site.entry)
    await site.hear(channel_1=201)

    assert site.entity_ids() == before
    assert home.state(CHANNEL_1) == "201"
