from tests.connections.wired.conftest import install, plug  # noqa: F401
from tests.simulator.wired import CMi1020, WaterMeter

POLL = 3600


async def test_a_readout_in_several_frames_is_one_line(install, browser):  # noqa: F811
    await install(CMi1020())
    await browser.subscribe("telegrams")
    [shown] = await browser.rows("telegrams")
    assert (shown["link"], shown["reading"]["unit"]) == ("wired", "kWh")
    assert {frame[:2] for frame in shown["frames"]} == {"68"}
    assert "Energy import" in [record["name"] for record in shown["records"]]


async def test_a_meter_s_error_is_the_reason(home, install, browser):  # noqa: F811
    await install(meter := WaterMeter())
    await browser.subscribe("telegrams")
    meter.application_error = 2
    home.clock.jump(POLL)
    shown = (await browser.rows("telegrams", seconds=10))[-1]
    assert shown["refusal"] == {"cause": "meter_error", "details": {"code": "2"}}
