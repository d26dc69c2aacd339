"""The files that a fresh Home Assistant starts from."""

import json
import shutil
from pathlib import Path

HOST = "127.0.0.1"
_BLUEPRINTS = Path(__file__).parents[2] / "blueprints"

# No default_config, which scans the network.
_CONFIGURATION = """\
homeassistant:
  name: M-Bus demo
  country: SE
  currency: EUR
  unit_system: metric
  time_zone: UTC
automation: !include automations.yaml
blueprint:
diagnostics:
energy:
frontend:
history:
logbook:
recorder:
repairs:
"""

# The marketplace sets itself up and polls the internet, unless it finds itself disabled.
_NO_MARKETPLACE = {
    "entry_id": "marketplace",
    "domain": "marketplace",
    "title": "Marketplace",
    "version": 1,
    "source": "system",
    "data": {},
    "disabled_by": "user",
}


def write_configuration(folder, port, custom_components):
    (folder / ".storage").mkdir(parents=True)
    (folder / "configuration.yaml").write_text(_CONFIGURATION)
    (folder / "automations.yaml").write_text("[]\n")
    shutil.copytree(_BLUEPRINTS, folder / "blueprints")
    # Home Assistant migrates old storage versions, so these suit every release we support.
    # An `http:` block in YAML would be a trial, and listen on all addresses after five minutes.
    _store(folder, "http", 1, {"server_host": [HOST], "server_port": port})
    _store(folder, "core.config_entries", 1, {"entries": [_NO_MARKETPLACE]})
    # Doing these steps for real would add weather and radio, which go online.
    _store(folder, "onboarding", 4, {"done": ["core_config", "analytics", "integration"]})
    if custom_components:
        shutil.copytree(
            custom_components,
            folder / "custom_components",
            ignore=shutil.ignore_patterns("__pycache__"),
        )


def _store(folder, key, version, data):
    content = {"version": version, "key": key, "data": data}
    (folder / ".storage" / key).write_text(json.dumps(content))
