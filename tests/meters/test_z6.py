"""The Z6, against section 8 of its data protocol."""

import pytest

from custom_components.mbus.decoder import Decoder
from tests.protocol.replies import decode, values

SERIAL, VOLUME = "0C 78 78563412", "0C 13 21436507"


def header(maker="E61E", version="33", medium="03", status="00"):
    return f"78563412 {maker} {version} {medium} 13 {status} 0000"


def test_the_example_with_the_character_that_the_manual_leaves_out():
    telegram = Decoder().decode(
        bytes.fromhex(
            "68 1E 1E 68 08 01 72 78563412 E61E 33 03 13 00 0000"
            "0D 78 06 434241333231 0C 13 21436507 B2 16"
        )
    )
    assert (telegram.model, telegram.identity) == ("Z6", "GWF-12345678-03")
    assert values(telegram) == {"serial_number": "123ABC", "volume": 7654.321}


@pytest.mark.parametrize("medium", ["03", "06", "07"])
@pytest.mark.parametrize(
    ("vif", "volume"),
    [("13", 7654.321), ("14", 76543.21), ("15", 765432.1), ("16", 7654321), ("17", 76543210)],
)
def test_media_and_scales(medium, vif, volume):
    telegram = decode(f"{SERIAL} 0C {vif} 21436507", header(medium=medium))
    assert (telegram.model, telegram.address.medium) == ("Z6", int(medium))
    assert (telegram.value("volume"), telegram.records[1].unit) == (volume, "m³")


@pytest.mark.parametrize(
    ("record", "serial"),
    [
        ("0C 78 78563400", "00345678"),
        ("0E 78 129078563412", "123456789012"),
        ("0D 78 03 373030", "007"),
        ("0D 78 00", ""),
        ("0D 78 BF" + "41" * 191, "A" * 191),
    ],
    ids=["8 digits", "12 digits", "text", "no text", "longest text"],
)
def test_serials(record, serial):
    telegram = decode(record + VOLUME, header())
    assert telegram.model == "Z6"
    assert values(telegram) == {"serial_number": serial, "volume": 7654.321}


@pytest.mark.parametrize(("status", "problem"), [("00", False), ("02", True)])
def test_error_status(status, problem):
    assert decode(SERIAL + VOLUME, header(status=status)).flags == {"problem": problem}


def test_a_dial_that_cannot_be_read_gives_no_volume():
    telegram = decode(f"{SERIAL} 0C 13 21F36507", header(status="02"))
    assert (telegram.model, telegram.value("volume")) == ("Z6", None)


@pytest.mark.parametrize(
    ("records", "head", "model"),
    [
        *((SERIAL + VOLUME, header(maker), "Z6") for maker in ("9315", "4F2E", "A934", "184E")),
        (SERIAL + VOLUME, header(version="32"), "Z6"),
        (SERIAL + VOLUME, header(version="3C"), None),
        (SERIAL + VOLUME, header(maker="4304"), None),
        (SERIAL + VOLUME, header(medium="04"), None),
        (SERIAL + VOLUME + "02 3B 0000", header(), None),
        (SERIAL + "04 13 00000000", header(), None),
    ],
)
def test_recognition(records, head, model):
    assert decode(records, head).model == model
