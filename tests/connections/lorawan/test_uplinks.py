"""From an uplink on a broker to devices and sensors."""

import json
from datetime import timedelta

import pytest
from homeassistant.util import dt as dt_util

from tests.connections.lorawan.site import (
    ANNEX,
    ANNEX_TITLE,
    CELLAR,
    CELLAR_TITLE,
    ENERGY,
    our_lines,
)
from tests.simulator.lorawan import (
    SERVERS,
    ChirpStack3,
    ChirpStack4,
    CMi4110,
    CMi4130,
    HeatMeter,
    ThingsStack,
)

HOUR = 3600


@pytest.mark.parametrize("server", SERVERS.values(), ids=SERVERS)
async def test_both_ways_across_a_broker_restart(home, install, server, caplog):
    cellar, annex = CMi4110(), CMi4130()
    site = await install(cellar, annex, server=server)
    await site.transmit()
    assert site.titles == [CELLAR_TITLE, ANNEX_TITLE]
    assert (home.state(ENERGY), home.state(f"sensor.{ANNEX}_energy")) == ("12345", "12345")

    await site.broker.stop()
    await home.until(ENERGY, "unavailable")
    await home.clock.run(20)
    await site.broker.start()
    await site.back_online()
    assert home.state(ENERGY) == "12345"
    assert [line.split()[0] for line in our_lines(caplog)] == ["Lost", "The"]

    select = f"select.{ANNEX}_message_format"
    await site.command("select.select_option", entity_id=select, option="compact")
    fates = [home.state(f"sensor.{ANNEX}_last_command")]
    for _ in range(2):
        assert home.state(select) == "standard"
        await site.transmit(after=60)
        fates.append(home.state(f"sensor.{ANNEX}_last_command"))
    assert fates == ["queued", "sent", "acknowledged"]
    assert (cellar.heard, annex.heard) == ([], [(2, bytes.fromhex("00070110"))])
    assert (home.state(select), home.state(ENERGY)) == ("compact", "12369")


async def test_what_a_module_shows(home, install):
    site = await install(CMi4110(), CMi4130(message_format=0x13))
    await site.transmit()
    shown = {
        state.entity_id.replace(f"{CELLAR}_", ""): state.state
        for state in home.hass.states.async_all()
        if CELLAR in state.entity_id
    }
    seen = dt_util.parse_datetime(shown.pop("sensor.last_seen"))
    assert dt_util.utcnow() - seen < timedelta(minutes=1)
    assert shown == {
        "sensor.energy": "12345",
        "sensor.volume": "1000.0",
        "sensor.power": "12000",
        "sensor.flow_rate": "0.344",
        "sensor.flow_temperature": "70.0",
        "sensor.return_temperature": "40.0",
        "sensor.last_command": "unknown",
        "binary_sensor.problem": "off",
        "binary_sensor.battery_or_supply_low": "off",
        "binary_sensor.meter_unreachable": "off",
        "select.message_format": "standard",
        "number.transmit_interval_last_sent": "unknown",
        "number.messages_per_day_last_sent": "unknown",
    }
    device = home.device(CELLAR_TITLE)
    assert (device.manufacturer, device.model) == ("Elvaco", "CMi4110")
    assert device.serial_number == "12345678"
    controls = {
        entity.unique_id: entity.disabled
        for entity in home.entities(site.entry)
        if entity.entity_category == "config"
    }
    assert controls == {
        "94193A0102000001_set_message_format": False,
        "94193A0102000001_set_configuration_lock": True,
        "94193A0102000001_set_eco_mode": True,
        "94193A0102000001_set_transmit_interval": False,
        "94193A0102000001_set_daily_maximum": False,
        "94193A0109000001_set_message_format": False,
        "94193A0109000001_set_configuration_lock": True,
        "94193A0109000001_set_eco_mode": True,
        "94193A0109000001_set_transmit_interval": False,
        "94193A0109000001_set_utc_offset": False,
        "94193A0109000001_set_reboot": False,
        "94193A0109000001_set_correct_clock": False,
    }


async def test_live_values_that_a_new_format_lacks_are_unknown(home, install):
    site = await install(module := CMi4110(message_format=0x3F, meter=HeatMeter(flags=1)))
    watched = [
        f"sensor.{CELLAR}_power",
        f"binary_sensor.{CELLAR}_problem",
        f"sensor.{CELLAR}_volume",
    ]
    await site.transmit()
    await site.uplink(module, module.payloads()[0])  # Half of a readout is no new format.
    assert [home.state(entity) for entity in watched] == ["12000", "on", "1000.0"]
    module.format = 0x02
    await site.transmit()
    assert [home.state(entity) for entity in watched] == ["unknown", "unknown", "1000.0"]


async def test_other_devices_are_ignored_quietly(install, caplog):
    module, foreign = CMi4110(), CMi4110("70B3D57ED0000001", "tracker")
    site = await install(module)
    await site.transmit(foreign)
    await site.uplink(module, module.payloads()[0], port=1)
    await site.uplink(module, bytes.fromhex("000102030405"))
    assert (site.titles, our_lines(caplog)) == ([], [])
    await site.uplink(module, module.payloads()[0], port=3)
    assert site.titles == [CELLAR_TITLE]


async def test_signal_figures_start_disabled(home, install):
    site = await install(CMi4110())
    await site.transmit()
    figures = f"sensor.{CELLAR}_signal_strength", f"sensor.{CELLAR}_signal_to_noise_ratio"
    assert not any(map(home.hass.states.get, figures))
    await home.enable(site.entry, *figures)
    assert [home.state(figure) for figure in figures] == ["-97", "6.5"]


@pytest.mark.parametrize(
    ("server", "spoil", "reason"),
    [
        (ThingsStack, lambda body: b"<html>", "message_not_json"),
        (ThingsStack, lambda body: bytes(70_000), "message_too_long"),
        (ChirpStack3, lambda body: {"energy": 5}, "message_layout_unknown"),
        (ChirpStack3, lambda body: body | {"fCnt": "7"}, "message_layout_unknown"),
        (ChirpStack4, lambda body: body | {"data": "1, 2"}, "message_coding_unknown"),
        (ChirpStack4, lambda body: body | {"fPort": 85}, "message_on_other_port"),
        (ChirpStack4, lambda body: body | {"data": "7gE="}, "message_undecodable"),
    ],
)
async def test_unreadable_messages_are_counted_and_explained(
    home, install, caplog, server, spoil, reason
):
    site = await install(module := CMi4110(), server=server)
    await site.transmit()
    for repairs in ([], [], [reason]):
        topic, message = site.server.message(module, module.payloads()[0])
        bad = spoil(json.loads(message))
        await site.publish(topic, bad if isinstance(bad, bytes) else json.dumps(bad))
        assert list(home.issues()) == repairs
    assert len([line for line in our_lines(caplog) if "cannot be read" in line]) == 1
    await site.transmit(after=60)
    assert (home.state(ENERGY), home.issues()) == ("12357", {})
    await home.restart(site.entry)
    counter = f"sensor.{CELLAR}_unreadable_messages"
    assert (home.state(counter), home.attributes(counter)["reason"]) == ("3", reason)
    assert (await home.diagnostics(site.entry))["meters"][0]["undecodable"] == 3


async def test_a_module_that_was_never_read_says_why_at_once(home, install):
    site = await install(module := CMi4110())
    await home.add_meter(site.entry, {"dev_eui": module.dev_eui})
    await site.uplink(module, b"", port=0)
    assert not home.issues()
    await site.uplink(module, b"\xee\x01")
    assert home.issues()["message_undecodable"].translation_placeholders["detail"] == "ee01"


@pytest.mark.parametrize("server", [ThingsStack, ChirpStack3])
async def test_a_rejoin_whose_first_frames_are_lost(home, install, server):
    site = await install(module := CMi4110(), server=server)
    module.frame_counter = 10
    await site.transmit()
    site.server.rejoin(module, lost=2)
    await site.transmit(after=60)
    assert home.state(ENERGY) == "12357"


@pytest.mark.parametrize(("slow_by", "tells_own_time"), [(120, False), (10, True)])
async def test_one_of_two_gateways_has_a_slow_clock(home, install, slow_by, tells_own_time):
    site = await install(CMi4110(), server=ChirpStack4)
    site.server.tells_own_time = tells_own_time
    for hour in range(4):
        site.server.gateway_clock = timedelta(minutes=-slow_by * (hour % 2))
        await site.transmit(after=60 * bool(hour))
        assert home.state(ENERGY) == str(12345 + 12 * hour)
        assert home.state(f"sensor.{CELLAR}_last_seen").startswith(f"2026-12-01T{12 + hour}:0")


async def test_a_message_without_a_model_keeps_the_known_one(home, install):
    site = await install(module := CMi4130(message_format=0x13))
    await site.uplink(module, module.clock_message())
    title = f"Heat meter {module.dev_eui}"
    assert home.device(title).model is None
    await site.transmit()
    await site.uplink(module, module.clock_message())
    await home.restart(site.entry)
    assert (home.device(title).model, home.device(title).serial_number) == ("CMi4130", "87654321")
    select = f"select.heat_meter_{module.dev_eui.lower()}_message_format"
    assert home.state(select) == "scheduled_extended"


@pytest.mark.parametrize(("kind", "first_byte"), [(CMi4110, 0), (CMi4110, 2), (CMi4130, 0x0F)])
async def test_meter_unreachable_comes_and_goes(home, install, kind, first_byte):
    site = await install(module := kind(message_format=first_byte, meter=HeatMeter(power=0)))
    for is_reachable, problem in ((True, "off"), (False, "on"), (True, "off")):
        module.meter.reachable = is_reachable
        await site.transmit(after=60)
        assert home.state(f"binary_sensor.{CELLAR}_meter_unreachable") == problem
        assert float(home.state(ENERGY)) == 12345


@pytest.mark.parametrize("server", [ChirpStack4, ChirpStack3])
async def test_old_uplinks_change_nothing_even_after_a_restart(home, install, server):
    site = await install(module := CMi4110(), server=server)
    module.frame_counter = 40
    retained = await site.uplink(module, module.payloads()[0], retain=True)
    late = site.server.message(module, module.payloads()[0])
    module.meter.flow_temperature = 55
    await site.transmit(after=60)
    seen = home.state(f"sensor.{CELLAR}_last_seen")
    await home.restart(site.entry, after=30)
    for message in (late, retained, late):
        await site.publish(*message)
        assert home.state(f"sensor.{CELLAR}_flow_temperature") == "55.0"
    assert (home.state(ENERGY), home.state(f"sensor.{CELLAR}_last_seen")) == ("12357", seen)


async def test_a_retained_uplink_adds_its_module_at_its_own_time(home, install):
    site = await install(module := CMi4110(), server=ChirpStack4)
    await home.unload(site.entry)
    await site.server.uplink(module, module.payloads()[0], retain=True)
    home.clock.move_to(dt_util.utcnow() + timedelta(hours=30))
    await home.load(site.entry)
    await site.delivered()
    assert home.state(ENERGY) == "12345"
    assert home.state(f"sensor.{CELLAR}_last_seen").startswith("2026-12-01T12:0")


@pytest.mark.parametrize("is_loaded", [True, False])
async def test_a_removed_module_stays_removed_until_added_by_hand(
    home, install, hass_storage, is_loaded
):
    site = await install(CMi4110())
    await site.transmit()
    if not is_loaded:
        await home.unload(site.entry)
    await home.remove_meter(site.entry, CELLAR_TITLE)
    if is_loaded:
        await site.transmit()
        await home.unload(site.entry)
    del hass_storage[f"mbus.{site.entry.entry_id}"]
    await home.load(site.entry)
    await site.transmit(after=60)
    assert (site.titles, home.entities(site.entry)) == ([], [])

    await home.add_meter(site.entry, {"dev_eui": " 94:19:3a:01:02:00:00:01\n"})
    assert (site.titles, home.state(ENERGY)) == ([CELLAR_TITLE], "12357")


async def test_automatic_adding_can_be_turned_off(home, install):
    site = await install(module := CMi4110(), add_automatically=False)
    await site.transmit()
    await site.uplink(module, module.clock_message())
    assert site.titles == []
    dialog = await home.add_meter(site.entry)
    assert dialog.labels("dev_eui") == [f"{CELLAR_TITLE} · CMi4110 · 12345 kWh · {module.dev_eui}"]


async def test_a_flood_of_modules_is_capped(home, install):
    modules = [CMi4110(f"94193A01{number:08X}", f"m{number}") for number in range(320)]
    site = await install(*modules)
    for module in modules:
        await site.server.uplink(module, module.clock_message())
    await site.delivered()
    assert len(site.titles) == len(site.entry.options["known_modules"]) == 50
    assert (await home.diagnostics(site.entry))["connection"]["modules_not_added"] == 256
    assert home.issues()["lorawan_too_many"].translation_placeholders["limit"] == "50"
    await home.remove_meter(site.entry, site.titles[0])
    assert not home.issues()


@pytest.mark.parametrize(
    ("minutes", "still_there", "gone"), [(15, 1.9, 2.1), (60, 3.4, 3.6), (1440, 72, 73)]
)
async def test_unavailable_after_a_silence_that_fits(
    home, install, caplog, minutes, still_there, gone
):
    site = await install(CMi4110(meter=HeatMeter(power=0)))
    for gap in (0, minutes, minutes, 10 * minutes, minutes):  # One outage teaches nothing.
        await site.transmit(after=gap)
    await home.restart(site.entry)
    for hours, state in ((still_there, "12345"), (gone - still_there, "unavailable")):
        home.clock.jump(hours * HOUR)
        await site.back_online()
        assert home.state(ENERGY) == state
    await home.restart(site.entry)
    assert home.state(ENERGY) == "unavailable"
    await site.transmit()
    assert home.state(ENERGY) == "12345"
    about_it = [line for line in our_lines(caplog) if CELLAR_TITLE in line]
    assert about_it == [f"{CELLAR_TITLE} has fallen silent", f"{CELLAR_TITLE} is heard again"]


async def test_values_are_there_after_a_long_shutdown(home, install):
    site = await install(CMi4110())
    await site.transmit()
    await home.restart(site.entry, after=7 * 24 * HOUR)
    await home.clock.run(5)
    assert home.state(ENERGY) == "12345"


async def test_protobuf_raises_a_repair_until_json_comes(home, install):
    site = await install(module := CMi4110(), server=ChirpStack4)
    topic, _ = site.server.message(module, b"")
    await site.server.publish(topic, b"\x0a\x24" + ChirpStack4.APPLICATION.encode())
    await home.clock.until(home.issues)
    assert list(home.issues()) == ["lorawan_protobuf"]
    await site.transmit()
    assert not home.issues()
