"""Read a simulated meter in a clean Home Assistant. Run by scripts/check-install."""

import argparse
import json
from importlib.metadata import distributions
from pathlib import Path

from packaging.requirements import Requirement

from .checks import check_log, read_energy
from .client import DOMAIN, DemoError
from .command import run_command
from .running import ROOT, running_demo

MANIFEST = ROOT / "custom_components" / DOMAIN / "manifest.json"


def installed_requirements(venv):
    """The versions of the manifest's requirements in a virtual environment, None if absent."""
    path = [str(folder) for folder in venv.glob("lib/*/site-packages")]
    versions = {package.name: package.version for package in distributions(path=path)}
    names = [Requirement(text).name for text in json.loads(MANIFEST.read_text())["requirements"]]
    return {name: versions.get(name) for name in names}


async def check(venv, folder, custom_components):
    if any((before := installed_requirements(venv)).values()):
        raise DemoError(f"{venv} is not clean: {before}")
    async with running_demo(
        folder, venv=venv, custom_components=custom_components, links=["wired"]
    ) as demo:
        reading = await read_energy(demo.client)
        version = (await demo.client.request("GET", "/api/config"))["version"]
    if not all((after := installed_requirements(venv)).values()):
        raise DemoError(f"Home Assistant did not install all requirements: {after}")
    check_log(demo.log)
    print(f"Home Assistant {version} installed {after}; {reading}; the log is clean")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("venv", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--custom-components", type=Path)
    run_command(check(**vars(parser.parse_args())), stopped="Interrupted")
