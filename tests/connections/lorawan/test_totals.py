"""The energy sensor's history, under wrong readings and exchanges."""

import pytest

from tests.clock import eventually
from tests.connections.lorawan.scheduled import WINTER, at
from tests.connections.lorawan.site import ANNEX_TITLE, CELLAR, CELLAR_TITLE, ENERGY
from tests.simulator.lorawan import CMi4110, CMi4130, HeatMeter


def standing_at(energy, id=12345678):
    return HeatMeter(id=id, energy=energy, power=0)


async def book(history, site, module, *readings, minutes=15):
    """Send these totals, and give the recorder's sum after each."""
    sums = []
    for module.meter.energy in readings:
        await site.transmit(module, after=minutes)
        sums.append(await history.booked(ENERGY))
    return sums


@pytest.mark.parametrize("wrong", [0, 98765432], ids=["zero", "wild"])
async def test_a_wrong_total_is_not_booked(history, install, wrong):
    site = await install(module := CMi4110(meter=standing_at(0)))
    assert await book(history, site, module, 5000, wrong, 5001) == [0, 0, 1]


async def test_a_new_meter_shows_zero_and_a_jump_after_an_outage_is_booked(history, home, install):
    site = await install(module := CMi4110(meter=standing_at(0)))
    await book(history, site, module, 0)
    assert home.state(ENERGY) == "0"
    assert await book(history, site, module, 2) == [2]
    await home.unload(site.entry)
    home.clock.move_to(at("12-08 12:00"))
    await home.load(site.entry)
    assert await book(history, site, module, 1900) == [1900]


@pytest.mark.parametrize("start", [3, 5020, 9000])
async def test_another_meter_behind_the_same_module(history, home, install, start):
    site = await install(module := CMi4110(message_format=0x04, meter=standing_at(0)))
    await book(history, site, module, 4990, 5000)
    module.meter = standing_at(0, id=22222222)
    await book(history, site, module, start)
    await site.uplink(module, module.clock_message())
    assert (home.state(ENERGY), list(home.issues())) == ("unavailable", ["other_meter"])

    await home.repair("other_meter", {})
    assert (float(home.state(ENERGY)), home.issues()) == (5000, {})
    assert home.state(f"select.{CELLAR}_message_format") == "scheduled_extended"
    assert home.device(CELLAR_TITLE).serial_number == "22222222"
    assert await book(history, site, module, start + 2) == [12]


@pytest.mark.parametrize("start", [3, 9000])
@pytest.mark.parametrize("is_added", [True, False])
async def test_a_new_meter_with_a_new_module(history, home, install, start, is_added):
    old, new = CMi4110(meter=standing_at(0)), CMi4130(meter=standing_at(start, id=87654321))
    site = await install(old, new)
    await book(history, site, old, 4990, 5000)
    if is_added:
        await site.transmit(new)
    question = await site.replace(new.dev_eui)
    if is_added:
        assert question["description_placeholders"]["other"] == ANNEX_TITLE
    else:
        await site.server.transmit(new)
        await eventually(lambda: home.device(CELLAR_TITLE).model == "CMi4130")
    await home.settle()

    assert await book(history, site, new, start + 2) == [12]
    await site.transmit(old)
    assert site.titles == [CELLAR_TITLE]
    assert home.device(CELLAR_TITLE).model == "CMi4130"
    select = f"select.{CELLAR}_message_format"
    assert "compact_tariff" not in home.attributes(select)["options"]
    await site.command("select.select_option", entity_id=select, option="heat_cooling")
    await site.transmit()
    assert (old.heard, new.heard) == ([], [(2, bytes.fromhex("00070114"))])


async def test_a_new_module_in_the_same_meter_loses_no_use(history, home, install):
    old = CMi4110(meter=standing_at(0))
    new = CMi4110("94193A0102000002", "spare", meter=standing_at(5030))
    site = await install(old, new, add_automatically=False)
    await site.transmit()
    await home.add_meter(site.entry, {"dev_eui": old.dev_eui})
    await site.replace(old.dev_eui)
    await book(history, site, old, 5000)
    before = await history.booked(ENERGY)
    await site.replace(new.dev_eui)
    assert await book(history, site, new, 5031) == [before + 31]


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("successor", ["behind the same module", "added", "only heard"])
async def test_a_successor_counts_from_its_first_reading(scheduled, home, successor, restarts):
    meter = await scheduled(add_automatically=successor != "only heard")
    site, new = meter.site, meter.module
    await meter.send("13:10", energy=5000)
    if successor == "only heard":
        await home.add_meter(site.entry, {"dev_eui": new.dev_eui})
    await meter.send("14:10", energy=5010)
    if successor != "behind the same module":
        site.server.modules = [new := CMi4110("94193A0102000002", "spare", 0x04)]
    new.meter = HeatMeter(22222222, 300, power=10, since=at("16:00"), clock_offset=WINTER)
    await meter.send("16:10", "12-02 04:10", "12-02 16:10", "12-03 04:10", "12-03 16:10")
    if restarts:
        await home.restart(site.entry)
    await site.replace(new.dev_eui)
    assert float(home.state(ENERGY)) == 5010 + 480
    await meter.send("12-03 18:10")
    rows = await meter.rows()
    assert (float(home.state(ENERGY)), sum(rows.values())) == (5010 + 500, 10 + 500)
    assert (rows["12-02 03"], rows["12-03 15"], rows["12-03 17"]) == (120, 120, 20)
