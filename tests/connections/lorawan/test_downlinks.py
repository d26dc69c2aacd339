"""From an entity or an action to the bytes that a module hears."""

import asyncio
from datetime import timedelta

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from homeassistant.util import dt as dt_util

from tests.connections.lorawan.site import CELLAR, CELLAR_TITLE, refused
from tests.simulator.lorawan import ChirpStack4, CMi4110, CMi4130, HeatMeter

FORMAT = f"select.{CELLAR}_message_format"
INTERVAL = f"number.{CELLAR}_transmit_interval_last_sent"
MAXIMUM = f"number.{CELLAR}_messages_per_day_last_sent"
OFFSET = f"number.{CELLAR}_utc_offset_last_sent"
ECO, LOCK = f"switch.{CELLAR}_ecomode", f"switch.{CELLAR}_configuration_lock"
RESTART, CORRECT = f"button.{CELLAR}_restart_module", f"button.{CELLAR}_correct_the_clock"
FATE, DRIFT = f"sensor.{CELLAR}_last_command", f"sensor.{CELLAR}_clock_drift"
SHIFT = "mbus.shift_module_clock"


@pytest.fixture
def start(home, install):
    async def start(kind, first_byte=None, ahead=0, **options):
        module = kind(meter=HeatMeter(clock_offset=timedelta(minutes=ahead)))
        module.format = first_byte or module.format
        site = await install(module, **options)
        await site.transmit()
        site.module, site.device_id = module, home.device(CELLAR_TITLE).id
        return site

    return start


@pytest.mark.parametrize(
    ("kind", "action", "data", "sent", "is_confirmed"),
    [
        (CMi4110, "select.select_option", {"entity_id": FORMAT, "option": "json"}, "070102", True),
        (CMi4110, "number.set_value", {"entity_id": INTERVAL, "value": 30}, "06021E00", True),
        (CMi4110, "number.set_value", {"entity_id": MAXIMUM, "value": 24}, "210118", True),
        (CMi4110, "switch.turn_off", {"entity_id": ECO}, "0F0100", True),
        (CMi4130, "switch.turn_on", {"entity_id": LOCK}, "050100", True),
        (CMi4130, "number.set_value", {"entity_id": OFFSET, "value": -60}, "17023C80", True),
        (CMi4130, "button.press", {"entity_id": RESTART}, "22029E75", False),
        (CMi4130, SHIFT, {"seconds": -60}, "13043C000080", False),
        (CMi4130, SHIFT, {"seconds": {"hours": 0, "minutes": -1}}, "13043C000080", False),
        (CMi4110, SHIFT, {"seconds": 120, "confirm": False}, "13020200", False),
        (CMi4110, SHIFT, {"seconds": -60, "confirm": True}, "13020180", False),
        (CMi4110, "mbus.set_module_time", {"time": "14:30", "confirm": True}, "11020E1E", False),
        (
            CMi4110,
            "mbus.set_module_date",
            {"date": "2026-12-24", "confirm": True},
            "12031A0C18",
            False,
        ),
    ],
)
async def test_each_command(home, start, kind, action, data, sent, is_confirmed):
    site = await start(kind)
    await home.enable(site.entry, ECO, LOCK)
    target = {} if "entity_id" in data else {"device_id": site.device_id}
    message = await site.command(action, **data, **target)
    assert ('"confirmed": true' in message) == is_confirmed
    await home.restart(site.entry)
    assert home.state(FATE) == "queued"
    await site.transmit()
    assert site.module.heard == [(2, bytes.fromhex("00" + sent))]
    assert home.state(FATE) == "sent"


@pytest.mark.parametrize(
    ("kind", "action", "data", "cause"),
    [
        (CMi4110, SHIFT, {"seconds": -60}, "command_unconfirmed"),
        (CMi4110, SHIFT, {"seconds": 90}, "clock_whole_minutes"),
        (CMi4110, "mbus.set_module_time", {"time": "14:30"}, "not_confirmed"),
        (CMi4110, "mbus.set_module_date", {"date": "2026-12-24"}, "not_confirmed"),
        (
            CMi4110,
            "mbus.set_module_date",
            {"date": "1999-12-24", "confirm": True},
            "command_value_invalid",
        ),
        (CMi4130, "mbus.set_module_time", {"time": "14:30", "confirm": True}, "not_supported"),
    ],
)
async def test_refused_actions(home, start, kind, action, data, cause):
    site = await start(kind)
    with refused(cause):
        await home.call(action, device_id=site.device_id, **data)
    await site.transmit()


async def test_actions_are_for_administrators(home, start, hass_read_only_user):
    site = await start(CMi4110)
    for action, data in (
        (SHIFT, {"seconds": 60}),
        ("mbus.set_module_time", {"time": "14:30"}),
        ("mbus.set_module_date", {"date": "2026-12-24"}),
    ):
        context = Context(user_id=hass_read_only_user.id)
        with pytest.raises(Unauthorized):
            await home.call(action, context=context, device_id=site.device_id, confirm=True, **data)


async def test_a_scheduled_format_fixes_the_intervals_from_when_it_is_asked_for(home, start):
    site = await start(CMi4130)
    await site.command("select.select_option", entity_id=FORMAT, option="daily_redundant")
    for state, requested in (("standard", "daily_redundant"), ("daily_redundant", None)):
        assert (home.state(FORMAT), home.attributes(FORMAT)["requested"]) == (state, requested)
        with refused("command_value_scheduled"):
            await home.call("number.set_value", entity_id=INTERVAL, value=90)
        await site.transmit()
        await site.transmit()
    await site.command("number.set_value", entity_id=INTERVAL, value=120)


@pytest.mark.parametrize("fault", ["refuse_downlinks", "lose_downlinks"])
async def test_a_setting_is_assumed_and_goes_when_its_downlink_fails(home, start, fault):
    site = await start(CMi4130, server=ChirpStack4)
    await home.enable(site.entry, ECO)
    assert (home.state(ECO), home.state(INTERVAL)) == ("unknown", "unknown")
    await site.command("switch.turn_on", entity_id=ECO)
    await site.transmit()
    setattr(site.server, fault, True)
    await site.command("number.set_value", entity_id=INTERVAL, value=30)
    assert (home.state(INTERVAL), home.attributes(INTERVAL)["downlink"]) == ("30", "queued")
    assert (
        home.attributes(INTERVAL)["assumed_state"] is home.attributes(ECO)["assumed_state"] is True
    )
    await site.transmit()
    await site.transmit()
    await home.restart(site.entry)
    assert (home.state(ECO), home.state(INTERVAL), home.state(FATE)) == ("on", "unknown", "failed")
    assert home.attributes(FATE)["command"] == "transmit_interval"


async def test_a_longer_interval_is_not_taken_for_silence(home, start):
    site = await start(CMi4130)
    for _ in range(4):
        await site.transmit(after=15)
    await site.command("number.set_value", entity_id=INTERVAL, value=1440)
    home.clock.jump(25 * 3600)
    await site.back_online()
    assert home.state(f"sensor.{CELLAR}_energy") == "12357"


async def report_clock(site, after=0):
    """At the middle of a minute, so that a slow test cannot change the result."""
    now = dt_util.utcnow() + timedelta(minutes=after + 1)
    site.home.clock.move_to(now.replace(second=20))
    await site.uplink(site.module, site.module.clock_message())


@pytest.mark.parametrize(
    ("kind", "first_byte", "zone", "drift", "sent"),
    [
        (CMi4130, 0x13, 60, 7, "001304A4010080"),
        (CMi4130, 0x13, 0, -7, "001304A4010000"),
        (CMi4110, 0x04, 120, -7, "0013020700"),
    ],
)
async def test_correcting_the_clock(home, start, kind, first_byte, zone, drift, sent):
    await home.hass.config.async_set_time_zone("Europe/Stockholm")
    site = await start(kind, first_byte, ahead=zone + drift)
    with refused("clock_drift_unknown"):
        await home.call("button.press", entity_id=CORRECT)
    await report_clock(site)
    assert home.state(DRIFT) == str(drift)

    first, second = await asyncio.gather(
        site.command("button.press", entity_id=CORRECT),
        home.hass.services.async_call("button", "press", {"entity_id": CORRECT}, blocking=True),
        return_exceptions=True,
    )
    assert (type(first), second.translation_key) == (str, "clock_drift_spent")
    await home.restart(site.entry)
    # The message that lets the command through still shows the old drift.
    await report_clock(site, after=60)
    assert home.state(DRIFT) == str(drift)
    with refused("clock_drift_spent"):
        await home.call("button.press", entity_id=CORRECT)

    await site.transmit(after=60)
    await report_clock(site)
    assert home.state(DRIFT) == "0"
    with refused("clock_is_right"):
        await home.call("button.press", entity_id=CORRECT)
    assert site.module.heard == [(2, bytes.fromhex(sent))]


@pytest.mark.parametrize(
    ("kind", "first_byte", "ahead", "hours", "cause"),
    [
        (CMi4110, 0x04, 5, 0, "clock_back_unconfirmed"),
        (CMi4130, 0x13, 200, 0, "clock_far_off"),
        (CMi4130, 0x13, 5, 49, "clock_drift_unknown"),
    ],
)
async def test_drifts_that_are_not_corrected(home, start, kind, first_byte, ahead, hours, cause):
    site = await start(kind, first_byte, ahead)
    await report_clock(site)
    await site.transmit(after=60 * hours)
    with refused(cause):
        await home.call("button.press", entity_id=CORRECT)


async def test_a_clock_between_two_zones_is_corrected_only_if_its_own_is_known(home, start):
    await home.hass.config.async_set_time_zone("Europe/Stockholm")
    site = await start(CMi4130, 0x13, ahead=60 - 35)
    await report_clock(site)
    assert home.state(DRIFT) == "-35"
    with refused("clock_zone_in_doubt"):
        await home.call("button.press", entity_id=CORRECT)

    for slow_by in (10, 35):
        site.module.meter.clock_offset = timedelta(minutes=60 - slow_by)
        await home.restart(site.entry)
        await report_clock(site, after=24 * 60)
    await site.command("button.press", entity_id=CORRECT)
    await site.transmit()
    assert site.module.meter.clock_offset == timedelta(minutes=60)


async def test_an_invalid_clock_has_no_drift(home, start):
    site = await start(CMi4130, 0x13, ahead=5)
    await report_clock(site)
    site.module.meter.clock_valid = False
    await report_clock(site)
    assert home.state(DRIFT) == "unknown"


async def test_a_clock_message_that_was_held_up_shows_no_drift(home, start):
    site = await start(CMi4130, 0x13)
    held_up = site.server.message(site.module, site.module.clock_message())
    home.clock.move_to(dt_util.utcnow() + timedelta(minutes=10))
    await site.publish(*held_up)
    assert home.state(DRIFT) == "unknown"


async def test_nothing_is_kept_or_sent_later_of_a_command_during_an_outage(home, start):
    site = await start(CMi4130)
    await site.broker.stop()
    await home.until(INTERVAL, "unavailable")
    with refused("connection_lost"):
        await home.call(SHIFT, device_id=site.device_id, seconds=60)
    await site.broker.start()
    await site.back_online()
    await site.transmit()
    assert home.state(FATE) == "unknown"


@pytest.mark.parametrize("removed", [None, "before", "after"])
async def test_a_command_never_goes_to_the_module_that_took_over_a_name(home, start, removed):
    """The Things Stack addresses a device by its name, which a successor can be given."""
    site = await start(CMi4110)
    successor = CMi4130(name=site.module.name)
    site.server.modules = [successor]
    if removed == "before":
        await home.remove_meter(site.entry, CELLAR_TITLE)
    await site.transmit()
    if removed == "after":
        await home.remove_meter(site.entry, CELLAR_TITLE)
    if removed:
        await home.add_meter(site.entry, {"dev_eui": site.module.dev_eui})
    await home.restart(site.entry)
    with refused("downlink_no_route"):
        await home.call("select.select_option", entity_id=FORMAT, option="compact")
    await site.transmit()
    assert successor.heard == []


async def test_a_correction_that_could_not_be_sent_can_be_tried_again(home, start):
    site = await start(CMi4130, 0x13, ahead=7)
    await report_clock(site)
    await site.broker.stop()
    await home.until(INTERVAL, "unavailable")
    with refused("connection_lost"):
        await home.call(SHIFT, device_id=site.device_id, seconds=-420)
    await site.broker.start()
    await site.back_online()
    await site.command("button.press", entity_id=CORRECT)


async def test_a_clock_that_drifts_towards_another_zone_keeps_its_own(home, start):
    await home.hass.config.async_set_time_zone("Europe/Stockholm")
    site = await start(CMi4130, 0x13, ahead=60)
    for slow_by in (15, 40, 50, 60):
        site.module.meter.clock_offset = timedelta(minutes=60 - slow_by)
        await home.restart(site.entry)
        await report_clock(site, after=24 * 60)
        assert home.state(DRIFT) == str(-slow_by)
    with refused("clock_far_off"):
        await home.call("button.press", entity_id=CORRECT)


async def test_a_host_clock_that_is_behind_shows_no_drift(home, start):
    site = await start(CMi4130, 0x13, ahead=10, server=ChirpStack4)
    site.server.gateway_clock = timedelta(minutes=10)  # It and the meter are right.
    await report_clock(site)
    assert home.state(DRIFT) == "unknown"
