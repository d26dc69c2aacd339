"""The page in Chromium, against the newest release. One Home Assistant serves all the steps."""

import asyncio
import re

import pytest
from playwright.async_api import expect

from tests.bench.crowd import transmit
from tests.clock import eventually
from tests.demo.browser import TIMEOUT, logged_in
from tests.demo.checks import check_log
from tests.demo.running import running_demo
from tests.simulator.lines import PtyLine
from tests.simulator.radio import KEY, Transmitter, neighbours
from tests.simulator.sticks import Im871a
from tests.simulator.wired import bcd, text

MARKUP = "<img src=x onerror=alert(1)>"
NEIGHBOURS = 150
TITLE = "Water meter 20000001"
# Ends the frontend's websocket, as a restart or a lost network does.
HANG_UP = "document.querySelector('home-assistant').hass.connection.socket.close()"


class Wire:
    """All that passes between the browser and anything else."""

    def __init__(self, page):
        self.sent, self.received, self.addresses, self.errors = [], [], [], []
        page.on("request", lambda request: self.addresses.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("websocket", self._tap)

    def _tap(self, socket):
        socket.on("framesent", lambda frame: self.sent.append(frame))
        socket.on("framereceived", lambda frame: self.received.append(frame))


@pytest.mark.browser
@pytest.mark.timeout(1200)
@pytest.mark.usefixtures("_demo_environment")
async def test_the_live_page(tmp_path):
    expect.set_options(timeout=TIMEOUT)
    own = Transmitter(key=KEY, records=[bcd("0C 13", 1158000), text("0D 79", MARKUP)])
    async with (
        running_demo(tmp_path, links=["wired", "lorawan"]) as demo,
        PtyLine(tmp_path / "ttyRADIO") as line,
        logged_in(demo.client.url) as page,
        asyncio.TaskGroup() as tasks,
    ):
        air = tasks.create_task(transmit(Im871a(line), [own, *neighbours(NEIGHBOURS)], rate=50))
        await demo.client.add_connection("wireless", {"device": line.url})
        await demo.client.add_connection("wireless", {"other_source": True}, "wireless_none")
        wire = Wire(page)
        await page.goto("/mbus")

        await search_and_sort(page)
        await add(page)
        await read_telegrams(page, own)
        await use_a_phone(page)
        await lose_the_connection(page, own)
        await change_the_language(page, demo.client)
        await leave(page, wire)
        air.cancel()
    assert KEY.hex() not in "".join(wire.received).lower().replace(" ", "")
    assert [each for each in wire.addresses if not each.startswith(demo.client.url)] == []
    assert [each for each in wire.errors if "/mbus_page/" in each] == []
    check_log(demo.log)


async def search_and_sort(page):
    rows, count = page.locator(".row.heard"), NEIGHBOURS + 1
    await expect(page.locator("span.count")).to_have_text(f"{count} of {count}")
    assert await rows.count() < 40
    await page.get_by_role("button", name="Number").click()
    await expect(rows.first).to_contain_text("20000001")
    await page.get_by_role("button", name="Number").click()
    await page.locator("mbus-long-list").first.evaluate("list => list.scrollTo(0, 1e6)")
    await expect(rows.last).to_contain_text("20000001")

    for typed in ("8 ABC00 2000 0001", "C20UA000001", "abc 2000-0001"):
        await page.get_by_role("searchbox").fill(typed)
        await expect(rows).to_have_count(1)
    await expect(rows).to_contain_text(re.compile("Water meter.*ABC.*Key needed.*dBm"))
    await expect(rows.locator("polyline")).to_have_attribute("points", re.compile(r"(\S+ ){2}"))


async def add(page):
    await page.get_by_role("button", name="Add").click()
    await page.locator("dialog-pick-config-entry ha-list-item-button", has_text="iM871A").click()
    await expect(page.locator("ha-input-chip")).to_contain_text(TITLE)
    await page.get_by_role("button", name="Submit").click()
    await page.locator("input[name=key]").fill(KEY.hex())
    await page.keyboard.press("Enter")
    await page.locator("input[name=key]").wait_for(state="detached")
    await page.get_by_role("button", name="Submit").click()
    await page.locator("step-flow-create-entry, step-flow-abort").wait_for(state="attached")

    await page.goto("/mbus")
    await page.get_by_role("searchbox").fill("20000001")
    await expect(page.locator(".row.heard")).to_contain_text("1158.000 m³")
    await expect(page.get_by_role("link", name="Open")).to_be_visible()


async def read_telegrams(page, own):
    await page.get_by_role("tab", name="Telegrams").click()
    rows, details = page.locator(".row.telegram"), page.locator("mbus-telegram-details")
    for link in ("Wired M-Bus", "LoRaWAN", "Wireless M-Bus"):
        await page.get_by_role("searchbox").fill(link)
        await expect(rows.first).to_contain_text(link)
    await rows.first.click()
    await expect(details.locator("td")).to_contain_text(
        ["Volume", "0C 13 00 80 15 01", "1158.000 m³", MARKUP]
    )
    await expect(details.locator("img")).to_have_count(0)

    own.key = bytes(16)
    await rows.filter(has_text="Refused").first.click()
    await expect(details.locator(".alert")).to_contain_text("does not fit")
    own.key = KEY


async def use_a_phone(page):
    await page.set_viewport_size({"width": 360, "height": 740})
    await page.get_by_role("button", name="Close").click()
    await expect(page.locator("mbus-telegram-details")).to_be_hidden()
    await page.get_by_role("tab", name="Heard meters").click()
    await page.get_by_role("searchbox").fill("")
    await page.get_by_label("Sort by").select_option("Number")
    await expect(page.locator(".row.heard").first).to_contain_text("20000001")
    await expect(page.get_by_role("button", name="Add").first).to_be_in_viewport(ratio=1)
    await page.set_viewport_size({"width": 1280, "height": 900})


async def lose_the_connection(page, own):
    await page.evaluate(HANG_UP)
    own.records[0] = bcd("0C 13", 1158010)
    await expect(page.locator(".row.heard").first).to_contain_text("1158.010 m³")


async def change_the_language(page, client):
    await client.command("frontend/set_user_data", key="language", value={"language": "de"})
    await page.reload()
    await page.get_by_role("searchbox").fill("20000001")
    await expect(page.locator(".row.heard")).to_contain_text(re.compile("Wasser.*1158,010 m³"))


async def leave(page, wire):
    def ended():
        return sum("unsubscribe_events" in frame for frame in wire.sent)

    before = ended()
    await page.locator("ha-sidebar [href='/history']").click()
    await eventually(lambda: ended() >= before + 2, TIMEOUT / 1000)
    await asyncio.sleep(2)
    since = len(wire.received)
    await asyncio.sleep(3)
    assert not re.search('"(meters|telegrams)":', "".join(wire.received[since:]))
