"""A wrong formula that was filled down the list of elements: one mistake in many cells."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from statetable.findings import Finding
from statetable.spreadsheet import Cell
from statetable.verifier.foreign.equivalents import Members
from statetable.verifier.foreign.faults import with_more
from statetable.verifier.foreign.figures import Figure
from statetable.verifier.foreign.workings import Workings


def member_by_member(
    workings: Workings, suspects: Sequence[Cell], members: Members, figures: Sequence[Figure]
) -> Iterator[dict[Cell, Figure]]:
    """Repairs of a formula that stands once for each member of an equivalent.

    No one of its cells can mend the equivalent, which would then be blamed instead.
    """
    known = {(figure.kind, figure.members): figure for figure in figures}
    for cells in _by_formula(workings, suspects):
        if len(cells) == len(members) > 1:
            owners = _owners(workings, sorted(cells), members, figures)
            for kind in dict.fromkeys(kind for kind, _ in known):
                if all((kind, (name,)) in known for name in members):
                    yield {cell: known[kind, (name,)] for cell, name in owners.items()}


def once_a_formula(workings: Workings, findings: Mapping[Cell, Finding]) -> list[Finding]:
    """The findings, with those of one formula told at its first cell."""
    return [
        with_more(findings[min(cells)], len(cells) - 1) for cells in _by_formula(workings, findings)
    ]


def _by_formula(workings: Workings, cells: Iterable[Cell]) -> list[list[Cell]]:
    groups: defaultdict[object, list[Cell]] = defaultdict(list)
    for cell in cells:
        formula = int(workings.survey.book.formula_ids(cell.area)[0, 0])
        groups[(cell.sheet, formula) if workings.cells.get(cell) else cell].append(cell)
    return list(groups.values())


def _owners(
    workings: Workings, cells: Sequence[Cell], members: Members, figures: Sequence[Figure]
) -> dict[Cell, str]:
    """Whose each cell is: by the figures that it reads, or else in the model's order."""
    owners: dict[Cell, str] = {}
    for cell in cells:
        read = [workings.survey.value(source) for source in workings.cells[cell]]
        fitting = [f for f in figures for n in read if isinstance(n, float) and f.equals(n)]
        names = [figure.members for figure in fitting]
        free = (name for name in members if name not in owners.values())
        owners[cell] = max(free, key=lambda name: names.count((name,)))
    return owners
