"""What the demo check and the install check both ask of a running Home Assistant."""

import re

from .client import DOMAIN, DemoError

_RECORD_START = re.compile(r"^(?=\d{4}-\d\d-\d\d \d\d:)", re.MULTILINE)
_ABOUT_US = re.compile(rf"\b{DOMAIN}\b|M-Bus(?! demo)")
_FAULT = re.compile(r"\A\S+ \S+ (ERROR|CRITICAL) |(?i:deprecat)|Detected |will stop working")


async def read_energy(client):
    """One of our energy sensors and its reading, as a line to print."""
    state = await client.wait_for_entity("sensor.*", device_class="energy", state_class="total")
    unit = state["attributes"]["unit_of_measurement"]
    return f"{state['entity_id']} reads {float(state['state'])} {unit}"


def check_log(log):
    """Refuse errors and deprecation warnings that name the integration."""
    records = _RECORD_START.split(log.read_text())
    if faults := [text for text in records if _ABOUT_US.search(text) and _FAULT.search(text)]:
        raise DemoError(f"{log} has faults of ours:\n{''.join(faults)}")
