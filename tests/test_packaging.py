"""What HACS and Home Assistant ask of the repository and of a release."""

import json
import shutil
import subprocess
import tomllib
from importlib.metadata import version
from pathlib import Path
from zipfile import ZipFile

import pytest
from homeassistant.components.usb import USBDevice
from homeassistant.components.usb.utils import usb_device_matches_matcher
from packaging.requirements import Requirement
from PIL import Image

ROOT = Path(__file__).parents[1]
INTEGRATION = Path("custom_components/mbus")
MANIFEST = json.loads((ROOT / INTEGRATION / "manifest.json").read_text())
HACS = json.loads((ROOT / "hacs.json").read_text())


def test_manifest_is_complete_and_in_hassfest_order():
    assert {"codeowners", "documentation", "issue_tracker", "version"} <= MANIFEST.keys()
    assert list(MANIFEST) == ["domain", "name", *sorted(MANIFEST.keys() - {"domain", "name"})]


def test_debug_logging_leaves_out_serialx_which_dumps_bytes():
    assert "serialx" not in MANIFEST.get("loggers", ())


@pytest.mark.parametrize("requirement", map(Requirement, MANIFEST["requirements"]), ids=str)
def test_requirements_leave_the_version_to_home_assistant(requirement):
    assert {bound.operator for bound in requirement.specifier} == {">="}
    assert version(requirement.name) in requirement.specifier


def test_the_repository_installs_as_it_stands():
    """With `zip_release`, nothing can be downloaded until a release has its zip."""
    assert HACS.keys() == {"name", "homeassistant"}
    assert [each.parent.name for each in ROOT.glob("custom_components/*/manifest.json")] == ["mbus"]


def test_install_check_uses_the_minimum_that_hacs_is_told():
    groups = tomllib.loads((ROOT / "pyproject.toml").read_text())["dependency-groups"]
    assert groups["minimum"] == [f"homeassistant=={HACS['homeassistant']}"]


@pytest.mark.parametrize(
    ("vid", "pid", "product", "discovered"),
    [
        ("10C4", "EA60", "WiMOD iM871A-usb", True),
        ("10C4", "87ED", "IMST USB-Stick for Smart Meter", True),
        ("04B4", "0003", "iU891A", True),
        ("0403", "6001", "AMB8465 Wireless USB Stick", True),
        ("10C4", "EA60", "CP2102 USB to UART Bridge Controller", False),
        ("0403", "6001", "FT232R USB UART", False),
        ("03EB", "204B", "CUL868", False),
    ],
)
def test_usb_discovery_claims_only_known_sticks(vid, pid, product, discovered):
    device = USBDevice(
        device="/dev/ttyUSB0",
        vid=vid,
        pid=pid,
        serial_number=None,
        manufacturer=None,
        description=product,
    )
    assert any(usb_device_matches_matcher(device, usb) for usb in MANIFEST["usb"]) == discovered


@pytest.mark.parametrize(("name", "pixels"), [("icon.png", 256), ("icon@2x.png", 512)])
def test_brand_icon(name, pixels):
    with Image.open(ROOT / INTEGRATION / "brand" / name) as icon:
        assert (icon.format, icon.size) == ("PNG", (pixels, pixels))


def test_zip_and_wheel_hold_every_file_of_the_integration(tmp_path):
    subprocess.run([ROOT / "scripts/build", tmp_path], check=True)

    files = {
        path.relative_to(ROOT / INTEGRATION).as_posix()
        for path in (ROOT / INTEGRATION).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert _files_in(tmp_path / "mbus.zip") == files | {"LICENSE"}
    wheel = _files_in(tmp_path / f"ha_mbus-{MANIFEST['version']}-py3-none-any.whl")
    assert {name for name in wheel if ".dist-info/" not in name} == {
        f"{INTEGRATION}/{name}" for name in files
    }


def _files_in(archive):
    with ZipFile(archive) as opened:
        return {name for name in opened.namelist() if not name.endswith("/")}


def test_set_repository(tmp_path):
    for file in (INTEGRATION / "manifest.json", Path("scripts/set-repository")):
        (tmp_path / file.parent).mkdir(parents=True)
        shutil.copy(ROOT / file, tmp_path / file)
    (tmp_path / "README.md").write_text(f"Add {MANIFEST['documentation']}.")
    subprocess.run("git init --quiet && git add .", shell=True, cwd=tmp_path, check=True)

    def set_repository(name):
        return subprocess.run([tmp_path / "scripts/set-repository", name]).returncode

    assert set_repository("OWNER/FIRST") == 0
    assert set_repository("OWNER/SECOND") == 0
    assert set_repository("no slash") == 2

    address = "https://github.com/OWNER/SECOND"
    assert json.loads((tmp_path / INTEGRATION / "manifest.json").read_text()) == MANIFEST | {
        "documentation": address,
        "issue_tracker": f"{address}/issues",
    }
    assert (tmp_path / "README.md").read_text() == f"Add {address}."
