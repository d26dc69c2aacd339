"""What happens when the search by id finds nobody."""

import pytest

from tests.simulator.wired import HeatMeter, OpticalHeatMeter, WaterMeter
from tests.simulator.wired.meter import long_frame

TITLE = "Heat meter 30000002"
ENERGY = "sensor.heat_meter_30000002_energy"
AUSTRIAN = long_frame(bytes.fromhex("53 FF 00 01 67 DB 08") + bytes(range(243)))
NORWEGIAN = bytes.fromhex("7E A0 2A 41 08 83 13 04 13 E6 E7 00 0F") + bytes(range(200, 230)) + b"~"


class OldMeter(HeatMeter):
    def _matches(self, mask):
        return False


def remark(dialog):
    return dialog.step["description_placeholders"]["remark"]


@pytest.mark.parametrize(
    ("make", "kind", "way"),
    [
        (lambda: OldMeter("30000002", primary=77), "tcp", (254, None, None)),
        (OpticalHeatMeter, "pty", (254, None, "short")),
        (OpticalHeatMeter, "rfc2217", (254, None, "short")),
        (lambda: OpticalHeatMeter(takes_greeting=False), "pty", (254, None, "long")),
        (lambda: HeatMeter("30000002", baud=9600), "pty", (None, 9600, None)),
        (lambda: OldMeter("30000002", primary=77, baud=300), "rfc2217", (254, 300, None)),
    ],
)
async def test_what_worked_is_used_for_every_read(home, install, make, kind, way):
    meter = make()
    entry, bus = await install(meter, kind=kind, timed=True)
    data = home.subentry(entry, TITLE).data
    assert (data["primary"], data["baud"], data["wake_up"]) == way
    assert (home.state(ENERGY), meter.reads, bus.commands) == ("8765", 1, [])

    await home.restart(entry, after=60)
    meter.energy += 1
    await home.call("button.press", entity_id="button.heat_meter_30000002_read_now")
    assert home.state(ENERGY) == "8766"


async def test_an_optical_meter_is_read_four_times_a_day(home, plug):
    bus = await plug(meter := OpticalHeatMeter())
    dialog = await home.add_integration("wired", {"device": bus.line.url})
    assert "every 6 hours" in remark(dialog)
    await dialog.answer({})
    await home.clock.run(24 * 3600 - 60)
    assert meter.reads == 4


async def test_address_254_by_hand_wakes_a_meter_that_replaces_another(home, install):
    entry, bus = await install(HeatMeter())
    bus.meters = [OpticalHeatMeter()]
    await home.reconfigure_meter(
        entry, "Heat meter 30000001", "replace", "by_hand", {"address": 254}
    )
    [subentry] = entry.subentries.values()
    assert (subentry.data["wake_up"], subentry.data["poll_interval"]) == ("short", 6 * 3600)


@pytest.mark.parametrize("kind", ["pty", "tcp", "rfc2217"])
async def test_an_empty_bus_is_given_up_within_90_seconds(home, plug, kind):
    bus = await plug(kind=kind, timed=True)
    began = home.hass.loop.time()
    dialog = await home.add_integration("wired", {"device": bus.line.url})
    assert (dialog.step["step_id"], remark(dialog)) == ("none_found", "")
    assert home.hass.loop.time() - began < 90


@pytest.mark.parametrize(
    ("data", "every", "said"),
    [
        (AUSTRIAN, 5, "This is a smart meter's customer port"),
        (NORWEGIAN, 2.5, "This is a smart meter's customer port"),
        (bytes(range(200, 240)), 10, "may be a customer port"),
    ],
    ids=["Austria", "Norway", "unknown"],
)
async def test_a_customer_port_is_named(home, plug, data, every, said):
    bus = await plug(timed=True)
    bus.push(data, every)
    began = home.hass.loop.time()
    dialog = await home.add_integration("wired", {"device": bus.line.url})
    assert said in remark(dialog)
    assert home.hass.loop.time() - began < 90


async def test_a_search_by_id_says_whom_it_may_have_left_out(home, plug):
    bus = await plug(WaterMeter(), OldMeter(primary=5))
    dialog = await home.add_integration("wired", {"device": bus.line.url})
    assert len(dialog.labels("meters")) == 1
    assert "only a primary address" in remark(dialog)


async def test_a_meter_whose_ration_is_used_up_is_named(home, plug):
    bus = await plug(HeatMeter(ration=3600))
    (await home.add_integration("wired", {"device": bus.line.url})).close()
    dialog = await home.add_integration("wired", {"device": bus.line.url})
    assert remark(dialog).endswith("enter it by hand: 30000001")
    assert (await dialog.answer("by_hand", {"id": "30000001"})).error == "no_readings"
    home.clock.jump(3600)
    await dialog.answer({"id": "30000001"})
    assert home.state("sensor.heat_meter_30000001_energy") == "8765"
