"""Totals, judged by the recorder's sums."""

import pytest

from tests.simulator.wired import Meter, bcd, integer

TITLE = "Water meter 12345678"
VOLUME = "sensor.water_meter_12345678_volume"
ENERGY = "sensor.heat_meter_12345678_energy"
DAY = 86_400


def litres(cubic_metres):
    return [bcd("0C 13", cubic_metres * 1000)]


@pytest.fixture
def play(history, home):
    """Read a meter once for each list of records, and give the sum after each."""

    async def play(meter, *readings, entity=VOLUME):
        [button] = home.hass.states.async_entity_ids("button")
        sums = []
        for meter.records in readings:
            await home.call("button.press", entity_id=button)
            await home.settle()
            sums.append(await history.booked(entity))
        return sums

    return play


@pytest.mark.parametrize(
    ("readings", "sums"),
    [
        pytest.param([100, 0, 100.1], [0, 0, 0.1], id="a zero"),
        pytest.param([100, 0, 0, 0, 100.1], [0, 0, 0, 0, 0.1], id="zeros"),
        pytest.param([1, 0, 1.1], [0, 0, 0.1], id="a zero in a young meter"),
        pytest.param([0, 0, 0.1], [0, 0, 0.1], id="a new meter"),
        pytest.param([100, 71_234.5, 100.1], [0, 0, 0.1], id="a wild total"),
        pytest.param([100, 71_234.5, 71_234.5, 100.1], [0, 0, 0, 0.1], id="a wild total twice"),
        pytest.param([100, 12, 100.1], [0, 0, 0.1], id="a low total"),
        pytest.param([100, 105, 100.1, 100.1], [0, 0, 0.1, 0.1], id="a wrong digit"),
        pytest.param([99_999.998, 0.003, 0.1], [0, 0.005, 0.102], id="a roll-over"),
        pytest.param([99_999.998, 0, 0.1], [0, 0, 0.102], id="a roll-over onto zero"),
        pytest.param([100, 99.997, 100.01], [0, 0, 0.01], id="running back"),
        pytest.param([5000, 3, 3.1, 3.3], [0, 0, 0, 0], id="a reset is held"),
    ],
)
async def test_sums(play, install, readings, sums):
    meter = Meter(records=litres(readings[0]))
    await install(meter)
    assert await play(meter, *map(litres, readings)) == sums


async def test_a_real_jump_after_a_week_s_outage_is_booked_at_once(play, home, install):
    meter = Meter(medium=4, records=[integer("04 06", 5000)])
    entry, _ = await install(meter)
    await play(meter, meter.records, entity=ENERGY)

    meter.records = [integer("04 06", 6400)]
    await home.restart(entry, after=7 * DAY)
    await home.until(ENERGY, "6400", limit=5)
    assert await play(meter, meter.records, entity=ENERGY) == [1400]


async def test_a_short_layout_leaves_the_total_alone(play, home, install):
    meter = Meter(records=litres(100))
    await install(meter)
    assert await play(meter, litres(100), [integer("02 3B", 5)]) == [0, 0]
    assert home.state(VOLUME) == "100.0"
    assert await play(meter, litres(100.1)) == [0.1]


async def test_another_scale_unit_or_an_error_state_makes_no_step(play, install):
    meter = Meter(medium=4, records=[integer("04 03", 5_000_567)])
    await install(meter)
    sums = await play(
        meter,
        meter.records,
        [integer("04 06", 5000)],
        [bcd("0C 06", 5001)],
        [integer("34 06", 5030)],
        [integer("04 0E", 18_009)],
        [integer("04 03", 5_003_567)],
        entity=ENERGY,
    )
    assert sums == [0, 0, 0.433, 0.433, 1.933, 3]


@pytest.mark.parametrize("new_reading", [3, 9000, 5000.5, 0])
async def test_replacing_a_meter_books_no_step(play, home, install, new_reading):
    old = Meter(records=[*litres(4999), integer("02 3B", 5)])
    entry, bus = await install(old)
    before = {each.id for each in home.entities(entry)}
    assert await play(old, litres(4999), litres(5000)) == [0, 1]

    new = Meter("87654321", "XYZ", records=litres(new_reading))
    bus.meters = [new]
    dialog = await home.reconfigure_meter(entry, TITLE, "replace", "search", {})
    assert dialog.step["reason"] == "replaced"

    assert await play(new, litres(new_reading), litres(new_reading + 0.25)) == [1, 1.25]
    await home.restart(entry)
    assert await play(new, litres(new_reading + 0.5)) == [1.5]
    assert home.attributes(VOLUME)["meter_reading"] == new_reading + 0.5
    assert home.state("sensor.water_meter_12345678_flow_rate") == "unavailable"
    assert {each.id for each in home.entities(entry)} == before
    assert home.device(TITLE).serial_number == "87654321"


async def test_another_meter_at_a_known_address_raises_a_repair(play, history, home, install):
    old = Meter(primary=5, records=litres(5000))
    _, bus = await install(old, address=5)
    await play(old, litres(5000))

    new = Meter("87654321", "A_C", primary=5, records=litres(5002))
    bus.meters = [new]
    await home.until(VOLUME, "unavailable", limit=2000)
    dialog = await home.repair("other_meter")
    shown = dialog.step["description_placeholders"]["other"]
    assert shown == r"Water meter 87654321 · A\_C · 5002.0 m³"

    await dialog.answer({})
    await home.until(VOLUME, "5000.0", limit=5)
    assert await play(new, litres(5002), litres(5002.1)) == [0, 0.1]
    assert not home.issues()


async def test_use_counts_from_the_first_answer_of_the_new_meter(play, home, install):
    old = Meter(primary=5, records=litres(5000))
    entry, bus = await install(old, address=5)
    await play(old, litres(5000))
    bus.meters = [new := Meter("87654321", primary=5, records=litres(3))]
    await home.until(VOLUME, "unavailable", limit=2000)

    new.records = litres(4.5)
    await home.restart(entry, after=2 * DAY)
    await home.clock.until(lambda: "other_meter" in home.issues())
    await home.repair("other_meter", {})
    assert await play(new, litres(4.5)) == [1.5]


async def test_the_repair_goes_when_the_right_meter_answers_again(home, install):
    right = Meter(primary=5, records=litres(5000))
    _, bus = await install(right, address=5)
    bus.meters = [Meter("87654321", primary=5, records=litres(3))]
    await home.until(VOLUME, "unavailable", limit=2000)
    dialog = await home.repair("other_meter")

    bus.meters = [right]
    await home.until(VOLUME, "5000.0", limit=2000)
    assert not home.issues()
    assert (await dialog.answer({})).step["reason"] == "outdated"


async def test_the_repair_refuses_a_meter_that_has_its_own_entities(home, install):
    entry, bus = await install(Meter(primary=5, records=litres(5000)), address=5)
    bus.meters = [Meter("87654321", primary=5, records=litres(3))]
    await home.add_meter(entry, "search", {})
    await home.until(VOLUME, "unavailable", limit=2000)
    assert (await home.repair("other_meter", {})).error == "already_added"


async def test_a_net_register_may_fall_and_pass_zero(play, install):
    def net(watt_hours):
        return [integer("04 83 FC0C", watt_hours)]

    meter = Meter(medium=2, records=net(2000))
    await install(meter)
    entity = "sensor.electricity_meter_12345678_energy_net"
    sums = await play(meter, *map(net, (2000, 500, -1500, 9_000_000, -2500)), entity=entity)
    assert sums == [0, -1.5, -3.5, -3.5, -4.5]


async def test_a_suspect_and_an_offset_survive_a_restart(play, home, install):
    meter = Meter(records=litres(5000))
    entry, _ = await install(meter)
    await play(meter, litres(5000), litres(3), litres(3.05))
    await home.restart(entry)
    assert await play(meter, litres(3.07), litres(3.1)) == [0, 0]
    await home.repair("unexplained_step", "reset")
    await home.restart(entry)
    assert await play(meter, litres(3.2)) == [0.2]


@pytest.mark.parametrize("loss", ["store", "meter"])
async def test_an_offset_outlives_its_store_and_its_meter(play, home, install, hass_storage, loss):
    meter = Meter(records=litres(5000))
    entry, _ = await install(meter)
    await play(meter, *map(litres, (5000, 3, 3.05, 3.07, 3.1)))
    await home.repair("unexplained_step", "reset")
    assert await play(meter, litres(3.1)) == [0.1]

    if loss == "store":
        await home.unload(entry)
        del hass_storage[f"mbus.{entry.entry_id}"]
        await home.load(entry)
    else:
        await home.remove_meter(entry, TITLE)
        await home.add_meter(entry, "search", {})
    assert await play(meter, litres(3.1), litres(3.2)) == [0.1, 0.2]
