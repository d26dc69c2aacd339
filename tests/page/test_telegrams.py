"""The feed of one's own telegrams, by radio. The other links have a file each."""

import pytest

from tests.connections.wireless.conftest import TITLE
from tests.simulator.radio import KEY, Transmitter
from tests.simulator.wired import bcd, integer, text
from tests.texts import check_message

OTHER_KEY = b"Sixteen letters!"


async def test_each_record_has_its_bytes_meaning_and_value(radio, browser):
    records = [bcd("0C 13", 123456), bcd("4C 13", 1000), integer("07 FD 3A", 2**62 + 1)]
    meter = await radio.add(Transmitter(records=records, key=KEY), KEY)
    await browser.subscribe("telegrams")
    assert len(await browser.rows("telegrams")) == 1  # The last one.

    await radio.send(sent := meter.telegram(), Transmitter("99999999"))
    [shown] = await browser.rows("telegrams")
    assert (shown["name"], shown["link"], shown["refusal"]) == (TITLE, "wireless", None)
    assert (shown["frames"], shown["size"]) == ([sent.hex(" ").upper()], len(sent))
    assert shown["reading"] == {"value": 123.456, "unit": "m³", "decimals": 3}
    assert [list(record.values()) for record in shown["records"]] == [
        ["Volume", "0C 13", "56 34 12 00", 123.456, "m³", 3],
        ["Volume stored 1", "4C 13", "00 10 00 00", 1, "m³", 3],
        ["Number", "07 FD 3A", "01 00 00 00 00 00 00 40", "4611686018427387905", None, 0],
    ]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"key": OTHER_KEY}, "key_wrong"),
        ({"key": None}, "telegram_not_encrypted"),
        ({"counter": 3}, "telegram_replayed"),
    ],
)
async def test_a_refused_telegram_says_why(radio, browser, change, cause):
    meter = await radio.add(Transmitter(key=KEY, mode=7, counter=100), KEY)
    vars(meter).update(change)
    await radio.send(meter)
    await browser.subscribe("telegrams")
    [shown] = await browser.rows("telegrams")
    assert (shown["refusal"]["cause"], shown["records"]) == (cause, [])
    check_message(("exceptions", cause, "message"), shown["refusal"]["details"])


@pytest.mark.parametrize("is_refused", [False, True])
@pytest.mark.parametrize(
    ("record", "secret"),
    [
        (b"\x0d\x7c\x03yek\x10" + OTHER_KEY, OTHER_KEY),
        (b"\x0d\xfd\x16\x10" + OTHER_KEY, OTHER_KEY),
        (b"\x0f" + KEY[::-1], KEY),
        (text("0D 79", KEY.hex()), KEY.hex().encode()),
    ],
    ids=["labelled", "password", "own in the maker's data", "own as text"],
)
async def test_no_key_reaches_the_browser(radio, browser, record, secret, is_refused):
    meter = await radio.add(Transmitter(key=KEY), KEY)
    await browser.subscribe("telegrams")
    meter.records.append(record)
    meter.key = None if is_refused else KEY
    await radio.send(meter)
    shown = (await browser.rows("telegrams"))[-1]
    assert (bool(shown["refusal"]), shown["frames"]) == (is_refused, None)
    received = browser.received.lower().replace(" ", "")
    for each in (secret, secret[::-1]):
        assert each.hex() not in received
        assert each.decode().lower().replace(" ", "") not in received


async def test_a_talkative_meter_hides_no_other(radio, browser):
    loud, quiet = await radio.add(Transmitter()), await radio.add(Transmitter("20000002"))
    await browser.subscribe("telegrams")
    await browser.events()
    for loud.volume in range(200, 218):
        assert radio.stick.hear(loud.telegram(), -70)
    await radio.send(quiet)
    readings = [row["reading"]["value"] for row in await browser.rows("telegrams")]
    assert readings == [208, 123.456, *range(209, 218)]
