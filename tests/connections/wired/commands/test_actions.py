"""Each command, from its action to the bytes on the bus."""

import re
from pathlib import Path

import pytest
import yaml
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers.service import async_get_all_descriptions

from tests.simulator.wired import Z6, CMi1020, Meter, WaterMeter, bcd, integer

from .helpers import E350, ENERGY, GAS, MAINS, NAME, TARIFF, WATER, act, failure, refusal, sent

ROOT = Path(__file__).parents[4]
# Action, its data, the frame to a CMi1020 at address 7, and what the module then holds.
COMMANDS = [
    (
        "set_primary_address",
        {"address": 250},
        "68 06 06 68 73 07 51 01 7A FA 40 16",
        {"primary": 250},
    ),
    (
        "set_secondary_address",
        {"id": "1234567"},
        "68 09 09 68 73 07 51 0C 79 67 45 23 01 20 16",
        {"id": "01234567"},
    ),
    ("set_baud_rate", {"baud_rate": "300"}, "68 03 03 68 73 07 B8 32 16", {"baud": 300}),
    ("application_reset", {}, "68 03 03 68 73 07 50 CA 16", {"error_flags": 0}),
    ("factory_reset", {"confirm": True}, "68 04 04 68 73 07 50 B0 7A 16", {"primary": 0}),
    (
        "send_user_data",
        {"data": "0f:03:02", "confirm": True},
        "68 06 06 68 73 07 51 0F 03 02 DF 16",
        {"rate": 2},
    ),
    (
        "send_user_data",
        {"ci": "0x50", "confirm": True},
        "68 03 03 68 73 07 50 CA 16",
        {"error_flags": 0},
    ),
    (
        "set_rate_mapping",
        {"none": 2, "a": 1.0, "b": "6", "both": 3},
        "68 09 09 68 73 07 51 0F 00 02 01 06 03 E6 16",
        {"rate_mapping": (2, 1, 6, 3)},
    ),
    (
        "set_obis_selection",
        {"readings": ["energy_import", "2.8.0", "power", "apparent_energy"]},
        "68 0F 0F 68 73 07 51 0F 05 81 00 00 20 00 00 00 05 08 00 8D 16",
        {"obis_selection": sum(1 << bit for bit in (0, 7, 29, 56, 58, 67))},
    ),
    (
        "set_sign_on_method",
        {"use_p2": ["disconnector", "display_text"]},
        "68 07 07 68 73 07 51 0F 06 04 02 E6 16",
        {"sign_on_methods": 0x204},
    ),
    (
        "display_value",
        {"index": 1, "mantissa": 0x12345678, "format": 2},
        "68 0B 0B 68 73 07 51 0F 22 01 78 56 34 12 02 13 16",
        {"display": {"value": b"\x01\x78\x56\x34\x12\x02"}},
    ),
    (
        "display_unit",
        {"index": 2, "unit": 30},
        "68 07 07 68 73 07 51 0F 23 02 1E 1D 16",
        {"display": {"unit": b"\x02\x1e"}},
    ),
    (
        "display_obis",
        {"index": 3, "obis": "1-0:2.8.255"},
        "68 0B 0B 68 73 07 51 0F 24 03 01 00 02 08 FF 0B 16",
        {"display": {"obis": b"\x03\x01\x00\x02\x08\xff"}},
    ),
    (
        "display_rate",
        {"index": 4, "rate": 2},
        "68 07 07 68 73 07 51 0F 25 04 02 05 16",
        {"display": {"rate": b"\x04\x02"}},
    ),
    (
        "display_electricity_status",
        {"index": 5, "status": 0x1234},
        "68 08 08 68 73 07 51 0F 26 05 34 12 4B 16",
        {"display": {"electricity_status": b"\x05\x34\x12"}},
    ),
    (
        "display_generic_status",
        {"index": 6, "status": 0x81},
        "68 07 07 68 73 07 51 0F 27 06 81 88 16",
        {"display": {"generic_status": b"\x06\x81"}},
    ),
    (
        "display_text",
        {"index": 12, "timeout": 10, "text": "Hi 5"},
        "68 0B 0B 68 73 07 51 0F 28 0C 0A 48 69 20 35 1E 16",
        {"display": {"text": b"\x0c\x0aHi 5"}},
    ),
    (
        "display_value_obis_unit",
        {"index": 0, "mantissa": -2, "format": 3, "unit": 30, "obis": "1.0.1.8.0"},
        "68 11 11 68 73 07 51 0F 29 00 FE FF FF FF 03 1E 01 00 01 08 00 29 16",
        {"display": {"value_obis_unit": bytes.fromhex("00FEFFFFFF031E0100010800")}},
    ),
]
GOOD = {action: data for action, data, *_ in COMMANDS} | {"service_mode": {"confirm": True}}
FOR_ANY_METER = {
    "set_primary_address",
    "set_secondary_address",
    "set_baud_rate",
    "application_reset",
    "send_user_data",
}


@pytest.mark.parametrize(
    ("action", "data", "frame", "held"), COMMANDS, ids=[row[0] for row in COMMANDS]
)
async def test_command(home, install, action, data, frame, held):
    meter = CMi1020(primary=7)
    _, bus = await install(meter, address=7)
    meter.error_flags = 1

    await act(home, E350, action, **data)

    assert sent(bus) == [frame]
    assert {name: getattr(meter, name) for name in held} == held
    assert meter.relay_changes == 0


async def test_bad_values_are_refused_before_a_byte_is_sent(home, install):
    _, bus = await install(CMi1020())
    before = len(bus.frames)
    for action, changes, cause in [
        ("set_primary_address", {"address": 251}, "whole_number"),
        ("set_primary_address", {"address": 1.5}, "whole_number"),
        ("set_secondary_address", {"id": "123456789"}, "id_invalid"),
        ("set_secondary_address", {"id": "1234567F"}, "id_not_decimal"),
        ("set_baud_rate", {"baud_rate": 19200}, "baud_unknown"),
        ("application_reset", {"subcode": 0xB0}, "subcode_refused"),
        ("application_reset", {"subcode": 0}, "subcode_refused"),
        ("send_user_data", {"data": "00" * 253}, "data_too_long"),
        ("send_user_data", {"data": "0F0"}, "hex_odd"),
        ("send_user_data", {"data": 0o100}, "hex_not_text"),
        ("send_user_data", {"ci": 256}, "whole_number"),
        ("set_rate_mapping", {"both": 7}, "whole_number"),
        ("set_obis_selection", {"readings": ["power", "gas"]}, "name_unknown"),
        ("display_text", {"text": "x" * 15}, "text_length"),
        ("display_text", {"text": "Grüße"}, "text_not_ascii"),
        ("display_text", {"index": 13}, "whole_number"),
        ("display_obis", {"obis": "1.8.0"}, "obis_invalid"),
    ]:
        assert await refusal(act(home, E350, action, **GOOD[action] | changes)) == cause
    assert len(bus.frames) == before


async def test_dangerous_actions_need_confirm(home, install):
    _, bus = await install(CMi1020(), Z6())
    for title, action in (E350, "factory_reset"), (E350, "send_user_data"), (GAS, "service_mode"):
        for data in {}, {"confirm": False}:
            assert await refusal(act(home, title, action, **data)) == "not_confirmed"
    assert sent(bus) == []


async def test_only_administrators_reconfigure(home, install, hass_read_only_user):
    meter = CMi1020()
    _, bus = await install(meter)
    hass_read_only_user.mock_policy({"entities": True})  # As an ordinary user has.
    context = Context(user_id=hass_read_only_user.id)
    for action, data in GOOD.items():
        if not action.startswith("display_"):
            with pytest.raises(Unauthorized):
                await act(home, E350, action, context=context, **data)
    assert sent(bus) == []

    await act(home, E350, "display_unit", context=context, index=0, unit=1)
    assert meter.display == {"unit": b"\x00\x01"}


async def test_meter_that_lacks_a_command(home, install):
    _, bus = await install(WaterMeter(), CMi1020())
    for action in GOOD.keys() - FOR_ANY_METER:
        assert await refusal(act(home, WATER, action, **GOOD[action])) == "not_supported"
    assert await refusal(act(home, E350, "service_mode", confirm=True)) == "not_supported"
    assert sent(bus) == []


async def test_meter_that_only_looks_like_a_module(home, install):
    entry, bus = await install(Meter("28034063", "ELV", 1, 2, records=[integer("04 833B", 5)]))
    assert home.device(E350).model == "CMi1020"

    controls = {each.entity_id for each in home.entities(entry) if "sensor" not in each.domain}
    assert controls == {f"button.{NAME}_read_now"}
    for action in GOOD.keys() - FOR_ANY_METER:
        assert await refusal(act(home, E350, action, **GOOD[action])) == "not_supported"
    assert "sign_on" not in (await home.reconfigure_meter(entry, E350)).step["menu_options"]
    assert sent(bus) == []


async def test_subcodes_of_an_ordinary_meter(home, install):
    _, bus = await install(WaterMeter(primary=1), address=1)
    await act(home, WATER, "application_reset", subcode=0x10)
    # It could be a CMi1020 of a generation that is not recognised.
    assert await refusal(act(home, WATER, "application_reset", subcode=0xB0)) == "subcode_refused"
    assert sent(bus) == ["68 04 04 68 73 01 50 10 D4 16"]


async def test_alarm(home, install):
    meter = WaterMeter(primary=1)
    _, bus = await install(meter, address=1)
    assert await act(home, WATER, "request_alarm", response=True) == {
        "alarm": False,
        "ci": None,
        "data": "",
    }
    assert bus.frames[-1] == bytes.fromhex("10 7A 01 7B 16")
    meter.alarm = 0x0C
    assert await act(home, WATER, "request_alarm", response=True) == {
        "alarm": True,
        "ci": 0x71,
        "data": "0C",
    }


async def test_nothing_goes_to_a_module_that_is_now_in_another_meter(home, install):
    meter = CMi1020(primary=7)
    _, bus = await install(meter, address=7)
    meter.values["C.1.0"] = 28039999
    await home.until(MAINS, "unavailable")

    for action in "factory_reset", "display_text", "application_reset":
        assert await failure(act(home, E350, action, **GOOD[action])) == "other_meter"
    assert await failure(act(home, E350, "request_alarm", response=True)) == "other_meter"
    assert (sent(bus), home.state(MAINS)) == ([], "unavailable")


async def test_service_mode_takes_every_z6(home, install):
    meters = [Z6(deaf_for=0), Z6("12345679", deaf_for=0)]
    _, bus = await install(*meters)
    await act(home, GAS, "service_mode", confirm=True)
    assert sent(bus) == ["68 06 06 68 73 FE 51 0F 07 5F 37 16"]
    assert [meter.service_mode for meter in meters] == [True, True]


async def test_service_mode_reaches_a_z6_that_was_deaf_while_another_acknowledged(home, install):
    meter = Z6()
    _, bus = await install(meter, WaterMeter())
    await home.clock.run(15)
    meter.read_dials()
    await act(home, GAS, "service_mode", confirm=True)
    assert meter.service_mode
    assert len(sent(bus)) > 1


async def test_service_mode_that_is_ignored(home, install):
    meter = Z6()
    await install(meter)
    meter.obey = lambda *_: True
    assert await failure(act(home, GAS, "service_mode", confirm=True)) == "still_on_bus"


async def test_dropped_reading_is_unavailable(home, install):
    await install(CMi1020())
    power = f"sensor.{NAME}_power"

    await act(home, E350, "set_obis_selection", readings=["energy_import"])
    await home.until(power, "unavailable", 40)
    assert home.state(ENERGY) == "21002.331"

    await act(home, E350, "set_obis_selection", readings="all")
    await home.until(power, "1500", 40)


async def test_selection_without_the_serial_keeps_the_meter(home, install):
    meter = CMi1020()
    await install(meter)
    await act(home, E350, "send_user_data", data="0F 05 01" + 9 * " 00", confirm=True)
    await home.until(f"sensor.{NAME}_power", "unavailable", 40)

    await home.call("switch.turn_off", entity_id=MAINS)
    assert (meter.relay_on, home.state(ENERGY), home.issues()) == (False, "21002.331", {})


async def test_raw_data_may_have_changed_the_tariff(home, install):
    await install(CMi1020())
    await home.call("select.select_option", entity_id=TARIFF, option="rate_1")
    await act(home, E350, "send_user_data", data="0F 03 02", confirm=True)
    assert home.state(TARIFF) == "unknown"


async def test_examples_in_the_docs_work(home, install):
    await install(CMi1020(), Z6())
    blocks = re.findall(
        r"```yaml\n(action: mbus.*?)```", (ROOT / "docs/actions.md").read_text(), re.S
    )
    examples = [yaml.safe_load(block) for block in blocks]
    assert {each["action"][5:] for each in examples} == {*GOOD, "request_alarm", "decode"}

    for example in examples:
        data = example["data"]
        if "device_id" in data:
            data["device_id"] = home.device(GAS if "service_mode" in example["action"] else E350).id
        await home.call(example["action"], response="response_variable" in example, **data)


async def test_every_listed_name_is_taken(home, install):
    meter = CMi1020()
    await install(meter)
    described = (await async_get_all_descriptions(home.hass))["mbus"]
    for action, field in ("set_obis_selection", "readings"), ("set_sign_on_method", "use_p2"):
        _all_or_none, *names = described[action]["fields"][field]["selector"]["select"]["options"]
        await act(home, E350, action, **{field: names})
    assert (meter.obis_selection, meter.sign_on_methods) == (2**68 - 1, 0x7FE)


@pytest.mark.parametrize("subcode", [1, 2, 0x11])
async def test_a_subcode_of_unknown_effect_needs_confirm(home, install, subcode):
    counters = [bcd("8C10 04", 500), bcd("8C11 04", 20)]
    saia = Meter("28034063", "SBC", 0x16, 2, records=counters)
    await install(saia)
    for data in {}, {"confirm": False}:
        reset = act(home, E350, "application_reset", subcode=subcode, **data)
        assert await refusal(reset) == "subcode_not_confirmed"
    assert saia.commands == []

    await act(home, E350, "application_reset", confirm=False)
    await act(home, E350, "application_reset", subcode=subcode, confirm=True)
    assert saia.commands == [(0x50, b""), (0x50, bytes([subcode]))]
