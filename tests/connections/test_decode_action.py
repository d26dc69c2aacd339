import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import load_yaml_dict

from tests.simulator.radio import KEY, CMi1020W
from tests.test_packaging import ROOT

SERVICES = load_yaml_dict(ROOT / "custom_components/mbus/services.yaml")
FRAME = SERVICES["decode"]["fields"]["data"]["example"]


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
