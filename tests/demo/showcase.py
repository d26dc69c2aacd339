"""What one link adds to the demo."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Showcase:
    lines: list[str] = field(default_factory=list)
    """Printed when the demo is ready."""

    energy_sources: list[dict] = field(default_factory=list)
    """For the energy dashboard: see `grid_source` and `gas_source`."""


def grid_source(import_entity_id, export_entity_id):
    return {
        "type": "grid",
        "stat_energy_from": import_entity_id,
        "stat_energy_to": export_entity_id,
        "cost_adjustment_day": 0,  # Required before 2026.12, and ignored since.
    }


def gas_source(entity_id):
    return {"type": "gas", "stat_energy_from": entity_id}
