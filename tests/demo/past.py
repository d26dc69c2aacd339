"""Plainly simulated history: every day has the same shape, and only the seasons change."""

import math
from datetime import UTC, datetime, timedelta

HOUR = timedelta(hours=1)
DAYS = 400
DAYS_BY_THE_HOUR = 8  # Older days are one row each, since the recorder is slow to take rows.
# The class of a unit, and how many of it make one kWh or m³ an hour.
_PACES = {"W": ("power", 1000), "m³/h": ("volume_flow_rate", 1)}


def _winter(time):
    """1 at New Year, and 0 at midsummer."""
    return (1 + math.cos(math.tau * time.timetuple().tm_yday / 365)) / 2


def _is_busy(time):
    return time.hour in (6, 7, 17, 18, 19, 20)


def _load(time):
    return 0.5 + 0.4 * _winter(time) + 1.2 * _is_busy(time)


def solar(time):
    """Like those below, the amount in the hour that begins at `time`."""
    return max(0, math.sin(math.pi * (time.hour - 6) / 12)) * (4 - 2 * _winter(time))


def net(time):
    return _load(time) - solar(time)


def bought(time):
    return max(0, net(time))


def sold(time):
    return max(0, -net(time))


def gas(time):
    return (0.02 + 0.3 * _winter(time)) * (1 + _is_busy(time))


def water(time):
    return 0.004 + 0.04 * _is_busy(time)


def _hours(days):
    """Up to the last that the recorder has surely finished with."""
    end = (datetime.now(UTC) - timedelta(minutes=1)).replace(minute=0, second=0, microsecond=0)
    return [end - back * HOUR for back in range(days * 24, 0, -1)]


async def write_total(client, entity_id, unit, reading, use):
    """Before the meter is added. The history ends at its present `reading`."""
    hours, rows, used = _hours(DAYS), [], 0
    for hour in hours:
        used += use(hour)
        if hour.hour == 23 or hours[-1] - hour < timedelta(days=DAYS_BY_THE_HOUR):
            rows.append({"start": hour.isoformat(), "sum": used})
    rows = [row | {"state": round(reading - used + row["sum"], 3)} for row in rows]
    unit_class = "energy" if unit == "kWh" else "volume"
    await _write(client, entity_id, unit, rows, unit_class=unit_class, has_sum=True, mean_type=0)


async def write_pace(client, entity_id, unit, use):
    """Power or flow, for the last two days."""
    unit_class, factor = _PACES[unit]
    means = {hour: factor * use(hour) for hour in _hours(2)}
    rows = [
        {"start": hour.isoformat(), "mean": each, "min": each, "max": each}
        for hour, each in means.items()
    ]
    await _write(client, entity_id, unit, rows, unit_class=unit_class, has_sum=False, mean_type=1)


async def _write(client, entity_id, unit, rows, **kind):
    metadata = {"statistic_id": entity_id, "source": "recorder", "name": None, **kind}
    metadata["unit_of_measurement"] = unit
    await client.command("recorder/import_statistics", metadata=metadata, stats=rows)
