"""The statistic when its meter is reset, comes back, or is deleted and added again."""

import pytest

from tests.connections.lorawan.scheduled import EUI, Scheduled, daily
from tests.connections.lorawan.site import CELLAR_TITLE, ENERGY


@pytest.mark.parametrize(("answer", "step"), [("use", 900000), ("reset", 0)])
async def test_one_answer_settles_the_sensor_and_the_statistic(scheduled, home, answer, step):
    meter = await scheduled()
    await meter.show(13, 4990, 5000, 905000, 905010, 905020, 905030)
    assert await meter.rows() == {"12": 0, "13": 10}
    await home.restart(meter.site.entry)
    await home.repair("unexplained_step", answer)
    assert await meter.rows() == {"12": 0, "13": 10, "14": step, "15": 10, "16": 10, "17": 10}
    assert (float(home.state(ENERGY)), home.issues()) == (5030 + step, {})


async def test_the_statistic_asks_in_a_format_with_only_the_midnight_total(scheduled, home):
    meter = await scheduled()
    for day, energy in enumerate((4900, 5000, 3, 103, 203), 2):
        await meter.send(f"12-0{day} 06:10", payload=daily(energy, "346D00000000"))
    dialog = await home.repair("unexplained_step")
    assert "energy by reading time" in dialog.step["description_placeholders"]["totals"]
    await dialog.answer("reset")
    assert list((await meter.rows()).values()) == [0, 100, 0, 100, 100]
    assert "unexplained_step" not in home.issues()


async def test_a_former_meter_that_comes_back_brings_its_use(scheduled, home):
    meter = await scheduled()
    await meter.show(13, 4990, 5000)
    for hour, meter.module.meter.id, readings in ((15, 22222222, (7, 9)), (17, 12345678, (5030,))):
        await meter.show(hour, *readings)
        await home.repair("other_meter", {})
        await meter.recorded()
        await home.restart(meter.site.entry)
    await meter.show(18, 5040)
    assert sum((await meter.rows()).values()) == 50


@pytest.mark.parametrize("is_moved", [False, True])
@pytest.mark.parametrize("was_replaced", [False, True])
async def test_deleted_and_added_again(scheduled, home, install, is_moved, was_replaced):
    meter = await scheduled()
    module, start = meter.module, 5000
    await meter.show(13, 4990, 5000)
    if was_replaced:
        module.dev_eui, module.meter.id, start = "94193A0102000002", 22222222, 300
        await meter.site.replace(module.dev_eui)
    await meter.show(15, start, start + 10)
    await home.remove_meter(meter.site.entry, CELLAR_TITLE)
    if is_moved:
        meter = Scheduled(await install(module), module)
    else:
        await home.add_meter(meter.site.entry, {"dev_eui": module.dev_eui})
    await meter.show(18, start + 30, start + 40)
    assert await meter.rows() == {"12": 0, "13": 10, "14": 0, "15": 10, "17": 20, "18": 10}
    assert float(home.state(ENERGY)) == 5040
    assert home.subentry(meter.site.entry, *meter.site.titles).data["identity"] == EUI
