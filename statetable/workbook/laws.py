"""Each law as a spreadsheet formula: the p and q of one unit, from the cells of its figures.

A formula never uses the law's own Python code, so that the verifier can check one by the other.
"""

from __future__ import annotations

from collections.abc import Callable

from statetable.model.laws import Law
from statetable.workbook.formula import LiveChance
from statetable.workbook.input_row import InputRow, exponential_of
from statetable.workbook.sheets.priority import write_priority_and

_LawFormula = Callable[[InputRow], LiveChance]
_FORMULAS: dict[str, _LawFormula] = {}


def formula_of(law: Law) -> _LawFormula:
    return _FORMULAS.get(law.name) or law.refuse("laws.no_formula")


def _formula(function: _LawFormula) -> _LawFormula:
    """Make `function` the formula of the law that has the same name."""
    _FORMULAS[function.__name__] = function
    return function


@_formula
def fixed(row: InputRow) -> LiveChance:
    if "p" in row.figures:
        return LiveChance(row.figures["p"], 1 - row.figures["p"])
    return LiveChance(1 - row.figures["q"], row.figures["q"])


@_formula
def exponential(row: InputRow) -> LiveChance:
    return exponential_of(row.exposure())


@_formula
def repairable(row: InputRow) -> LiveChance:
    mttr = row.figures["mttr"]
    if mtbf := row.figures.get("mtbf"):
        return LiveChance(mtbf / (mtbf + mttr), mttr / (mtbf + mttr))
    down_per_up = row.rate * mttr
    return LiveChance(1 / (1 + down_per_up), down_per_up / (1 + down_per_up))


@_formula
def priority_and(row: InputRow) -> LiveChance:
    gate = row.row.key
    exposures = [row.others[name].exposure() for name in row.layout.model.laws[gate].inputs]
    q = write_priority_and(row.layout, gate, exposures)
    return LiveChance(1 - q, q)
