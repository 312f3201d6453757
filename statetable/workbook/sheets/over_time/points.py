"""Working tables: for a column of times, each element's p, and from them the system's P.

The system's formula is its decision diagram. A decision that several others read gets a column,
and the rest are written out inside their readers.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from statetable.methods.bdd import Decision
from statetable.model.laws import Modified, Repairable
from statetable.workbook import distributions, styles
from statetable.workbook import formula as f
from statetable.workbook.filled import FilledTable
from statetable.workbook.formula import Formula, LiveChance
from statetable.workbook.input_row import InputRow, exponential_of
from statetable.workbook.laws import DENSITIES, formula_of, repairable
from statetable.workbook.layout import Field, Layout
from statetable.workbook.sheets.inputs import InputCells

WORKING = Field(styles.MEASURE, 0)
_MOST_INLINED = 8  # decisions in one formula
_ZERO, _ONE = f.lift(0), f.lift(1)


class SystemCells(NamedTuple):
    """Q and the density are 0 in a table that does not have them."""

    p: Formula
    q: Formula
    density: Formula


class Points:
    """`letters` say what a table has for each element and decision: "p", "pq" or "pqf"."""

    def __init__(self, layout: Layout, inputs: InputCells, decisions: Sequence[Decision]) -> None:
        self.layout, self.inputs, self.decisions = layout, inputs, decisions
        tested = {decision.variable for decision in decisions}
        self.laws = {name: law for name, law in layout.model.laws.items() if name in tested}
        self.changing = [name for name, law in self.laws.items() if law.ages or law.repaired]
        self.root = len(decisions) + 1
        self.nodes = _nodes_with_columns(decisions)

    def width(self, letters: str) -> int:
        return len(letters) * (len(self.changing) + len(self.nodes))

    def fields(self, letters: str) -> dict[str, Field]:
        named = {f"{x} {name}": f"{x}({name})" for name in self.changing for x in letters}
        for number, node in enumerate(self.nodes, start=1):
            suffix = "(t)" if node == self.root else f"[{number}]"
            for x in letters:
                named[f"{x.upper()} {node}"] = (x if x == "f" else x.upper()) + suffix
        return {role: replace(WORKING, heading=heading) for role, heading in named.items()}

    def write(self, table: FilledTable, time: Formula, letters: str) -> SystemCells:
        elements = {name: self._element(table, name, time, letters) for name in self.laws}
        known = [SystemCells(_ZERO, _ONE, _ZERO), SystemCells(_ONE, _ZERO, _ZERO)]
        columns = set(self.nodes)
        for node, (name, if_works, if_failed) in enumerate(self.decisions, start=2):
            cells = _decision_formulas(elements[name], known[if_works], known[if_failed], letters)
            if node in columns:
                cells = _fill_columns(table, cells, {x: f"{x.upper()} {node}" for x in letters})
            known.append(cells)
        return known[-1]

    def _element(self, table: FilledTable, name: str, time: Formula, letters: str) -> SystemCells:
        law, own = self.laws[name], self.inputs.rows[name]
        if not law.ages and not law.repaired:
            return SystemCells(*self.inputs.chance(name), _ZERO)
        row = replace(own, times=time)
        unit = _from_start(row) if isinstance(law.unit, Repairable) else formula_of(law.unit)(row)
        chance, copies = unit, own.figures["copies"] if isinstance(law, Modified) else None
        if copies:  # p = 1 − qˢ, by a function that keeps the digits of a small p
            chance = LiveChance(distributions.beta_below(unit.p, _ONE, copies), unit.q**copies)
        p = table.fill(f"p {name}", chance.p)
        q = table.fill(f"q {name}", chance.q) if "q" in letters else 1 - p
        if "f" not in letters:
            return SystemCells(p, q, _ZERO)
        density = DENSITIES[law.unit.name](row, unit.p if copies else p)
        if copies:
            density = copies * f.if_(copies > 1, unit.q ** (copies - 1), 1) * density
        return SystemCells(p, q, table.fill(f"f {name}", f.or_undefined(density)))


def _from_start(row: InputRow) -> LiveChance:
    """The availability moves from 1 to its steady value as exp(−(λ + μ)t)."""
    mttr, steady = row.figures["mttr"], repairable(row)
    fresh = exponential_of(row.exposure() + row.time / f.max_(mttr, 1e-60))
    return LiveChance(steady.p + steady.q * fresh.p, steady.q * fresh.q)


def _nodes_with_columns(decisions: Sequence[Decision]) -> list[int]:
    readers = Counter(node for decision in decisions for node in decision[1:])
    sizes, nodes = [0, 0], []
    for node, (_, if_works, if_failed) in enumerate(decisions, start=2):
        size = 1 + sizes[if_works] + sizes[if_failed]
        is_bare = max(if_works, if_failed) < 2  # it is an element's own column
        if not readers[node] or (readers[node] > 1 and not is_bare) or size >= _MOST_INLINED:
            nodes.append(node)
            size = 0
        sizes.append(size)
    return nodes


def _decision_formulas(
    element: SystemCells, works: SystemCells, failed: SystemCells, letters: str
) -> SystemCells:
    q = density = _ZERO
    p = _sum((element.p, works.p), (element.q, failed.p))
    if "q" in letters:
        q = _sum((element.p, works.q), (element.q, failed.q))
    if "f" in letters:
        # P if it works − P if it has failed, in a form that keeps the digits of a tiny P or Q.
        gap, overlap = _sum((works.p, failed.q)), _sum((failed.p, works.q))
        gap = gap if overlap is _ZERO else gap - overlap
        density = _sum(
            (element.p, works.density), (element.q, failed.density), (element.density, gap)
        )
    return SystemCells(p, q, density)


def _sum(*terms: tuple[Formula, Formula]) -> Formula:
    """A sum of products, without the terms that are 0 and the factors that are 1."""
    kept = [term for term in terms if _ZERO not in term]
    products = [b if a is _ONE else a if b is _ONE else a * b for a, b in kept]
    return f.total(products) if products else _ZERO


def _fill_columns(table: FilledTable, cells: SystemCells, roles: Mapping[str, str]) -> SystemCells:
    formulas = {"p": cells.p, "q": cells.q, "f": f.or_undefined(cells.density)}
    return SystemCells(*(table.fill(roles[x], formulas[x]) if x in roles else _ZERO for x in "pqf"))
