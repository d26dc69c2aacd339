"""The price of a meter that dates its own readings, and the cost beside its statistic."""

import pytest
from homeassistant.components.energy import data as energy_data
from homeassistant.components.energy import validate
from homeassistant.setup import async_setup_component

from tests.connections.lorawan.scheduled import STATISTIC, at
from tests.connections.lorawan.site import CELLAR_TITLE

COST, PRICE = STATISTIC.replace("energy", "cost"), "sensor.heat_price"


async def give_price(meter, **answers):
    return await meter.home.reconfigure_meter(meter.site.entry, CELLAR_TITLE, "price", answers)


def set_price(home, time, price, unit="SEK/MWh"):
    home.clock.move_to(at(time))
    home.hass.states.async_set(PRICE, price, {"unit_of_measurement": unit})


async def test_a_fixed_price_applies_from_when_it_is_given(scheduled, home):
    meter = await scheduled()
    await meter.send("13:10", "14:10")
    await give_price(meter, price=900, price_unit="MWh")
    assert await meter.rows(COST) == {"13": 0}
    await meter.send("15:10")
    await give_price(meter, price=2)
    await home.restart(meter.site.entry)
    await meter.send("16:10")
    assert (await give_price(meter)).step["reason"] == "no_price"
    await meter.send("17:10")
    assert await meter.rows(COST) == {"13": 0, "14": 9, "15": 20}


async def test_an_hour_costs_what_the_entity_showed_in_that_hour(scheduled, home):
    meter = await scheduled()
    set_price(home, "12:30", 1000)
    await meter.send("13:10")
    await give_price(meter, price_entity=PRICE)
    set_price(home, "14:00", 2000)
    await meter.send("14:10")
    set_price(home, "14:30", 400, "öre/kWh")
    set_price(home, "14:45", "unavailable")
    await meter.send("15:10")
    assert await meter.rows(COST) == {"12": 0, "13": 10, "14": 30}


async def test_use_waits_for_an_entity_that_has_no_price(scheduled, home):
    meter = await scheduled()
    await meter.send("13:10")
    set_price(home, "13:11", 1000)
    await give_price(meter, price_entity=PRICE)
    set_price(home, "13:20", "unavailable")
    await meter.send("14:10", "15:10")
    await home.restart(meter.site.entry)
    set_price(home, "15:30", 2000)
    await meter.send("16:10")
    assert await meter.rows(COST) == {"12": 0, "13": 10, "14": 0, "15": 40}


async def test_what_is_no_price_is_refused(scheduled, home):
    meter = await scheduled()
    await meter.send("13:10")
    dialog = await give_price(meter, price=1, price_entity=PRICE)
    assert dialog.error == "price_twice"
    for state, unit in (("cheap", None), ("nan", None), (12, "SEK/m³")):
        set_price(home, "13:20", state, unit)
        assert (await dialog.answer({"price_entity": PRICE})).error == "price_entity_invalid"


async def test_a_sensor_takes_its_price_in_the_dashboard(scheduled, home):
    meter = await scheduled(first_byte=0x00)
    await meter.send("13:10")
    dialog = await home.reconfigure_meter(meter.site.entry, CELLAR_TITLE)
    assert "price" not in dialog.step["menu_options"]


@pytest.mark.parametrize("own", [None, "sensor.my_cost"])
async def test_the_dashboard_gets_the_cost_unless_it_has_one(scheduled, home, own):
    meter = await scheduled()
    await meter.send("13:10")
    assert await async_setup_component(home.hass, "energy", {})
    manager = await energy_data.async_get_manager(home.hass)
    source = {"type": "gas", "stat_energy_from": STATISTIC, "stat_cost": own}
    await manager.async_update({"energy_sources": [source]})
    await give_price(meter, price=1)
    await meter.recorded()
    assert manager.data["energy_sources"] == [source | {"stat_cost": own or COST}]
    if not own:
        assert (await validate.async_validate(home.hass)).as_dict()["energy_sources"] == [[]]


async def test_a_wrong_step_is_taken_back_in_its_own_hour_with_its_cost(scheduled):
    meter = await scheduled()
    await meter.show(13, 5000, 5001)
    await give_price(meter, price=2)
    await meter.show(15, 5042)
    assert (await meter.rows())["14"] == 41
    await meter.show(16, 5003, 5004, 5005, 5006)
    rows = await meter.rows()
    assert list(rows.values()) == [0, 1, 0, 2, 1, 1, 1]
    assert await meter.rows(COST) == {hour: 2 * rows[hour] * (hour > "13") for hour in [*rows][1:]}
