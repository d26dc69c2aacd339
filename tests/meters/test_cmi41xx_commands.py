from datetime import date, time, timedelta

import pytest

from custom_components.mbus.decoder import Decoder
from custom_components.mbus.meters import PRODUCTS
from custom_components.mbus.meters.cmi41xx import meter_clock
from custom_components.mbus.meters.errors import CommandError
from tests.links.lorawan.test_link import connected, each_server
from tests.simulator.lorawan import CMi4110, CMi4130


def command(module, name):
    return PRODUCTS[module].commands[name]


@pytest.mark.parametrize(
    ("module", "name", "value", "expected"),
    [
        ("cmi4110", "daily_maximum", 24, "00210118"),
        ("cmi4110", "daily_maximum", 255, "002101FF"),
        ("cmi4110", "message_format", "scheduled_extended_plus", "0007013F"),
        ("cmi4110", "message_format", "compact_tariff", "00070141"),
        ("cmi4110", "transmit_interval", 1440, "000602A005"),
        ("cmi4110", "configuration_lock", True, "00050100"),
        ("cmi4110", "eco_mode", True, "000F0101"),
        ("cmi4110", "shift_clock", 1, "0013020100"),
        ("cmi4130", "configuration_lock", False, "00050101"),
        ("cmi4130", "transmit_interval", 30.0, "0006021E00"),
        ("cmi4130", "message_format", "compact", "00070110"),
        ("cmi4130", "eco_mode", False, "000F0100"),
        ("cmi4130", "shift_clock", 60, "0013043C000000"),
        ("cmi4130", "shift_clock", -60, "0013043C000080"),
        ("cmi4130", "utc_offset", 60, "0017023C00"),
        ("cmi4130", "utc_offset", -60, "0017023C80"),
        ("cmi4130", "reboot", None, "0022029E75"),
        ("cmi4111", "message_format", "monitoring", "0007010D"),
        ("cmi4140", "message_format", "compact", "00070116"),
        ("cmi4160", "message_format", "json", "00070120"),
    ],
)
def test_bytes(module, name, value, expected):
    assert command(module, name).encode(value) == bytes.fromhex(expected)


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("set_time", time(23, 45), "001102172D"),
        ("set_date", date(2026, 12, 21), "0012031A0C15"),
        ("shift_clock", -1, "0013020180"),
    ],
)
def test_unconfirmed_encodings_need_consent(name, value, expected):
    with pytest.raises(CommandError, match="command_unconfirmed"):
        command("cmi4110", name).encode(value)
    assert command("cmi4110", name).encode(value, confirm=True) == bytes.fromhex(expected)


@pytest.mark.parametrize(
    ("module", "name", "value", "cause"),
    [
        ("cmi4130", "transmit_interval", 4, "range"),
        ("cmi4130", "transmit_interval", 1441, "range"),
        ("cmi4140", "transmit_interval", 5, "range"),
        ("cmi4130", "transmit_interval", 30.5, "invalid"),
        ("cmi4130", "transmit_interval", float("nan"), "invalid"),
        ("cmi4130", "eco_mode", "off", "invalid"),
        ("cmi4130", "message_format", "compact_tariff", "unknown"),
        ("cmi4110", "message_format", "maximum_flow", "unknown"),
        ("cmi4110", "daily_maximum", 0, "range"),
        ("cmi4110", "daily_maximum", True, "invalid"),
        ("cmi4110", "shift_clock", 32768, "range"),
        ("cmi4110", "set_date", date(1999, 12, 31), "invalid"),
    ],
)
def test_bad_values(module, name, value, cause):
    with pytest.raises(CommandError, match=f"command_value_{cause}"):
        command(module, name).encode(value, confirm=True)


@pytest.mark.parametrize(
    ("module", "name", "good", "bad"),
    [("cmi4130", "transmit_interval", 120, 30), ("cmi4110", "daily_maximum", 12, 48)],
)
def test_scheduled_formats_allow_fixed_values(module, name, good, bad):
    assert command(module, name).encode(good, scheduled=True)[3] == good
    with pytest.raises(CommandError, match="command_value_scheduled"):
        command(module, name).encode(bad, scheduled=True)


def test_each_module_offers_only_what_it_has():
    both = {"message_format", "configuration_lock", "eco_mode", "transmit_interval", "shift_clock"}
    assert set(PRODUCTS["cmi4110"].commands) == both | {"daily_maximum", "set_time", "set_date"}
    assert set(PRODUCTS["cmi4130"].commands) == both | {"utc_offset", "reboot"}
    assert not PRODUCTS["cmi4170"].commands


@pytest.mark.parametrize(("kind", "shift"), [(CMi4110, -5), (CMi4130, -300)])
def test_module_shifts_its_clock(kind, shift, time_machine):
    time_machine.move_to("2026-12-01T12:40Z", tick=False)
    module = kind()

    def shown():
        return meter_clock(Decoder().decode(module.clock_message(), link="lorawan"))

    before = shown()
    module.receive(2, command(kind.__name__.lower(), "shift_clock").encode(shift, confirm=True))
    assert shown() - before == timedelta(minutes=-5)


@each_server
async def test_format_change_through_a_broker(kind):
    async with connected(kind) as site:
        telegram = Decoder().decode((await site.uplink()).payload, link="lorawan")
        module = PRODUCTS[telegram.product]
        await site.send(module.commands["message_format"].encode("daily_redundant"))
        names = [module.format_of((await site.uplink()).payload).name for _ in range(2)]
    assert names == ["standard", "daily_redundant"]
