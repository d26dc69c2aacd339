"""Hex, keys and ids as people type them."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.mbus.user_input import InputError, parse_hex, parse_id, parse_key

KEY = bytes.fromhex("00112233445566778899AABBCCDDEEFF")


@pytest.mark.parametrize(
    "text",
    [
        "680310AF",
        "68 03 10 af\r\n",
        "68:03:10:AF",
        "68-03-10-AF",
        "0x680310AF",
        "0x680x030x100xAF",
        "{0x68, 0x3, 0x10, 0xAF}",
        r"\x68\x03\x10\xaf",
        "$68 $3 $10 $AF",
        "68h 3h 10h AFh",
        '"6803 10AF"',
        "\u201c680310AF\u201d",
        "\ufeff6803\u00a010\u200b\u2060AF",
        "telegram=|6803_10AF|",
        " telegram=|6803|10AF|+12\n",
    ],
)
def test_hex(text):
    assert parse_hex(text) == b"\x68\x03\x10\xaf"


@pytest.mark.parametrize(
    "text", [KEY.hex(), KEY.hex(" ").upper(), KEY.hex(":"), f"0x{KEY.hex()}", f" {KEY.hex()}\n"]
)
def test_key(text):
    """Scenario 15."""
    assert parse_key(text) == KEY


def test_a_key_of_all_zeros():
    assert parse_key("0" * 32) == bytes(16)


@pytest.mark.parametrize(
    ("text", "id"),
    [
        ("3593578", "03593578"),
        ("03593578", "03593578"),
        ("0003593578", "03593578"),
        (" 0359 3578\n", "03593578"),
        ("211e42af", "211E42AF"),
        ("0", "00000000"),
        ("8SEN0066463343", "66463343"),
        ("8 sen00 6646 3343", "66463343"),
        ("7 ELS 25 0359 3578", "03593578"),
    ],
)
def test_id(text, id):
    """Scenario 17."""
    assert parse_id(text) == id


@pytest.mark.parametrize(
    ("parse", "text", "cause", "details"),
    [
        (parse_hex, " \n", "hex_empty", {}),
        (parse_hex, "68 0", "hex_odd", {"count": "3"}),
        (parse_hex, "68O3", "hex_invalid", {"position": "3"}),
        (parse_hex, "68+12", "hex_invalid", {"position": "3"}),
        (parse_hex, "\uff16\uff18", "hex_invalid", {"position": "1"}),
        (parse_hex, "0" * 4098, "hex_too_long", {"limit": "4096"}),
        (parse_key, "", "key_length", {"count": "0"}),
        (parse_key, KEY.hex()[1:], "key_length", {"count": "31"}),
        (parse_key, KEY.hex() + "00", "key_length", {"count": "34"}),
        (parse_key, KEY.hex()[1:] + "g", "hex_invalid", {"position": "32"}),
        (parse_id, "", "id_invalid", {}),
        (parse_id, "123456789", "id_invalid", {}),
        (parse_id, "kitchen", "id_invalid", {}),
        (parse_id, "abc", "id_invalid", {}),
        (parse_id, "bed 2", "id_invalid", {}),
        (parse_id, "8SEN006646334", "id_invalid", {}),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else None,
)
def test_an_error_names_the_cause_and_never_the_text(parse, text, cause, details):
    with pytest.raises(InputError) as caught:
        parse(text)
    assert (caught.value.cause, caught.value.details, str(caught.value)) == (cause, details, cause)


@given(st.text() | st.text("01aFxh$\\ |+"))
def test_any_text_gives_a_result_or_an_input_error(text):
    with suppress(InputError):
        assert parse_hex(text)
    with suppress(InputError):
        assert len(parse_key(text)) == 16
    with suppress(InputError):
        assert len(bytes.fromhex(parse_id(text))) == 4
