import base64
import json
import textwrap

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import load_yaml_dict

from tests.connections.wireless.conftest import line, radio  # noqa: F401
from tests.simulator.lorawan import CMi4110
from tests.simulator.radio import KEY, CMi1020W, KamstrupWater, Transmitter
from tests.simulator.sticks.air import format_a
from tests.test_packaging import ROOT

SERVICES = load_yaml_dict(ROOT / "custom_components/mbus/services.yaml")
FRAME = SERVICES["decode"]["fields"]["data"]["example"]
WIRED = bytes.fromhex(FRAME)
CLEAR = Transmitter(volume=123.456).telegram()
RADIO = CLEAR.hex().upper()
SEALED = Transmitter(volume=123.456, key=KEY).telegram().hex()
ANALYZER = "https://wmbusmeters.org/analyze"


def dump(data, form):
    return "\n".join(form.format(at, data[at : at + 8].hex(" ")) for at in range(0, len(data), 8))


POSTS = {
    "bare radio": RADIO,
    "link": f"{ANALYZER}/{RADIO}:auto",
    "link with its key": f"See [this]({ANALYZER}/{SEALED}:auto:{KEY.hex()}), please.",
    "link with escapes": f"{ANALYZER}/{CLEAR.hex(' ').replace(' ', '%20')}",
    "two keys": f"key={'1' * 32}\nkey={KEY.hex()}\ntelegram=|{SEALED}|",
    "command line": f"wmbusmeters --analyze=auto:{KEY.hex()} {SEALED}",
    "backticks": f"```text\n{RADIO}\n```",
    "bold": f"My telegram is **{RADIO}**.",
    "journal": f"Dec 01 10:00:00 pi wmbusmeters[412]: telegram=|{RADIO[:30]}_{RADIO[30:]}|+5",
    "escaped for Markdown": rf"telegram=\|{RADIO[:20]}\_{RADIO[20:]}\|+3",
    "old log": f'(auto) log "telegram=||{RADIO[:30]}#{RADIO[30:]}|+51"',
    "rtl_wmbus": f"T1;1;1;2026-01-01 10:00:00.000;50;50;20000001;0x{RADIO}",
    "rtl_433": json.dumps({"model": "Wireless-MBus", "data": f"{CLEAR[0] - 2:02x}{RADIO[2:]}abcd"}),
    "esphome": f"[10:00:00][D][wmbus:097]: ID [0x20000001] RSSI: -70 dBm T: {RADIO} (21) T1 A",
    "dots": f"[D][uart:114]: <<< {CLEAR.hex('.')} (21)",
    "cul": f"2026.01.01 10:00:00 4: CUL_Parse: b{format_a(CLEAR).hex().upper()}8012",
    "after a time": f"10:00:00 {CLEAR.hex(' ')}",
    "wrapped": "Here it is:\n" + "\n".join(textwrap.wrap(RADIO, 15)) + "\n12 hours ago",
    "after a broken one": f"{RADIO[:-6]}\n{RADIO}\n{RADIO}",
    "after a foreign one": f"{CMi1020W(key=KEY).telegram().hex()}\n{RADIO}",
    "libmbus": f"[2026-01-01 10:00:00] SEND (005): 10 5B 01 5C 16\nRECV (027): {FRAME}",
    "bus trace": f"68 03 03 68 53 01 50 A4 16 E5 10 5B 01 5C 16 {FRAME} E5",
    "node": f"<Buffer {FRAME.lower()}>",
    "c": "uint8_t frame[] = {" + ", ".join(map(hex, WIRED)) + "};",
    "python": f"frame = {WIRED!r}",
    "decimal": json.dumps({"type": "Buffer", "data": list(WIRED)}),
    "coloured": f"\x1b[0;32m{WIRED.hex()}\x1b[0m",
    "in pieces": dump(WIRED, '(serial) at {}, received binary "{}"'),
    "esphome uart": dump(WIRED, "[10:00:{:02}][D][uart_debug:114]: <<< {}"),
    "old analysis": dump(CLEAR, "(wmbus) {:02x}: {} dll-id (20000001)"),
    "hex dump": dump(WIRED, "{:08x}  {}  |h..h..rx|"),
    "analysis": dump(CLEAR, "{:03}   : {} dll-id (20000001)"),
}


@pytest.fixture
async def decode(home):
    assert await async_setup_component(home.hass, "mbus", {})
    return lambda **data: home.call("mbus.decode", response=True, **data)


@pytest.mark.parametrize(
    "typed",
    [
        FRAME,
        FRAME.lower().replace(" ", ""),
        FRAME.replace(" ", ":"),
        "0x" + FRAME.replace(" ", ", 0x"),
    ],
)
async def test_a_wired_frame_in_any_spelling(decode, typed):
    telegram = await decode(data=typed)
    [record] = telegram["records"]
    assert (telegram["id"], record["value"], record["unit"]) == ("12345678", 123.456, "m³")


async def test_a_link_and_a_key(decode):
    data = CMi1020W(key=KEY).telegram().hex()
    assert (await decode(data=data, link="wireless", key=KEY.hex(" ")))["model"] == "CMi1020W"
    for fields, cause in [({}, "key_missing"), ({"key": "0" * 32}, "key_wrong")]:
        with pytest.raises(ServiceValidationError) as caught:
            await decode(data=data, link="wireless", **fields)
        assert caught.value.translation_key == cause


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"data": "68 1"}, "has 3 digits"),
        ({"data": "68 G1"}, "Digit 3"),
        ({"data": FRAME[:-5] + "00 16"}, "checksum"),
        ({"data": FRAME, "key": "1234"}, "This one has 4"),
    ],
)
async def test_bad_input_names_its_cause(decode, fields, message):
    with pytest.raises(ServiceValidationError, match=message):
        await decode(**fields)


@pytest.mark.parametrize("post", POSTS)
async def test_a_telegram_is_found_as_people_post_it(decode, post):
    assert (await decode(data=POSTS[post]))["records"][0]["value"] == 123.456


async def test_an_uplink_is_recognised_in_hex_and_as_its_server_shows_it(decode):
    [payload] = CMi4110().payloads()
    named = await decode(data=payload.hex(), link="lorawan")
    shown = json.dumps({"f_port": 2, "frm_payload": base64.b64encode(payload).decode()})
    for data in (payload.hex(), f"payload: `{payload.hex()}`", shown):
        assert await decode(data=data) == named


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"data": RADIO[:-4]}, f"has {len(CLEAR)} bytes, but it has {len(CLEAR) - 2}"),
        ({"data": f"T: {RADIO[:-2]} (21)"}, f"but it has {len(CLEAR) - 1}"),
        ({"data": f"`{CLEAR.hex(' ')} 5A`"}, f"but it has {len(CLEAR) + 1}"),
        ({"data": f"RECV (024): {FRAME[:-9]}"}, "has 27 bytes, but it has 24"),
        ({"data": f"RECV (027): {FRAME[:-2]}00"}, "The end is off"),
        ({"data": f"{ANALYZER}/{RADIO[:-1]}"}, f"has {len(RADIO) - 1} digits"),
        ({"data": f"{ANALYZER}/{SEALED}:auto"}, "is encrypted"),
        ({"data": f"{ANALYZER}/{SEALED}:auto:{'0' * 32}"}, "does not fit"),
        ({"data": f"telegram=|{RADIO[:8]}XXXXXXXX{RADIO[16:]}|"}, "have been replaced"),
        ({"data": "68 03 03 68 53 01 50 A4 16"}, "a request to a meter"),
        ({"data": RADIO, "link": "wired"}, "starts with 68"),
        ({"data": "Started auto im871a[00104195] on /dev/ttyUSB0"}, "No telegram"),
        ({"data": "12" * 12}, "No telegram"),
        ({"data": " "}, "no hex digits"),
        ({"data": "0" * 16_385}, "longer than 16384"),
    ],
)
async def test_a_refusal_says_what_is_off(decode, fields, message):
    with pytest.raises(ServiceValidationError, match=message):
        await decode(**fields)


async def test_a_meter_lends_its_key_and_layouts_and_is_not_changed(decode, home, radio):  # noqa: F811
    meter = await radio.add(KamstrupWater(), KEY)
    [own] = radio.entry.runtime_data.meters.values()
    device_id, before = home.device(own.subentry.title).id, own.as_stored()
    compact = KamstrupWater(volume=9.876).compact()
    other_layout = Transmitter(meter.id, key=KEY).telegram()

    telegram = await decode(data=compact.hex(), device_id=device_id)
    await decode(data=other_layout.hex(), device_id=device_id)

    assert 9.876 in [record["value"] for record in telegram["records"]]
    assert own.as_stored() == before


async def test_only_an_administrator_may_use_a_meter_s_key(
    decode,
    home,
    radio,  # noqa: F811
    hass_admin_user,
):
    await radio.add(Transmitter(key=KEY), KEY)
    fields = {"data": SEALED, "device_id": home.device("Water meter 20000001").id}
    user = await home.hass.auth.async_create_user("Guest", group_ids=["system-users"])

    assert await decode(**fields, context=Context(user_id=hass_admin_user.id))
    assert await decode(data=FRAME, context=Context(user_id=user.id))
    with pytest.raises(Unauthorized):
        await decode(**fields, context=Context(user_id=user.id))
