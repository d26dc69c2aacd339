"""Every text that the code asks for exists in every language, and no other.

The dialogs' texts are checked at each step of every test, by `tests.texts.check_step`.
"""

import ast
import json
import re

import pytest
from homeassistant.helpers import selector
from homeassistant.util.yaml import load_yaml_dict

from custom_components.mbus.meters import PRODUCTS
from custom_components.mbus.protocol import vif
from custom_components.mbus.readings.media import medium_name
from custom_components.mbus.readings.secrets import SECRET_QUANTITIES
from custom_components.mbus.services import ACTIONS
from tests.texts import ENGLISH, FOLDER, flat, placeholders, texts

SERVICES = load_yaml_dict(FOLDER / "services.yaml")
ICONS = json.loads((FOLDER / "icons.json").read_text())
NODES = [node for path in FOLDER.rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))]
CALLS = [node for node in NODES if isinstance(node, ast.Call)]
LANGUAGES = ("en", "da", "de", "pl", "sv")
TABLES = (vif.PRIMARY, vif.FB, vif.FD, vif.FD_SECOND, vif.PLAIN_TEXT)


def keys(*path):
    return {key[len(path)] for key in ENGLISH if key[: len(path)] == path}


def first_arguments(*names):
    """The strings that these are called with."""
    calls = (call for call in CALLS if getattr(call.func, "id", None) in names and call.args)
    return {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}


def keyword_arguments(name):
    values = (word.value for call in CALLS for word in call.keywords if word.arg == name)
    return {value.value for value in values if isinstance(value, ast.Constant)}


def fields_of(action):
    return SERVICES[action.name].get("fields", {})


@pytest.mark.parametrize("language", LANGUAGES[1:])
def test_a_language_has_the_keys_and_placeholders_of_english(language):
    found = {key: placeholders(text) for key, text in texts(language).items()}
    assert found == {key: placeholders(text) for key, text in ENGLISH.items()}


@pytest.mark.parametrize("language", LANGUAGES)
def test_texts_keep_to_what_hassfest_allows(language):
    refused = re.compile(r"^\s|\s$|^$|'\{\w+\}'|<[a-z/]|https?://|\[%key")
    assert [key for key, text in texts(language).items() if refused.search(text)] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_two_entities_of_a_platform_have_one_name(language):
    names = [
        (key[1], text.removesuffix("{detail}"))
        for key, text in texts(language).items()
        if key[0] == "entity" and key[3:] == ("name",)
    ]
    assert {name for name in names if names.count(name) > 1} == set()


def test_every_cause_has_a_message():
    in_forms = {key[-1] for key in ENGLISH if key[-2:-1] == ("error",)}
    assert first_arguments("LinkError", "InputError") <= keys("exceptions") | in_forms
    assert first_arguments("refusal", "CommandError") <= keys("exceptions") | in_forms
    switches = (switch for product in PRODUCTS.values() for switch in product.switches)
    assert {f"switch_{cause}" for each in switches for cause in each.causes} <= keys("exceptions")


def test_every_quantity_flag_and_medium_has_a_name():
    quantities = {meaning.quantity for table in TABLES for meaning in table.values()}
    quantities |= first_arguments("Meaning") | keyword_arguments("quantity")
    shown = {name for name in quantities if not name.startswith(SECRET_QUANTITIES)}
    assert shown - keys("entity", "sensor") == set()
    flags = {flag.name for product in PRODUCTS.values() for flag in product.flags}
    assert flags - keys("entity", "binary_sensor") == set()
    media = {f"medium_{medium_name(code)}" for code in range(256)}
    assert media == {key for key in keys("common") if key.startswith("medium_")}


@pytest.mark.parametrize("action", ACTIONS, ids=lambda action: action.name)
def test_an_action_has_texts_an_icon_and_a_selector_for_each_field(action):
    assert set(fields_of(action)) == set(map(str, action.fields))
    assert ICONS["services"][action.name]["service"].startswith("mdi:")
    wanted = {("name",), ("description",)}
    for name, field in fields_of(action).items():
        wanted |= {("fields", name, "name"), ("fields", name, "description")}
        config = selector.selector(field["selector"]).config
        if key := config.get("translation_key"):
            assert set(config["options"]) == keys("selector", key, "options")
    assert {key[2:] for key in ENGLISH if key[:2] == ("services", action.name)} == wanted


def test_nothing_describes_an_action_or_an_entity_that_does_not_exist():
    names = {action.name for action in ACTIONS}
    assert set(SERVICES) == keys("services") == set(ICONS["services"]) == names
    icons = {key[:3] for key, _ in flat(ICONS) if key[0] == "entity"}
    assert icons <= {key[:3] for key in ENGLISH}


def test_every_key_is_used():
    """Each part of a key's path is a word of the source, or of Home Assistant's format."""
    words = {node.value for node in NODES if isinstance(node, ast.Constant)}
    words |= {word.arg for call in CALLS for word in call.keywords}
    for node in NODES:
        name = node.name if isinstance(node, ast.AsyncFunctionDef) else getattr(node, "id", "")
        words |= {name.removeprefix("async_step_"), name.lower().removeprefix("conf_")}
    for script in FOLDER.rglob("*.js"):
        words |= set(re.findall(r"\bpage_\w+", script.read_text()))
    parts = {part for word in words if isinstance(word, str) for part in word.split("_")}
    own_format = {"config", "config_subentries", "step", "abort", "error", "progress", "common"}
    own_format |= {"menu_options", "menu_option_descriptions", "data_description", "sections"}
    own_format |= {"description", "initiate_flow", "entry_type", "entity", "sensor", "select"}
    own_format |= {"binary_sensor", "button", "switch", "state", "state_attributes", "selector"}
    own_format |= {"exceptions", "message", "issues", "fix_flow", "reconfigure_successful"}
    own_format |= {"triggers", "fields", "create_entry"}
    # These are put together in the source.
    built = re.compile(
        r"(medium|link|switch|rate|held_request|period|left_out)_\w+|\w+_(meter|pulses)"
    )

    def is_used(key, part):
        return (
            part in words
            or part in own_format
            or built.fullmatch(part)
            or (key[0] == "common" and part in parts)
        )

    in_actions = {text for _, text in flat(SERVICES) if isinstance(text, str)}
    checked = (key for key in ENGLISH if key[0] != "services" and not in_actions & set(key[1:2]))
    assert {part for key in checked for part in key if not is_used(key, part)} == set()
