"""The steps of the assignment, and the verdict on each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import get_args

from statetable.errors import StatetableError
from statetable.findings import Finding, FurtherStep, HandStep, LifeStep, Step, TableStep

HAND_STEPS: tuple[Step, ...] = get_args(HandStep)
LIFE_STEPS: tuple[Step, ...] = get_args(LifeStep)
TABLE_STEPS: tuple[Step, ...] = get_args(TableStep)
FURTHER_STEPS: tuple[Step, ...] = get_args(FurtherStep)
STEPS: tuple[Step, ...] = ("inputs", *HAND_STEPS, *TABLE_STEPS[1:])
ALL_STEPS = (*STEPS, *FURTHER_STEPS)


def steps_among(marked: Iterable[Iterable[Step]]) -> list[Step]:
    """The ten steps, and the further ones that any of the `marked` works has."""
    asked = set(STEPS).union(*marked)
    return [step for step in ALL_STEPS if step in asked]


@dataclass
class Marks:
    """`steps` has those that the file should hold; None stands for one that could not be judged."""

    steps: dict[Step, bool | None] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def add(self, steps: Iterable[Step], findings: Sequence[Finding]) -> None:
        """Mark `steps` by `findings`. A step that is wrong stays so, and a cell is blamed once."""
        wrong = {finding.step for finding in findings if finding.severity == "error"}
        self.steps |= {step: self.steps.get(step, True) and step not in wrong for step in steps}
        blamed = {
            (f.step, f.sheet, f.cell) for f in self.findings if f.cell and f.severity == "error"
        }
        self.findings += [f for f in findings if (f.step, f.sheet, f.cell) not in blamed]

    @contextmanager
    def judging(self, steps: Sequence[Step]) -> Iterator[None]:
        """If `steps` cannot be judged, say why, and go on to the next ones."""
        try:
            yield
        except StatetableError as error:
            self.leave_open(steps, error)

    def leave_open(self, steps: Sequence[Step], doubt: StatetableError) -> None:
        self.steps |= dict.fromkeys(steps)
        self.findings.append(replace(finding_of(doubt), step=steps[0]))


def finding_of(error: StatetableError) -> Finding:
    """An error that stops one file or one step, and not the whole run."""
    place = error.location
    return Finding(error.cause, sheet=place.get("sheet"), cell=place.get("cell"))
