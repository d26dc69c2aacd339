"""Keys from KEM, text and CSV files, uploaded as the browser does it."""

import random
from uuid import UUID
from zipfile import ZIP_BZIP2

import pytest
from aiohttp import FormData

from custom_components.mbus.connections.wireless.key_files import KeyFile
from tests.meters import own_layouts
from tests.simulator.radio import KamstrupWater, Transmitter, neighbours

from .conftest import VOLUME
from .forms import shown
from .moving import kem, order, zipped

KEY, OTHER_KEY = bytes.fromhex("0A1B2C3D4E5F60718293A4B5C6D7E8F9"), bytes(range(16, 32))
HEX = KEY.hex().upper()
FROM_FILE = {"key_file": True}
KAMSTRUP = "sensor.water_meter_76348799_volume"
DEVICES = f"""<?xml version="1.0" encoding="utf-8"?>
<Devices xmlns="urn:example"><Device><DeviceId><SerialNumber>76348799</SerialNumber></DeviceId>
<Keys><Key Type="GPK1"><Value>{OTHER_KEY.hex()}</Value></Key>
<Key><Type>DEK</Type><Value>{HEX}</Value></Key>
</Keys></Device></Devices>"""


@pytest.fixture
async def upload(radio, hass_client):
    client = await hass_client()

    async def upload(content):
        form = FormData()
        form.add_field(
            "file", content.encode() if isinstance(content, str) else content, filename="keys"
        )
        return {
            "file": (await (await client.post("/api/file_upload", data=form)).json())["file_id"]
        }

    return upload


async def test_a_list_s_keys_are_tried_on_the_meters_heard_and_no_copy_stays(
    home, radio, upload, caplog
):
    await radio.send(
        *neighbours(30), Transmitter(key=KEY), Transmitter("20000002", key=OTHER_KEY, mode=7)
    )
    file = await upload(f"Keys\r\nbath;{OTHER_KEY.hex()}\r\nkitchen;{HEX}\r\n")
    dialog = await home.add_meter(radio.entry, FROM_FILE, file)
    assert sorted(shown(dialog)["meter"]) == ["ABC-20000001-07", "ABC-20000002-07"]
    assert "Water meter 20000001 · ABC · 123.456 m³ · -70 dBm" in dialog.labels("meter")
    await dialog.answer(shown(dialog))
    assert home.state(VOLUME) == home.state("sensor.water_meter_20000002_volume") == "123.456"
    assert not list(home.hass.data["file_upload"].temp_dir.iterdir())
    assert KEY.hex() not in caplog.text.lower()
    assert (await home.add_meter(radio.entry, FROM_FILE, file)).error == "file_gone"


@pytest.mark.parametrize(
    "content",
    [
        kem(order(("76348799", "1", KEY)), "Sécret"),
        kem(order(("1", "76348799", KEY)), "Sécret"),
        zipped(readme=b"Hello", keys=kem(DEVICES, "Sécret")),
    ],
    ids=["serial", "meter number", "zipped devices"],
)
async def test_a_kem_file_is_opened_with_its_password(home, radio, upload, content):
    await radio.send(KamstrupWater(key=KEY))
    dialog = await home.add_meter(radio.entry, FROM_FILE, await upload(content), {"password": "x"})
    assert dialog.error == "file_password_wrong"
    await dialog.answer({"password": "Sécret "})
    assert shown(dialog)["meter"] == ["KAM-76348799-16"]
    await dialog.answer(shown(dialog))
    assert home.state(KAMSTRUP) == "6.408"


@pytest.mark.parametrize("is_heard_meanwhile", [False, True])
async def test_a_kem_file_s_meter_can_be_added_before_it_is_heard(
    home, radio, upload, is_heard_meanwhile
):
    password = "longer than sixteen bytes"
    file = await upload(kem(DEVICES, password))
    dialog = await home.add_meter(radio.entry, FROM_FILE, file, {"password": password})
    assert dialog.labels("meter") == ["Meter 76348799 · not heard yet"]
    await radio.send(*[KamstrupWater(key=KEY)] * is_heard_meanwhile)
    await dialog.answer(shown(dialog))
    await radio.send(KamstrupWater(key=KEY))
    assert home.state(KAMSTRUP) == "6.408"


async def test_the_key_step_takes_a_file_for_heard_and_unheard_meters(home, radio, upload):
    await radio.send(Transmitter(key=KEY))
    dialog = await home.add_meter(radio.entry, {"meter": ["20000001", "76348799"]}, FROM_FILE, {})
    assert dialog.step["step_id"] == "key"
    await dialog.answer(FROM_FILE, await upload(f"{HEX}\n8KAM0076348799,{OTHER_KEY.hex()}"))
    await radio.send(KamstrupWater(key=OTHER_KEY))
    assert (home.state(VOLUME), home.state(KAMSTRUP)) == ("123.456", "6.408")


async def test_an_added_meter_gets_its_key_and_a_working_key_stays(home, radio, upload):
    await radio.send(Transmitter(key=KEY))
    await home.add_meter(radio.entry, {"meter": "20000001"}, {})
    await home.add_meter(radio.entry, {"meter": "76348799"}, {"key": OTHER_KEY.hex()})
    dialog = await home.add_meter(radio.entry, FROM_FILE, await upload(f"76348799 {HEX}"))
    assert dialog.step["description_placeholders"] == {"meters": "Water meter 20000001"}
    await radio.send(KamstrupWater(key=OTHER_KEY))
    assert (home.state(VOLUME), home.state(KAMSTRUP)) == ("123.456", "6.408")


async def test_a_short_key_is_not_guessed_among_many(home, radio, upload):
    await radio.send(own_layouts.izar(seed=0x11223344 ^ 0x55667788))
    chance = random.Random(1)
    others = "".join(f"{chance.randbytes(8).hex()}\n" for _ in range(2000))
    dialog = await home.add_meter(radio.entry, FROM_FILE, await upload(others))
    assert dialog.error == "file_opens_nothing"
    await dialog.answer(await upload(f"{others}40000001;1122334455667788"))
    await dialog.answer(shown(dialog))
    assert home.state("sensor.water_meter_40000001_volume") == "16.76"


async def test_a_file_that_cannot_be_used_is_refused_with_its_cause(home, radio, upload):
    await radio.send(Transmitter(key=KEY))
    dialog = await home.add_meter(radio.entry, FROM_FILE)
    for content, cause in (
        (HEX[1:], "file_without_keys"),
        (random.Random(1).randbytes(5000), "file_without_keys"),
        (OTHER_KEY.hex(), "file_opens_nothing"),
        (HEX.ljust(2 * 1024**2 + 1), "file_too_large"),
        (zipped(keys=HEX.ljust(2 * 1024**2 + 1)), "file_too_large"),
        (zipped(keys=HEX)[:-9], "file_zip_unreadable"),
        (zipped(ZIP_BZIP2, keys=HEX), "file_zip_unreadable"),
        ("\n".join(f"{number:032}" for number in range(5001)), "file_too_many_keys"),
        (kem(DEVICES, "x").replace(b"Value>", b"Value>?", 1), "file_damaged"),
    ):
        assert (await dialog.answer(await upload(content))).error == cause


@pytest.mark.parametrize(
    "saved",
    [
        *(f"Zähler 20000001\t{HEX}".encode(each) for each in ("utf-8-sig", "cp1252", "utf-16")),
        *(f"20000001 {KEY.hex(mark, size)}".encode() for mark in " -:" for size in (1, 2, 4, 8)),
        f'"20000001","{HEX}"\r'.encode(),
        f'20000001;"Under\r\nthe sink";{HEX}'.encode(),
        f"20000001;'{HEX};2026".encode(),
        f"20000001 key=0x{HEX}".encode(),
        f"20000001 {UUID(bytes=KEY)}".encode(),
        ("20000001 {" + ", ".join(f"0x{byte:02X}" for byte in KEY) + "}").encode(),
        zipped(sharedStrings=f"<sst><si><t>20000001</t></si><si><t>{HEX}</t></si></sst>"),
        order(("20000001", "", KEY)).encode(),
    ],
)
def test_a_key_is_found_however_it_is_written(saved):
    assert any(each.key == KEY and "20000001" in each.numbers for each in KeyFile(saved).read())


async def test_a_meter_that_waits_for_its_key_gets_it_also_after_a_restart(home, radio, upload):
    await radio.send(meter := Transmitter(key=KEY))
    await home.add_meter(radio.entry, {"meter": meter.id}, {})
    await radio.add(clear := Transmitter("20000002"))
    await home.restart(radio.entry)
    file = await upload(f"{meter.id};{HEX}\n{clear.id};{OTHER_KEY.hex()}")
    assert (await home.add_meter(radio.entry, FROM_FILE, file)).step["reason"] == "keys_stored"
    assert [each.data["key"] for each in radio.entry.subentries.values()] == [HEX, None]
