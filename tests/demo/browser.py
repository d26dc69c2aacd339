"""Home Assistant's web page in the system's Chromium."""

import shutil
from contextlib import asynccontextmanager

from playwright.async_api import async_playwright, expect

from .server import PASSWORD, USERNAME

TIMEOUT = 90_000  # Milliseconds. A scan and a loaded machine both take their time.


@asynccontextmanager
async def logged_in(url, **options):
    """A page on which the owner has logged in."""
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = await browser.new_page(
            base_url=url,
            **{"viewport": {"width": 1280, "height": 900}, "locale": "en-GB", **options},
        )
        page.set_default_timeout(TIMEOUT)
        expect.set_options(timeout=TIMEOUT)
        await page.goto("/")
        await page.locator("input[name=username]").fill(USERNAME)
        await page.locator("input[name=password]").fill(PASSWORD)
        await page.keyboard.press("Enter")
        await page.locator("home-assistant-main").wait_for(state="attached")
        yield page
        await browser.close()
