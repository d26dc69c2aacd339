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


async def check_dashboard(client):
    """It has every kind of source, nothing to warn of, and a past without a step."""
    sources = (await client.command("energy/get_prefs"))["energy_sources"]
    if (kinds := {each["type"] for each in sources}) != {"grid", "solar", "gas", "water"}:
        raise DemoError(f"The energy dashboard has only {kinds}")
    if any((found := await client.command("energy/validate"))["energy_sources"]):
        raise DemoError(f"The energy dashboard does not validate: {found}")
    for source in sources:
        total = source["stat_energy_from"]
        months = await monthly_use(client, total)
        if len(months) < 12 or min(months) < 0:
            raise DemoError(f"The months of {total} are {months}")
        # The recorder goes on from the last of these, and else from zero.
        sums = await _statistic(client, total, "5minute", "sum")
        if not sums or sums[-1] < sum(months) - 0.001:
            raise DemoError(f"The next hour of {total} would fall, to {sums}")


async def monthly_use(client, entity_id):
    return await _statistic(client, entity_id, "month", "change")


async def _statistic(client, entity_id, period, column):
    return [row[column] for row in await statistic_rows(client, entity_id, period, column)]


async def statistic_rows(client, entity_id, period, *columns):
    found = await client.command(
        "recorder/statistics_during_period",
        start_time="2000-01-01T00:00:00Z",
        statistic_ids=[entity_id],
        period=period,
        types=columns,
    )
    return found.get(entity_id, [])


def check_log(log):
    """Refuse errors and deprecation warnings that name the integration."""
    records = _RECORD_START.split(log.read_text())
    if faults := [text for text in records if _ABOUT_US.search(text) and _FAULT.search(text)]:
        raise DemoError(f"{log} has faults of ours:\n{''.join(faults)}")
