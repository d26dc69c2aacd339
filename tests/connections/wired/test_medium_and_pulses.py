"""The owner says what a meter measures, and what one of its pulses stands for."""

import pytest

from tests.simulator.wired import Meter, bcd, integer

COUNT, SECOND = "sensor.meter_12345678_number", "sensor.meter_12345678_number_channel_1"
GAS = {"medium": "gas", "number": 0.01, "unit": "cubic_metres"}


class Counter(Meter):
    def __init__(self, inputs=1):
        self.counts = [5000, 70]
        records = [
            lambda: integer("04 FD3A", self.counts[0]),
            lambda: integer("8440 FD3A", self.counts[1]),
        ]
        super().__init__(medium=0, records=records[:inputs])


async def read(home, name="meter_12345678"):
    await home.call("button.press", entity_id=f"button.{name}_read_now")
    await home.settle()


async def change(home, entry, *answers):
    [meter] = entry.subentries.values()
    dialog = await home.reconfigure_meter(entry, meter.title, *answers)
    await home.clock.run(5)
    await home.clock.finish(home.hass.async_block_till_done(wait_background_tasks=False))
    return dialog


def shown(home, sensor):
    attributes = home.attributes(sensor)
    unit, kind = attributes.get("unit_of_measurement"), attributes.get("device_class")
    return float(home.state(sensor)), unit, kind


async def test_a_water_meter_becomes_a_gas_meter_with_its_history(history, home, install):
    meter, sensor = Meter(records=[bcd("0C 13", 1000)]), "sensor.water_meter_12345678_volume"
    entry, _ = await install(meter)
    assert await history.booked(sensor) == 0
    menu = await home.reconfigure_meter(entry, "Water meter 12345678")
    assert "pulses" not in menu.step["menu_options"]

    await change(home, entry, "medium", {"medium": "gas"})
    assert shown(home, sensor) == (1, "m³", "gas")
    assert home.device("Gas meter 12345678")

    await home.restart(entry)
    meter.records = [bcd("0C 13", 1002)]
    await read(home, "water_meter_12345678")
    assert shown(home, sensor) == (1.002, "m³", "gas")
    assert await history.booked(sensor) == 0.002


async def test_a_sum_of_rates_ends_with_the_medium_electricity(home, install):
    rates = [integer("8410 06", 10), integer("8420 06", 5)]
    entry, _ = await install(Meter(medium=2, records=rates))
    total = "sensor.electricity_meter_12345678_energy_total"
    assert home.state(total) == "15"
    await change(home, entry, "medium", {"medium": "heat"})
    assert home.state(total) == "unavailable"


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        (GAS, (50, "m³", "gas")),
        ({"medium": "water", "number": 2.5, "unit": "litres"}, (12.5, "m³", "water")),
        ({"medium": "water", "number": 4, "unit": "per_litre"}, (1.25, "m³", "water")),
        ({"medium": "electricity", "number": 800, "unit": "per_kwh"}, (6.25, "kWh", "energy")),
        ({"medium": "heat", "number": 100, "unit": "wh"}, (500, "kWh", "energy")),
    ],
)
async def test_a_count_becomes_a_total(home, install, size, expected):
    entry, _ = await install(Counter())
    await change(home, entry, "pulses", size)
    assert shown(home, COUNT) == expected
    assert home.attributes(COUNT)["state_class"] == "total"
    assert home.device(f"{size['medium'].capitalize()} meter 12345678")


async def test_no_change_of_size_makes_a_step(history, home, install):
    meter = Counter()
    entry, _ = await install(meter)

    async def booked_after(pulses):
        meter.counts[0] += pulses
        await read(home)
        return await history.booked(COUNT)

    assert await booked_after(0) == 0
    assert await booked_after(3) == 3

    await change(home, entry, "pulses", GAS)
    await home.until(COUNT, "50.03")
    assert await booked_after(2) == 0.05

    await change(home, entry, "pulses", GAS | {"number": 0.001})
    assert home.state(COUNT) == "50.05"
    await home.restart(entry)
    assert await booked_after(4) == 0.054

    await change(home, entry, "pulses", {"medium": "nothing"})
    await home.clock.until(lambda: home.state(COUNT) != "unavailable")
    assert await booked_after(1) == 55
    assert home.issues() == {}


async def test_each_input_has_its_own_size(home, install):
    entry, _ = await install(Counter(inputs=2))
    dialog = await change(home, entry, "pulses")
    assert dialog.labels("counter") == ["Number 5000", "Number channel 1 70"]
    water = {"medium": "water", "number": 10, "unit": "litres"}
    await change(home, entry, "pulses", {"counter": "number_subunit_1"}, water)
    await read(home)
    assert home.attributes(COUNT)["state_class"] == "total"

    await change(home, entry, "pulses", {"counter": "number"}, GAS)
    assert shown(home, COUNT) == (50, "m³", "gas")
    assert shown(home, SECOND) == (0.7, "m³", "water")


@pytest.mark.parametrize(
    ("size", "error"),
    [
        (GAS | {"number": 0}, "pulse_number_invalid"),
        (GAS | {"number": -1}, "pulse_number_invalid"),
        (GAS | {"unit": "kwh"}, "pulse_unit_invalid"),
        ({"medium": "gas", "number": 1}, "pulse_unit_invalid"),
    ],
)
async def test_a_size_that_cannot_be_is_refused(home, install, size, error):
    entry, _ = await install(Counter())
    assert (await change(home, entry, "pulses", size)).error == error
    assert home.state(COUNT) == "5000"


async def test_the_dashboard_takes_a_count_that_has_a_size(energy, home, plug):
    bus = await plug(Counter())
    dialog = await home.add_integration("wired", {"device": bus.line.url}, {})
    await home.clock.run(3)
    await change(home, dialog.step["result"], "pulses", GAS)
    await home.until(COUNT, "50.0")
    await change(home, dialog.step["result"], "dashboard", {})
    assert energy.shown() == [{"type": "gas", "stat_energy_from": COUNT}]
    assert await energy.faults() == set()
