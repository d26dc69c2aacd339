"""Who may import whom."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MBUS = "custom_components.mbus"
SIMULATOR = "tests.simulator"
TOP = ""  # What Home Assistant loads by name.

# A room may import itself and the rows above it, but not its neighbours in a row.
ROWS = (
    ("const", "user_input"),
    ("protocol",),
    ("meters",),
    ("decoder",),
    ("links",),
    ("history",),
    ("readings",),
    ("coordinator",),
    ("entity",),
    ("connections",),
    ("connections.wired", "connections.wireless", "connections.lorawan"),
    ("page",),
    (TOP,),
)
ROW_OF = {room: number for number, row in enumerate(ROWS) for room in row}
FIRST_ROW_WITH_HOME_ASSISTANT = ROW_OF["history"]
LOADED_BY_NAME = {
    *("__init__", "config_flow", "diagnostics", "repairs", "services", "trigger"),
    *("binary_sensor", "button", "number", "select", "sensor", "switch"),
}
HOME_ASSISTANT = ("homeassistant", "pytest_homeassistant_custom_component")


def within(module, *packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def imports_in(root, package):
    """By module, the absolute name of all that it imports, wherever in its file."""
    found = {}
    for path in sorted(root.joinpath(*package.split(".")).rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        names = found[".".join(parts).removesuffix(".__init__")] = []
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                names += [f"{base}.{alias.name}" for alias in node.names]
    return found


def room_of(module):
    return max((room for room in ROW_OF if within(module, f"{MBUS}.{room}")), key=len, default=TOP)


def may_import(module, name):
    if within(module, SIMULATOR):
        guarded = ("custom_components", "tests", *HOME_ASSISTANT)
        return within(name, SIMULATOR) or not within(name, *guarded)
    room = room_of(module)
    if within(name, MBUS):
        return room_of(name) == room or ROW_OF[room_of(name)] < ROW_OF[room]
    if within(name, *HOME_ASSISTANT):
        return ROW_OF[room] >= FIRST_ROW_WITH_HOME_ASSISTANT
    return not within(name, "custom_components", "tests")


def breaches(root, package):
    imports = imports_in(root, package)
    assert imports
    return [name for module in imports for name in imports[module] if not may_import(module, name)]


def circle(root):
    imports = imports_in(root, MBUS)
    graph = {
        module: {name if name in imports else name.rpartition(".")[0] for name in names}
        for module, names in imports.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return set(error.args[1])
    return None


def write(root, package, file, source):
    path = root.joinpath(*package.split("."), file)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(source)


@pytest.mark.parametrize("package", [MBUS, SIMULATOR])
def test_each_room_imports_only_what_it_may(package):
    assert breaches(ROOT, package) == []


def test_there_is_no_circle():
    assert circle(ROOT) is None


def test_the_top_holds_only_rooms_and_what_home_assistant_loads_by_name():
    loose = {path.stem for path in ROOT.joinpath(*MBUS.split(".")).glob("*.py")}
    assert loose - LOADED_BY_NAME - ROW_OF.keys() == set()
    assert len(loose) <= 20
    tops = {module for module in imports_in(ROOT, MBUS) if room_of(module) == TOP}
    assert tops <= {MBUS, *(f"{MBUS}.{name}" for name in LOADED_BY_NAME)}


@pytest.mark.parametrize(
    ("package", "file", "source", "caught"),
    [
        (MBUS, "protocol/a.py", "import homeassistant.const", "homeassistant.const"),
        (MBUS, "user_input.py", "import homeassistant", "homeassistant"),
        (MBUS, "protocol/a.py", "from ..meters import z6", f"{MBUS}.meters.z6"),
        (MBUS, "protocol/__init__.py", "from .. import decoder", f"{MBUS}.decoder"),
        (MBUS, "protocol/a.py", "from .. import protocol_extras", f"{MBUS}.protocol_extras"),
        (MBUS, "meters/a.py", f"def late():\n    import {MBUS}.decoder", f"{MBUS}.decoder"),
        (MBUS, "history/a.py", "if TYPE_CHECKING:\n    from .. import entity", f"{MBUS}.entity"),
        (MBUS, "connections/a.py", "from . import wired", f"{MBUS}.connections.wired"),
        (
            MBUS,
            "connections/wired/a.py",
            "from .. import lorawan",
            f"{MBUS}.connections.lorawan",
        ),
        (SIMULATOR, "a.py", f"from {MBUS} import const", f"{MBUS}.const"),
        (SIMULATOR, "a.py", "from ..kit import decode", "tests.kit.decode"),
        (MBUS, "links/a.py", "import serialx\nfrom .. import decoder\nfrom . import port", None),
    ],
)
def test_checker_catches_a_breach(tmp_path, package, file, source, caught):
    write(tmp_path, package, file, source)

    assert breaches(tmp_path, package) == ([caught] if caught else [])


def test_checker_catches_a_circle_that_is_only_for_types(tmp_path):
    write(tmp_path, MBUS, "links/a.py", "from . import b")
    write(tmp_path, MBUS, "links/b.py", "if TYPE_CHECKING:\n    from .a import Owner")

    assert circle(tmp_path) == {f"{MBUS}.links.a", f"{MBUS}.links.b"}
