"""Moving over from wmbusmeters, in a browser against the newest release."""

import pytest
from playwright.async_api import expect

from tests.simulator.radio import KEY, KamstrupWater, Transmitter

from . import past
from .browser import logged_in
from .checks import check_log
from .running import running_demo

OLD = "sensor.old_water"


@pytest.mark.browser
@pytest.mark.timeout(900)
@pytest.mark.usefixtures("_demo_environment")
async def test_meters_keys_and_history_come_along(tmp_path):
    async with running_demo(tmp_path, links=[]) as demo, logged_in(demo.client.url) as page:
        client = demo.client
        await client.add_connection("wireless", {"other_source": True}, "wireless_none")
        for meter in (Transmitter(), KamstrupWater()):
            telegram = {"telegram": meter.telegram().hex()}
            await client.request("POST", "/api/services/mbus/receive", json=telegram)
        await past.write_total(client, OLD, "m³", 123.4, lambda hour: 0.0125)
        folder = tmp_path / "wmbusmeters/etc/wmbusmeters.d"
        folder.mkdir(parents=True)
        (folder / "meter-0001").write_text("name=Cellar\nid=20000001\n")

        await import_the_meter(page)
        await client.wait_for_entity("sensor.cellar_volume")
        await take_over(page)
        await client.wait_for_entity(OLD, state="123.456")
        await upload_a_key(page)
    check_log(demo.log)
    assert "already in use" not in demo.log.read_text()


async def open_menu(page, button, option):
    await page.goto("/config/integrations/integration/mbus")
    await page.get_by_role("button", name=button).first.click()
    await page.get_by_text(option).click()


async def submit(page, on):
    await page.get_by_text(on).wait_for()
    await page.get_by_role("button", name="Submit").click()


async def import_the_meter(page):
    await open_menu(page, "Add wireless meter", "Take over the meters of wmbusmeters")
    await submit(page, "Cellar: Water meter 20000001")
    await page.get_by_text("Import past months").wait_for()
    await page.get_by_role("checkbox", name="Cellar").first.uncheck(force=True)
    await submit(page, "Import past months")


async def take_over(page):
    await open_menu(page, "Reconfigure meter", "Take over an old sensor's history")
    await page.locator("ha-statistic-picker").click()
    await page.get_by_text(OLD).first.click()
    await submit(page, "The one that counts the same")
    await submit(page, "123.4 m³")


async def upload_a_key(page):
    await open_menu(page, "Add wireless meter", "Choose among the meters")
    await page.get_by_text("Take keys from a file").click(force=True)
    await submit(page, "Take keys from a file")
    file = {"name": "keys.csv", "mimeType": "text/csv", "buffer": KEY.hex().encode()}
    async with page.expect_response("**/api/file_upload"):
        await page.locator("input[type=file]").set_input_files(file)
    await submit(page, "keys.csv")
    await expect(page.get_by_text("Kamstrup · 6.408 m³").first).to_be_visible()
