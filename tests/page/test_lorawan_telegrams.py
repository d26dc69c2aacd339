import pytest

from tests.connections.lorawan.conftest import install, stack  # noqa: F401
from tests.simulator.lorawan import CMi4110
from tests.texts import check_message


async def test_an_uplink_is_shown(install, browser):  # noqa: F811
    site = await install(CMi4110())
    await browser.subscribe("telegrams")
    await site.transmit()
    [shown] = await browser.rows("telegrams")
    assert (shown["link"], shown["reading"]["value"]) == ("lorawan", 12345)


@pytest.mark.parametrize(
    ("port", "text"),
    [
        (2, ("exceptions", "telegram_unsupported", "message")),
        (85, ("issues", "message_on_other_port", "description")),
    ],
)
async def test_an_unreadable_one_says_why(install, browser, port, text):  # noqa: F811
    site = await install(module := CMi4110())
    await site.transmit()
    await site.uplink(module, b"\xee\x01", port=port)
    await browser.subscribe("telegrams")
    [shown] = await browser.rows("telegrams")
    assert shown["refusal"]["cause"] == text[1]
    check_message(text, shown["refusal"]["details"])
