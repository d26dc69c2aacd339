"""The values that wired commands take."""

import pytest

from custom_components.mbus.decoder import Decoder
from custom_components.mbus.meters import PRODUCTS, standard_commands
from custom_components.mbus.meters.cmi1020_commands import READINGS
from custom_components.mbus.meters.errors import CommandError
from tests.simulator.wired import CMi1020

CMI1020 = PRODUCTS["cmi1020"]
ORDERS = {order.key: order for order in CMI1020.orders}


def data_of(key, **values):
    return ORDERS[key].command(values).data[2:]


@pytest.mark.parametrize("value", [5, 5.0, "5", " 05 ", "5.0", "0x05"])
def test_whole_numbers(value):
    assert standard_commands.primary_address(value) == 5


@pytest.mark.parametrize(
    "value",
    [
        1.5,
        "1.5",
        -1,
        251,
        True,
        None,
        "",
        "²",
        "\u0665",
        float("nan"),
        float("inf"),
        [5],
        "9" * 5000,
    ],
)
def test_other_numbers_are_refused(value):
    with pytest.raises(CommandError, match="whole_number"):
        standard_commands.primary_address(value)


@pytest.mark.parametrize(("mantissa", "data"), [(-(2**31), "00000080"), (2**32 - 1, "FFFFFFFF")])
def test_mantissa_limits(mantissa, data):
    assert data_of("display_value", index=0, mantissa=mantissa, format=0) == bytes.fromhex(
        f"00{data}00"
    )
    with pytest.raises(CommandError):
        data_of("display_value", index=0, mantissa=mantissa + (1 if mantissa > 0 else -1), format=0)


@pytest.mark.parametrize(("text", "data"), [(42, b"42"), ("A\r", b"A\r"), ("x" * 14, b"x" * 14)])
def test_texts(text, data):
    assert data_of("display_text", index=0, timeout=0, text=text) == b"\0\0" + data


@pytest.mark.parametrize(
    "text", ["", "A\n", "A\rB", "\x7f", "é", True, None, ["A"], "x" * 14 + "\r"]
)
def test_other_texts_are_refused(text):
    with pytest.raises(CommandError, match="text_"):
        data_of("display_text", index=0, timeout=0, text=text)


def test_obis_group_is_a_byte():
    with pytest.raises(CommandError, match="obis_invalid"):
        data_of("display_obis", index=0, obis="1-0:1.8.256")


@pytest.mark.parametrize("password", ["1234567", "123456789", "1234567A", "1234567²"])
def test_password_is_eight_digits(password):
    with pytest.raises(CommandError, match="password_invalid") as caught:
        CMI1020.sign_on.password(password)
    assert "1234567" not in str(caught.value)


def test_baud_codes():
    codes = [standard_commands.set_baud_rate(baud).ci for baud in (300, 600, 2400, 9600, 38400)]
    assert codes == [0xB8, 0xB9, 0xBB, 0xBD, 0xBF]


@pytest.mark.parametrize(
    ("names", "data"),
    [
        ([], "0000"),
        ("none", "0000"),
        (["tariff_rate"], "0200"),
        (["display_value"], "0800"),
        (["display_generic_status"], "0001"),
        (["display_value_obis_unit"], "0004"),
    ],
)
def test_sign_on_bits(names, data):
    assert data_of("set_sign_on_method", use_p2=names) == bytes.fromhex(data)


async def test_each_name_selects_the_reading_with_that_key():
    meter = CMi1020()
    for name in set(READINGS) - {"customer"}:  # That one travels in the header.
        meter.obey(0, *ORDERS["set_obis_selection"].command({"readings": [name]}))
        meter.hear(0x40, 0)
        records = Decoder().decode(meter.hear(0x7B, 0)).records
        assert {record.key for record in records if record.meaning.obis} == {name, "serial_number"}
