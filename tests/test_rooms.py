"""Who may import whom."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MBUS = "custom_components.mbus"
PROTOCOL, METERS, DECODER, LINKS = (
    f"{MBUS}.{name}" for name in ("protocol", "meters", "decoder", "links")
)
SIMULATOR = "tests.simulator"

# Of the guarded packages, a room may import itself and what is listed for it.
GUARDED = ("custom_components", "homeassistant", "pytest_homeassistant_custom_component", "tests")
ROOMS = {
    PROTOCOL: (),
    METERS: (PROTOCOL,),
    DECODER: (PROTOCOL, METERS),
    LINKS: (PROTOCOL, METERS, DECODER),
    SIMULATOR: (),
}


def within(module, packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def imports(source, package):
    """The absolute name of all that a source file imports, wherever in the file."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def files_of(root, room):
    path = root.joinpath(*room.split("."))
    return sorted(path.rglob("*.py")) if path.is_dir() else [path.with_suffix(".py")]


def breaches(root, room):
    return [
        (path.name, module)
        for path in files_of(root, room)
        for module in imports(path.read_bytes(), ".".join(path.parent.relative_to(root).parts))
        if within(module, GUARDED) and not within(module, (room, *ROOMS[room]))
    ]


@pytest.mark.parametrize("room", ROOMS)
def test_room_imports_only_what_it_may(room):
    assert files_of(ROOT, room)
    assert breaches(ROOT, room) == []


@pytest.mark.parametrize(
    ("room", "file", "source", "caught"),
    [
        (PROTOCOL, "a.py", "import homeassistant.const", "homeassistant.const"),
        (PROTOCOL, "a.py", "from ..meters import z6", f"{METERS}.z6"),
        (PROTOCOL, "__init__.py", "from .. import const", f"{MBUS}.const"),
        (PROTOCOL, "a.py", "from .. import protocol_extras", f"{MBUS}.protocol_extras"),
        (METERS, "a.py", f"def late():\n    import {DECODER}", DECODER),
        (LINKS, "wired/a.py", "if TYPE_CHECKING:\n    from ...flows import x", f"{MBUS}.flows.x"),
        (SIMULATOR, "a.py", f"from {PROTOCOL} import frames", f"{PROTOCOL}.frames"),
        (SIMULATOR, "a.py", "from ..kit import decode", "tests.kit.decode"),
        (LINKS, "wired/a.py", "import serialx\nfrom ... import decoder\nfrom .. import port", None),
    ],
)
def test_checker_catches_a_breach(tmp_path, room, file, source, caught):
    path = tmp_path.joinpath(*room.split("."), file)
    path.parent.mkdir(parents=True)
    path.write_text(source)

    assert breaches(tmp_path, room) == ([(path.name, caught)] if caught else [])
