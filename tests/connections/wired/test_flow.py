"""Setting up a bus, and changing it."""

import fcntl
import os
import socket

import pytest
from homeassistant.config_entries import ConfigEntryState

from tests.simulator.wired import Z6, CMi1020, HeatMeter, Meter, WaterMeter, bcd
from tests.simulator.wired.meter import long_frame

WATER = "sensor.water_meter_20000001_volume"


class OldMeter(WaterMeter):
    """Knows no secondary addressing."""

    def _matches(self, mask):
        return False


async def test_the_menu_offers_the_three_links(home):
    dialog = await home.add_integration()
    assert dialog.step["menu_options"] == ["wired", "wireless", "lorawan"]


async def test_defaults_add_every_meter_found(home, plug, kind):
    bus = await plug(CMi1020(), Z6(), HeatMeter(), kind=kind)
    dialog = await home.add_integration("wired", {"device": bus.line.url})

    assert dialog.labels("meters") == [
        "Gas meter 12345678 · Elster Z6 · 7654.321 m³",
        "Electricity meter 28034063 · Elvaco CMi1020 · 21002.331 kWh",
        "Heat meter 30000001 · ABC · 8765 kWh",
    ]
    await dialog.answer({})

    entry = dialog.step["result"]
    assert entry.state is ConfigEntryState.LOADED
    assert {each.title: each.data["poll_interval"] for each in entry.subentries.values()} == {
        "Electricity meter 28034063": 30,
        "Gas meter 12345678": 60,
        "Heat meter 30000001": 1800,
    }
    await home.until("sensor.electricity_meter_28034063_voltage_l1", "230.1", limit=5)
    assert bus.commands == []


async def test_an_unticked_meter_is_left_out(home, plug):
    bus = await plug(WaterMeter(), HeatMeter())
    dialog = await home.add_integration(
        "wired", {"device": bus.line.url}, {"meters": ["ABC-20000001-07"]}
    )
    assert dialog.step["title"] == "Wired M-Bus (ttyUSB0)"
    assert [each.title for each in dialog.step["result"].subentries.values()] == [
        "Water meter 20000001"
    ]


async def test_a_gateway_can_be_typed_as_host_and_port(home, plug):
    bus = await plug(WaterMeter(), kind="tcp")
    await home.add_integration("wired", {"device": f" 127.0.0.1:{bus.line.port} "}, {})
    assert home.state(WATER) == "123.456"


async def test_a_gateway_that_is_slow_to_take_the_next_client(home, plug, caplog):
    meter = WaterMeter()
    bus = await plug(meter, kind="tcp")
    bus.line.recovery = 0.2
    dialog = await home.add_integration("wired", {"device": bus.line.url})
    assert dialog.step["step_id"] == "pick"
    await dialog.answer({})
    await home.clock.run(5)

    meter.volume = 123.5
    await home.clock.finish(home.hass.config_entries.async_reload(dialog.step["result"].entry_id))
    await home.call("button.press", entity_id="button.water_meter_20000001_read_now")
    assert home.state(WATER) == "123.5"
    assert "Lost the connection" not in caplog.text


async def test_a_gateway_that_another_program_holds(home, plug):
    bus = await plug(WaterMeter(), kind="tcp")
    with socket.create_connection(("127.0.0.1", bus.line.port)):
        dialog = await home.add_integration("wired", {"device": bus.line.url})
    assert "nothing else is connected" in dialog.step["description_placeholders"]["remark"]

    await dialog.answer("search", {})
    assert home.state(WATER) == "123.456"


@pytest.mark.parametrize("quirk", [{"echo": True}, {"stray": b"\x00\xfd"}])
async def test_a_converter_s_quirks_need_no_setting(home, install, quirk):
    meter = WaterMeter()
    await install(meter, HeatMeter(), **quirk)
    meter.volume = 123.5
    await home.call("button.press", entity_id="button.water_meter_20000001_read_now")
    assert home.state(WATER) == "123.5"


async def test_a_bad_port_is_named_and_can_be_corrected(home, plug, tmp_path):
    bus = await plug(WaterMeter())
    gateway = await plug(kind="tcp")
    await gateway.line.unplug()
    dialog = await home.add_integration("wired")

    for typed, cause in [
        (str(tmp_path / "nothing"), "port_missing"),
        (gateway.line.url, "gateway_unreachable"),
        ("nonsense://", "port_invalid"),
    ]:
        assert (await dialog.answer({"device": typed})).error == cause
        assert dialog.step["description_placeholders"]["name"] == typed

    with os.fdopen(os.open(bus.line.url, os.O_RDWR | os.O_NOCTTY)) as other_program:
        fcntl.flock(other_program, fcntl.LOCK_EX)
        assert (await dialog.answer({"device": bus.line.url})).error == "port_busy"

    await dialog.answer({"device": bus.line.url}, {})
    assert home.state(WATER) == "123.456"


async def test_another_baud_rate_after_finding_nothing(home, plug):
    bus = await plug(WaterMeter(baud=4800))
    dialog = await home.add_integration("wired", {"device": bus.line.url})
    assert dialog.step["step_id"] == "none_found"

    await dialog.answer("wired", {"device": bus.line.url, "advanced": {"baud": "4800"}}, {})
    assert home.state(WATER) == "123.456"


async def test_finishing_without_meters(home, plug):
    bus = await plug()
    dialog = await home.add_integration("wired", {"device": bus.line.url}, "no_meters")
    assert dialog.step["result"].state is ConfigEntryState.LOADED
    assert not dialog.step["result"].subentries


async def test_an_old_meter_at_its_factory_address_is_found_at_once(home, install):
    entry, _ = await install(OldMeter())
    assert home.state(WATER) == "123.456"
    assert home.subentry(entry, "Water meter 20000001").data["primary"] == 0


async def test_the_primary_scan_finds_old_meters_and_names_clashes(home, plug):
    twins = OldMeter("20000002", primary=9), OldMeter("27770003", primary=9)
    bus = await plug(OldMeter(primary=250), *twins)
    dialog = await home.add_integration("wired", {"device": bus.line.url}, "scan_primary")

    assert dialog.step["description_placeholders"]["remark"].endswith("one at a time: 9")
    await dialog.answer({})
    assert home.state(WATER) == "123.456"


async def test_a_meter_that_does_not_name_itself(home, install):
    class Nameless(OldMeter):
        def _next_telegram(self):
            return long_frame(bytes([8, self.primary, 0x78]) + bcd("0C 13", 5))

    await install(Nameless(primary=1))
    assert home.state("sensor.meter_volume") == "0.005"


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({}, "id_or_address"),
        ({"id": "1", "address": 1}, "id_or_address"),
        ({"id": "meter one"}, "id_invalid"),
        ({"id": "1"}, "no_answer"),
        ({"address": 4}, "no_answer"),
        ({"address": 9}, "clash"),
        ({"address": 253}, "address_reserved"),
        ({"address": 254}, "clash"),
    ],
)
async def test_by_hand(home, plug, answer, cause):
    bus = await plug()
    dialog = await home.add_integration("wired", {"device": bus.line.url}, "by_hand")
    bus.meters = [WaterMeter("03593578", primary=9), WaterMeter("77777771", primary=9)]

    assert (await dialog.answer(answer)).error == cause
    await dialog.answer({"id": "359 3578"})
    assert home.state("sensor.water_meter_03593578_volume") == "123.456"


async def test_a_noisy_line_is_named(home, plug):
    bus = await plug(stray=bytes(range(0x20, 0x40)))
    dialog = await home.add_integration("wired", {"device": bus.line.url})
    assert "noisy" in dialog.step["description_placeholders"]["remark"]


async def test_losing_the_port_during_the_scan(home, plug):
    bus = await plug(WaterMeter())
    dialog = await home.add_integration("wired")
    await dialog.begin({"device": bus.line.url})
    await bus.line.unplug()
    await dialog.wait()
    assert "was lost" in dialog.step["description_placeholders"]["remark"]

    await bus.line.plug()
    await dialog.answer("search", {})
    assert home.state(WATER) == "123.456"


def crowd():
    return [Meter(f"{61_000_000 + 7 * n}", records=[bcd("0C 13", n)]) for n in range(140)]


async def test_140_meters_at_address_0_are_found_with_progress(home, plug):
    bus = await plug(*crowd())
    progress = []
    home.hass.bus.async_listen(
        "data_entry_flow_progress_update", lambda event: progress.append(event.data["progress"])
    )
    dialog = await home.add_integration("wired", {"device": bus.line.url})

    assert len(dialog.labels("meters")) == 140
    assert len(set(progress)) > 50
    assert max(progress) == 1


async def test_closing_the_dialog_ends_the_scan_and_frees_the_gateway(home, plug):
    bus = await plug(*crowd(), kind="tcp")
    dialog = await home.add_integration("wired")
    await dialog.begin({"device": bus.line.url})
    await home.clock.until(lambda: len(bus.frames) > 10)

    dialog.close()
    await home.clock.run(1)
    sent = len(bus.frames)
    await home.clock.run(10)
    assert (len(bus.frames), bus.line.client) == (sent, None)


async def test_moving_the_bus_to_another_port_keeps_its_entities(home, install, plug, tmp_path):
    meter = WaterMeter()
    entry, _ = await install(meter)
    before = {each.id for each in home.entities(entry)}
    gateway = await plug(meter, kind="tcp")

    dialog = await home.reconfigure(entry, {"device": str(tmp_path / "nothing")})
    assert dialog.error == "port_missing"
    await dialog.answer({"device": gateway.line.url, "advanced": {"allowance": 900}})

    meter.volume = 124
    await home.call("button.press", entity_id="button.water_meter_20000001_read_now")
    assert (home.state(WATER), bool(gateway.frames)) == ("124.0", True)
    assert {each.id for each in home.entities(entry)} == before
    assert entry.title == f"Wired M-Bus (127.0.0.1:{gateway.line.port})"


async def test_a_bus_that_was_renamed_keeps_its_name_on_another_port(home, install, plug):
    entry, _ = await install(WaterMeter())
    home.hass.config_entries.async_update_entry(entry, title="Cellar")
    gateway = await plug(kind="tcp")
    await home.reconfigure(entry, {"device": gateway.line.url})
    assert (entry.title, entry.data["device"]) == ("Cellar", gateway.line.url)


async def test_a_longer_allowance_reaches_a_slow_gateway(home, install):
    meter = WaterMeter()
    entry, bus = await install(meter, kind="tcp")
    bus.latency, meter.volume = 2, 124

    await home.reconfigure(entry, {"device": bus.line.url, "advanced": {"allowance": 2500}})
    await home.call("button.press", entity_id="button.water_meter_20000001_read_now")
    assert home.state(WATER) == "124.0"
