"""Who gets the page, when it is there, and what it is made of."""

import asyncio
import re

import pytest
from homeassistant.components.frontend import DATA_PANELS

from tests.simulator.radio import Transmitter
from tests.texts import ENGLISH, FOLDER

FILES = {path.name: path.read_text() for path in (FOLDER / "page/www").iterdir()}


async def test_the_page_is_there_until_the_last_connection_is_unloaded(home, radio):
    other = (await home.add_integration("wireless", {}, "wireless_none")).step["result"]
    panels = home.hass.data[DATA_PANELS]
    assert panels["mbus"].require_admin
    await home.unload(radio.entry)
    assert "mbus" in panels
    await home.unload(other)
    assert "mbus" not in panels
    await home.load(radio.entry)
    assert "mbus" in panels


async def test_its_files_are_served(home, radio, hass_client):
    address = home.hass.data[DATA_PANELS]["mbus"].config["_panel_custom"]["module_url"]
    response = await (await hass_client()).get(address)
    assert await response.text() == FILES["page.js"]


@pytest.mark.parametrize(
    ("command", "fields"),
    [
        ("mbus/subscribe", {"feed": "heard"}),
        ("mbus/subscribe", {"feed": "telegrams"}),
        ("mbus/preselect", {"identity": "ABC-20000001-07"}),
    ],
)
async def test_it_is_only_for_administrators(connect, hass_read_only_access_token, command, fields):
    guest = await connect(hass_read_only_access_token)
    assert (await guest.ask(command, **fields))["error"]["code"] == "unauthorized"


@pytest.mark.parametrize("feed", ["heard", "telegrams"])
@pytest.mark.parametrize("way", ["unsubscribe", "disconnect"])
async def test_nothing_runs_for_a_closed_page(home, radio, browser, feed, way):
    def running():
        tasks = [task for task in asyncio.all_tasks() if task.get_name().startswith("M-Bus page")]
        listeners = home.hass.data.get("dispatcher", {}).get("mbus_traffic", ())
        return len(tasks), len(listeners)

    await radio.add(Transmitter())
    assert running() == (0, 0)
    number = await browser.subscribe(feed)
    await browser.events()
    assert running() == (1, feed == "telegrams")
    if way == "unsubscribe":
        await browser.ask("unsubscribe_events", subscription=number)
    else:
        await browser.socket.close()
    await home.clock.run(1)
    assert running() == (0, 0)


def test_each_of_its_words_has_a_text():
    used = set(re.findall(r"\bpage_\w+", "".join(FILES.values())))
    assert used == {path[1] for path in ENGLISH if path[-1].startswith("page_")}


@pytest.mark.parametrize("name", FILES)
def test_no_file_makes_markup_from_text_or_names_another_host(name):
    source = FILES[name].replace("http://www.w3.org/2000/svg", "")  # A name, never fetched.
    assert not re.search(r"HTML(?!Element)|https?:|@import|url\(|from \"(?!\./)", source)
