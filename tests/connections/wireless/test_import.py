"""Taking over the meter files of wmbusmeters."""

import pytest

from custom_components.mbus.connections.wireless.meter_files import FiledMeter, read_meter_files
from tests.kit import Dialog
from tests.meters import own_layouts
from tests.simulator.radio import KEY, KamstrupWater, Transmitter, link_address

from .conftest import VOLUME
from .moving import file_meters

pytestmark = pytest.mark.usefixtures("own_folder")

IMPORT = "import_wmbusmeters"
HEX = KEY.hex().upper()
FILE = f"name=Kök\ndriver=multical21\nid=76348799\nkey={HEX}\n"


def left_out(dialog):
    return dialog.step["description_placeholders"]["left_out"].splitlines()[2:]


async def test_the_first_set_up_offers_the_files_and_only_reads_them(home):
    folder = file_meters(home, FILE, "name=Garden\nid=20000001\nkey=NOKEY\n")
    before = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}
    done = (await home.add_integration("wireless", {}, "wireless_none")).step
    manager = home.hass.config_entries.subentries
    dialog = Dialog(home, manager, await manager.async_configure(done["next_flow"][1]))
    await dialog.answer(IMPORT)
    assert dialog.labels("meter")[0].startswith("Kök: Meter 76348799")
    await dialog.answer({})
    for meter in (KamstrupWater(), Transmitter()):
        await home.call("mbus.receive", telegram=meter.telegram().hex())
    await home.settle()
    assert home.state("sensor.kok_volume") == "6.408"
    assert home.state("sensor.garden_volume") == "123.456"
    assert before == {
        path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()
    }


async def test_the_menu_is_there_only_with_files_and_leads_to_the_list_too(home, radio):
    folder = file_meters(home)
    (folder / ".meter-0001.swp").write_text(FILE)
    assert (await home.add_meter(radio.entry)).step["step_id"] == "pick"
    file_meters(home, FILE)
    await radio.send(Transmitter())
    await home.add_meter(radio.entry, "pick", {"meter": "20000001"})
    assert home.state(VOLUME) == "123.456"


async def test_each_meter_that_is_left_out_is_named_with_its_cause(home, radio):
    await radio.add(Transmitter())
    await radio.send(
        Transmitter("20000002", key=KEY), *(Transmitter("3" * 8, m) for m in ("ABC", "XYZ"))
    )
    file_meters(
        home,
        FILE,
        FILE.replace("Kök", "*Copy*"),
        "id=20000001",
        f"id=20000002\nkey={'1' * 32}",
        f"id=20000003\nkey={HEX[1:]}",
        "id=33333333",
        "id=1234*,!12345678",
        "id=12345678\ndriver=piigth:MAIN:mbus",
        "id=p0",
        "id=kitchen",
        "# id=12345678",
        "id=12345678\nid=12345679",
        "#" * 70_000,
    )
    dialog = await home.add_meter(radio.entry, IMPORT)
    assert left_out(dialog) == [
        r"- \*Copy\* (meter-0002): an earlier file has the same meter",
        "- meter-0003: it has been added already",
        "- meter-0004: its key does not open the meter's telegrams",
        "- meter-0005: its key is not 32 hex digits",
        "- meter-0006: several meters that are heard have this number, "
        "so choose yours from the list",
        "- meter-0007: its id has a star, so choose the meters from the list",
        "- meter-0008: it is a wired meter, which needs a wired connection",
        "- meter-0009: it is a wired meter, which needs a wired connection",
        "- meter-0010: its id is no meter number",
        "- meter-0011: it has no line with an id",
        "- meter-0012: it has two different names, ids or keys",
        "- meter-0013: it is too large for a meter file",
    ]
    assert (await dialog.answer({"meter": []})).error == "nothing_ticked"
    await dialog.answer({})
    assert len(radio.entry.subentries) == 2
    dialog = await home.add_meter(radio.entry, IMPORT)
    assert dialog.step["reason"] == "nothing_to_import"
    assert left_out(dialog)[0] == "- Kök (meter-0001): it has been added already"


async def test_ids_and_keys_in_all_their_forms_give_readings(home, radio):
    izar = own_layouts.izar(address=link_address("SAP", "21242472", 0, 0))
    file_meters(
        home,
        "name=Flat #2\nid=20000001, 2000000a\nkey=",
        'name=Ending\nid=20000003.M=ABC.V=01.T=07\nkey=""',
        f"name=Long\nid=2000000443040107\nkey={'0' * 32}",
        "name=Izar\nid=21242472",
    )
    await home.add_meter(radio.entry, IMPORT, {})
    await radio.send(izar, *(Transmitter(f"2000000{last}") for last in "1A34"))
    names = ("flat_2_20000001", "flat_2_2000000a", "ending", "long")
    assert {home.state(f"sensor.{name}_volume") for name in names} == {"123.456"}
    assert home.state("sensor.izar_volume") == "16.76"


@pytest.mark.parametrize(
    "saved",
    [
        *(
            FILE.encode(each)
            for each in ("utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be")
        ),
        *(FILE.replace("\n", end).encode() for end in ("\r\n", "\r", " \t\n\n", " # so\n")),
        FILE.replace("=", " = ").encode(),
        FILE.replace("=", "\xa0=\xa0").encode(),
        FILE.replace("ö", "o\u0308").encode(),
        FILE.replace("=", '="').replace("\n", '"\n').encode(),
        FILE.replace("id=", "ID=\u200b").encode(),
        f"# id=11111111\n; old\n\n{FILE}{FILE}\x1a".encode(),
    ],
)
async def test_a_file_is_read_however_it_was_saved(home, saved):
    meter = FiledMeter("Kök (meter-0001)", "Kök", "76348799", HEX)
    assert read_meter_files(file_meters(home, saved)) == [meter]


async def test_a_name_keeps_its_joined_emoji(home):
    name = "Lab 👩\u200d🔬"
    [meter] = read_meter_files(file_meters(home, FILE.replace("Kök", name)))
    assert meter.name == name


async def test_the_number_of_meters_is_limited(home, radio):
    file_meters(home, *(f"id={number}" for number in range(1, 503)))
    dialog = await home.add_meter(radio.entry, IMPORT)
    assert len(dialog.labels("meter")) == 500
    assert left_out(dialog) == [
        "- meter-0501: it and all after it are more than can be added at once"
    ]
