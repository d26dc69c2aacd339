"""From "Add integration" to a filled energy dashboard, in a browser against the newest release."""

import asyncio
import re

import pytest
from playwright.async_api import expect

from .browser import logged_in
from .checks import check_log, monthly_use
from .client import POLL_INTERVAL
from .running import running_demo
from .wired import MONTHLY_WATER, STORED_MONTHS, spare_bus

METER = "Electricity meter 28034177"
GRID, WATER = "sensor.electricity_meter_28034177", "sensor.water_meter_61480352_volume"
MOST_CLICKS = 10
COUNT_CLICKS = "addEventListener('pointerdown', () => sessionStorage.clicks++, true)"


@pytest.mark.browser
@pytest.mark.timeout(1200)
@pytest.mark.usefixtures("_demo_environment")
async def test_a_new_user_s_way(tmp_path):
    async with (
        spare_bus() as url,
        running_demo(tmp_path, links=[]) as demo,
        logged_in(demo.client.url) as page,
    ):
        await page.add_init_script(COUNT_CLICKS)
        await page.goto("/config/integrations/dashboard")
        await page.evaluate("sessionStorage.clicks = 0")

        await add_bus(page, url)
        await see_the_power(page)
        await see_past_months(page, demo.client)
        assert 0 < int(await page.evaluate("sessionStorage.clicks")) <= MOST_CLICKS

        await check_sources(demo.client)
        await disconnect(page, demo.client)
    check_log(demo.log)


async def add_bus(page, url):
    """What is typed ends with Enter. Nothing is ticked or unticked."""
    await page.get_by_role("button", name="Add integration").click()
    search = page.locator("dialog-add-integration").get_by_role("textbox")
    await search.fill("M-Bus")
    await expect(page.locator("ha-integration-list-item").first).to_contain_text("M-Bus")
    await search.press("Enter")
    await page.get_by_text("Wired M-Bus", exact=True).click()
    await page.get_by_role("button", name="Port").click()
    await page.get_by_role("option", name="Enter manually").click()
    await page.get_by_role("textbox", name="Port").fill(url)
    await page.keyboard.press("Enter")

    await expect(page.get_by_role("checkbox", name=METER)).to_be_checked()
    await page.get_by_role("button", name="Submit").click()
    await page.get_by_text("Import past months").wait_for()
    await page.get_by_role("button", name="Submit").click()
    await page.get_by_role("link", name=METER).wait_for()


async def see_the_power(page):
    await page.get_by_role("link", name="Open the energy dashboard").click()
    badge = page.locator("hui-power-total-badge")
    await expect(badge).to_contain_text(re.compile(r"[1-9][\d.,]*\sk?W"))


async def see_past_months(page, client):
    while not (months := await monthly_use(client, WATER)):  # noqa: ASYNC110 - Nothing tells.
        await asyncio.sleep(POLL_INTERVAL)
    assert months[: STORED_MONTHS - 1] == pytest.approx([MONTHLY_WATER] * (STORED_MONTHS - 1))

    await page.get_by_role("tab", name="Water").click()
    await page.locator("hui-energy-period-selector .date-range").click()
    await page.locator("ha-list-item-button").filter(has_text="Last 12 months").click()
    total = page.locator("hui-energy-water-graph-card hui-energy-graph-chip")
    await expect(total).to_contain_text(re.compile(r"\b(99|10\d)(\.\d+)?\sm³"))


async def check_sources(client):
    sources = (await client.command("energy/get_prefs"))["energy_sources"]
    by_type = {source["type"]: source for source in sources}
    assert by_type.keys() == {"grid", "water", "gas"}
    assert by_type["grid"]["stat_energy_from"] == f"{GRID}_energy_import"
    assert by_type["grid"]["stat_energy_to"] == f"{GRID}_energy_export"
    found = (await client.command("energy/validate"))["energy_sources"]
    # The recorder makes its first statistics after five minutes.
    assert {issue["type"] for issues in found for issue in issues} <= {"statistics_not_defined"}


async def disconnect(page, client):
    await page.goto("/config/integrations/integration/mbus")
    await page.locator("ha-list-item-button").filter(has_text=METER).last.click()
    await page.get_by_role("switch", name="Disconnector").first.click(force=True)
    await client.wait_for_entity("switch.*28034177_disconnector", state="off")
    await client.wait_for_entity(f"{GRID}_power", state="0")
