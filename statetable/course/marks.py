"""The steps of the assignment, and the verdict on each."""

from __future__ import annotations

from dataclasses import dataclass, field

from statetable.errors import StatetableError
from statetable.findings import Finding, Step

TABLE_STEPS: tuple[Step, ...] = ("inputs", "states", "system", "products", "total")
STEPS: tuple[Step, ...] = (
    *("inputs", "paths", "cuts", "orthogonal", "probability", "operational"),
    *TABLE_STEPS[1:],
)


@dataclass
class Marks:
    """`steps` has those that the file should hold; None stands for one that could not be judged."""

    steps: dict[Step, bool | None] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def finding_of(error: StatetableError) -> Finding:
    """An error that stops one file or one step, and not the whole run."""
    place = error.location
    return Finding(error.cause, sheet=place.get("sheet"), cell=place.get("cell"))
