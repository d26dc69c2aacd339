"""What a group of measurements hands back."""

from typing import NamedTuple


class Row(NamedTuple):
    """One figure. Without a target it is for information."""

    work: str
    figure: str
    target: str = ""
    is_met: bool = True


def table(rows):
    lines = ["| Work | Measured | Target |", "|---|---|---|"]
    for row in rows:
        verdict = row.target and f"{row.target}: {'met' if row.is_met else '**missed**'}"
        lines.append(f"| {row.work} | {row.figure} | {verdict} |")
    return "\n".join(lines)
