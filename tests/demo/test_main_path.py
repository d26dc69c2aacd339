"""From "Add integration" to the energy dashboard, in a browser against the newest release."""

import subprocess

import pytest
from playwright.async_api import expect

from .browser import TIMEOUT, logged_in
from .checks import check_log
from .running import ROOT, running_demo
from .wired import SPARE_BUS

METER = "Electricity meter 28034177"
SENSOR = "sensor.electricity_meter_28034177_energy"


@pytest.fixture
def _demo_environment():
    subprocess.run([ROOT / "scripts/setup", "demo"], check=True)


@pytest.mark.browser
@pytest.mark.timeout(1200)
@pytest.mark.usefixtures("_demo_environment")
async def test_a_new_user_s_way(tmp_path):
    async with running_demo(tmp_path, links=["wired"]) as demo, logged_in(demo.client.url) as page:
        await add_bus(page, demo.lines[0].removeprefix(SPARE_BUS))

        await page.goto("/config/integrations/integration/mbus")
        await page.locator("ha-list-item-button").filter(has_text=METER).last.click()
        await page.get_by_role("switch", name="Disconnector").first.click(force=True)
        await demo.client.wait_for_entity("switch.*28034177_disconnector", state="off")

        await add_grid_connection(page)
        sources = (await demo.client.command("energy/get_prefs"))["energy_sources"]
        assert (sources[-1]["stat_energy_from"], sources[-1]["stat_energy_to"]) == (
            f"{SENSOR}_import",
            f"{SENSOR}_export",
        )
        found = (await demo.client.command("energy/validate"))["energy_sources"]
        # The recorder makes its first statistics after five minutes.
        assert {issue["type"] for issues in found for issue in issues} <= {"statistics_not_defined"}

        await page.goto("/energy/electricity")
        await expect(page.get_by_text("Grid total")).to_be_visible(timeout=TIMEOUT)
    check_log(demo.log)


async def add_bus(page, url):
    await page.goto("/config/integrations/dashboard")
    await page.get_by_role("button", name="Add integration").click()
    await page.locator("dialog-add-integration").get_by_role("textbox").fill("M-Bus")
    await page.locator("ha-integration-list-item").filter(has_text="M-Bus").first.click()
    await page.get_by_text("Wired M-Bus", exact=True).click()
    await page.get_by_role("button", name="Port").click()
    await page.get_by_role("option", name="Enter manually").click()
    await page.get_by_role("textbox", name="Port").fill(url)
    await page.get_by_role("button", name="Submit").click()

    await expect(page.get_by_role("checkbox", name=METER)).to_be_checked(timeout=TIMEOUT)
    await page.get_by_role("button", name="Submit").click()
    await page.get_by_role("button", name="finish").click()


async def add_grid_connection(page):
    await page.goto("/config/energy")
    await page.get_by_text("Add grid connection").click()
    for field, direction in (("imported from", "import"), ("exported to", "export")):
        await page.get_by_role("button", name=f"Energy {field} grid").click()
        search = page.get_by_role("dialog").get_by_placeholder("Search")
        await search.fill(f"{SENSOR}_{direction}")
        await page.get_by_role("option", name=f"Energy {direction} {METER}").click()
        await search.wait_for(state="hidden")
    await page.get_by_role("button", name="Save").click()
    await page.get_by_text(f"{METER} Energy export", exact=True).wait_for()
