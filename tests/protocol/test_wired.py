"""Whole wired replies: the frame, each kind of header, errors and encryption."""

import pytest
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from custom_components.mbus.decoder import Decoder
from custom_components.mbus.protocol.address import Address
from custom_components.mbus.protocol.errors import (
    ApplicationError,
    MalformedError,
    MissingKeyError,
    UnsupportedError,
    WrongKeyError,
)
from custom_components.mbus.protocol.frames import long_frame, short_frame
from custom_components.mbus.protocol.wired import outline

from .replies import HEADER, decode, frame, reply, values

ADDRESS = Address("12345678", 0x0443, 1, 7)
VOLUME = "04 13 40E20100"
KEY = bytes(range(16))


def header(status="00", signature="0000"):
    return f"78563412 4304 01 07 2A {status} {signature}"


def test_a_whole_reply():
    data = bytes.fromhex("68 15 15 68 08 01 72 78563412 4304 01 07 2A 00 0000 0413 40E20100 42 16")
    result = Decoder().decode(data).as_dict()
    names = ("id", "manufacturer", "version", "medium", "access_number", "status", "model")
    assert [result[name] for name in names] == ["12345678", "ABC", 1, 7, 42, 0, None]
    assert [record["value"] for record in result["records"]] == [123.456]


def test_requests():
    assert short_frame(0x7B, 0xFD) == bytes.fromhex("10 7B FD 78 16")
    assert long_frame(0x53, 1, 0x51, b"\x01\x7a\x05").hex() == "68060668530151017a052516"


def test_an_address_in_both_orders():
    in_header, in_link = bytes.fromhex("AF421E21 9615 02 03"), bytes.fromhex("9615 AF421E21 02 03")
    address = Address.from_header(in_header)
    assert address == Address.from_link(in_link) == ("211E42AF", 0x1596, 2, 3)
    assert (address.to_header(), address.to_link()) == (in_header, in_link)
    assert address.identity == address._replace(version=9).identity == "ELV-211E42AF-03"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "at least 9 bytes"),
        ("E5", "at least 9 bytes"),
        ("69 03 03 68 08 01 78 81 16", "starts with 68"),
        ("68 03 03 69 08 01 78 81 16", "starts with 68"),
        ("68 03 04 68 08 01 78 81 16", "length bytes differ"),
        ("68 04 04 68 08 01 78 81 16", "announces 10 bytes but has 9"),
        ("68 03 03 68 08 01 78 81 16 00", "announces 9 bytes but has 10"),
        ("68 03 03 68 08 01 78 81 17", "stop byte"),
        ("68 03 03 68 08 01 78 82 16", "checksum"),
        ("68 04 04 68 08 01 72 00 7B 16", "needs 12 bytes but has 1"),
        ("68 04 04 68 08 01 76 00 7F 16", "needs 12 bytes but has 1"),
        ("68 04 04 68 08 01 73 00 7C 16", "needs 16 bytes but has 1"),
    ],
)
def test_a_malformed_frame_names_its_fault(data, cause):
    with pytest.raises(MalformedError, match=cause):
        Decoder().decode(bytes.fromhex(data))


@pytest.mark.parametrize(("body", "cause"), [("53 01 51", "request"), ("08 01 B7", "type B7")])
def test_other_frames_are_unsupported(body, cause):
    with pytest.raises(UnsupportedError, match=cause):
        Decoder().decode(frame(body))


@pytest.mark.parametrize(
    ("ci", "head", "record", "address", "access_number"),
    [
        ("72", HEADER, VOLUME, ADDRESS, 42),
        ("72", header(signature="FFFF"), VOLUME, ADDRESS, 42),
        ("72", header(signature="27B6"), VOLUME, ADDRESS, 42),
        ("7A", "2A 00 0000", VOLUME, None, 42),
        ("78", "", VOLUME, None, None),
        ("76", "12345678 0443 01 07 2A 00 0000", "04 13 0001E240", ADDRESS, 42),
        ("76", "12345678 0443 01 07 2A 00 0000", "0D 13 C3 123456", ADDRESS, 42),
    ],
)
def test_variable_structures(ci, head, record, address, access_number):
    telegram = decode(record, head, ci)
    assert (telegram.address, telegram.access_number) == (address, access_number)
    assert values(telegram) == {"volume": 123.456}


@pytest.mark.parametrize(
    ("body", "medium", "expected"),
    [
        ("78563412 0A 00 E97E 01000000 35010000", 7, {"volume": 0.001, "volume_storage_1": 0.135}),
        ("78563412 0A 00 0569 31650000 69000000", 4, {"energy": 6531, "volume": 0.069}),
        ("78563412 0A 01 0E57 10000000 10000000", 4, {"energy": 0.016, "power": 16_000}),
        ("78563412 0A 00 1D72 36000000 10000000", 4, {"power": 10, "flow": 0.01}),
        ("78563412 0A 00 38B9 00150200 10000000", 8, {"temperature": 21.5, "hca": 10}),
        (
            "78563412 0A 02 EC7F 12000000 07000000",
            7,
            {"volume_storage_1": 12, "number_storage_1": 7},
        ),
        ("12345678 0A 00 69E9 00000001 00000135", 7, {"volume": 0.001, "volume_no_2": 0.135}),
    ],
)
def test_the_fixed_structure(body, medium, expected):
    telegram = decode(body, "", "73")
    assert (telegram.id, telegram.address.medium, telegram.status) == ("12345678", medium, 0)
    assert values(telegram) == expected


@pytest.mark.parametrize(
    ("status", "flags"),
    [
        ("00", set()),
        ("01", {"busy"}),
        ("02", {"problem", "application_error"}),
        ("03", {"problem", "alarm"}),
        ("04", {"power_low"}),
        ("08", {"problem", "permanent_error"}),
        ("10", {"problem", "temporary_error"}),
        ("E0", set()),
    ],
)
def test_the_status_byte(status, flags):
    assert {name for name, is_set in decode("", header(status)).flags.items() if is_set} == flags


@pytest.mark.parametrize(
    ("body", "code", "words", "address"),
    [
        ("70", 0, "code 0", None),
        ("70 08", 8, "busy", None),
        ("6E 2A000000 09", 9, "too often", None),
        (f"6F {HEADER} 02", 2, "too long", ADDRESS),
    ],
)
def test_application_errors(body, code, words, address):
    with pytest.raises(ApplicationError, match=words) as caught:
        Decoder().decode(frame(f"08 01 {body}"))
    assert (caught.value.code, caught.value.address) == (code, address)


def test_security_mode_5():
    vector = bytes.fromhex("4304 78563412 01 07" + "2A" * 8)
    plain = bytes.fromhex(f"2F2F {VOLUME}" + "2F" * 8)
    records = Cipher(algorithms.AES(KEY), modes.CBC(vector)).encryptor().update(plain).hex()
    head = header(signature="1005")
    assert values(decode(records + "01 2B 07", head, key=KEY)) == {"volume": 123.456, "power": 7}
    with pytest.raises(MissingKeyError):
        decode(records, head)
    with pytest.raises(WrongKeyError):
        decode(records, head, key=bytes(16))


@pytest.mark.parametrize("mode", [2, 3, 7, 8, 9, 10, 13])
def test_ciphertext_of_other_modes_is_never_read_as_records(mode):
    with pytest.raises(UnsupportedError, match=f"mode {mode} ") as caught:
        decode(VOLUME + "2F" * 10, header(signature=f"10{mode:02X}"), key=KEY)
    assert caught.value.address == ADDRESS


def test_an_outline():
    assert outline(reply(f"{VOLUME} 01 2B 07 1F")) == (ADDRESS, True, ("0413", "012B"))
    assert outline(reply("00" * 16, header(signature="1005"))) == (ADDRESS, False, ())
    assert outline(b"\xe5") == (None, False, ())
