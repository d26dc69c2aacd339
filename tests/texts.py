"""The translations, and a check that a dialog's step has all of its own."""

import json
from pathlib import Path
from string import Formatter

from homeassistant.data_entry_flow import FlowResultType, section

FOLDER = Path(__file__).parents[1] / "custom_components/mbus"


def flat(tree, path=()):
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from flat(value, (*path, key))
        else:
            yield (*path, key), value


def texts(language):
    """By their path of keys."""
    return dict(flat(json.loads((FOLDER / f"translations/{language}.json").read_text())))


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


ENGLISH = texts("en")


def check_message(path, given):
    name = ".".join(path)
    assert path in ENGLISH, f"no text for {name}"
    assert placeholders(ENGLISH[path]) <= set(given or ()), f"{name} lacks a placeholder"


def check_step(flow, step):
    """`flow` is the path of a dialog's texts."""
    for path in _paths(flow, step):
        check_message(path, step.get("description_placeholders"))


def _paths(flow, step):
    if step["type"] is FlowResultType.SHOW_PROGRESS:
        yield *flow, "progress", step["progress_action"]
    elif step["type"] is FlowResultType.ABORT and not step.get("translation_domain"):
        yield *flow, "abort", step["reason"]
    elif step["type"] in (FlowResultType.MENU, FlowResultType.FORM):
        own = (*flow, "step", step["step_id"])
        yield *own, "title"
        if (*own, "description") in ENGLISH:
            yield *own, "description"
        yield from ((*own, "menu_options", option) for option in step.get("menu_options", ()))
        yield from ((*flow, "error", error) for error in (step.get("errors") or {}).values())
        if step["type"] is FlowResultType.FORM and step["data_schema"]:
            yield from _fields(own, step["data_schema"])


def _fields(own, schema):
    for field, kind in schema.schema.items():
        if isinstance(kind, section):
            yield *own, "sections", str(field), "name"
            yield from _fields((*own, "sections", str(field)), kind.schema)
        else:
            yield *own, "data", str(field)
            yield *own, "data_description", str(field)
            config = getattr(kind, "config", {})
            if key := config.get("translation_key"):
                yield from (("selector", key, "options", option) for option in config["options"])
