"""A name is shown as it was typed, never as a link, an image or HTML."""

from tests.simulator.wired import CMi1020

from .commands.helpers import E350

TYPED = "![a](b) <img> *c* `d`\n# e"
SHOWN = r"\!\[a\](b) \<img\> \*c\* \`d\` \# e"


async def test_a_name_stays_text_in_dialogs_and_repairs(home, install):
    meter = CMi1020()
    entry, _ = await install(meter)
    home.hass.config_entries.async_update_subentry(entry, home.subentry(entry, E350), title=TYPED)
    meter.error_flags = 1 << 23
    await home.clock.until(home.issues)

    assert home.issues()["sign_on_refused"].translation_placeholders["name"] == SHOWN
    for steps in ([], ["sign_on"], ["replace"]):
        dialog = await home.reconfigure_meter(entry, TYPED, *steps)
        assert dialog.step["description_placeholders"]["name"] == SHOWN
