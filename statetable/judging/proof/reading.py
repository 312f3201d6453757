"""Testing a reading before faults are reported in it: it must account for a right result."""

from __future__ import annotations

import math

import numpy as np

from statetable.judging.figures import is_same
from statetable.judging.modules import System
from statetable.judging.rows import result_scale
from statetable.judging.seeding import Weighing
from statetable.judging.survey import Array, Survey
from statetable.judging.table import LocatedTable
from statetable.judging.terms import terms_in


def has_another_table(survey: Survey, system: System, table: LocatedTable) -> bool:
    """Whether the states' probabilities stand in other cells, and a right result adds those up."""
    terms = terms_in(survey, system)
    if not terms or not terms.isdisjoint(table.products):
        return False
    right = [
        c for c in survey.formulas if any(is_same(survey.number(c), side) for side in system.exact)
    ]
    return len(terms.intersection(survey.upstream(right))) > len(terms) / 8


def is_misread(
    survey: Survey, system: System, table: LocatedTable, works: Array, counts: Array, is_vague: bool
) -> bool:
    """Whether the result is right and comes from these rows, though as read they give another.

    `works` are the working rows, and `counts` those that are not said to be one too many.
    `is_vague` says that the judge has a fault with no cell to blame, or many wrong states.
    """
    assert table.answer
    cell, is_failure = table.answer
    found = survey.number(cell) / result_scale(survey.number(cell))
    true = system.exact
    if not is_same(found, true[is_failure]) or true.p == 0.5:
        return False
    behind = set(survey.upstream([cell])[1:])
    if behind.isdisjoint(table.marks.union(*table.own_lines(survey))):
        return False
    if behind.isdisjoint(table.products) and len(behind & terms_in(survey, system)) > 2:
        return True  # it adds up other cells that hold the states' probabilities
    formulas = {survey.formulas.get(product, 0) for product in table.products}
    lost = (c for c in behind.difference(table.places) if survey.formulas.get(c) in formulas)
    if any(c.column == table.products[0].column for c in lost):
        return True  # the products' formula is filled into a row that was not found
    if table.opinion is not None and not behind.isdisjoint(table.system or ()):
        works = np.where(table.opinion < 0, works, table.opinion == 1)
    values = np.nan_to_num(table.probabilities(survey))
    weighing = Weighing(survey, table, works, counts)
    rest = weighing.number(cell, 0 * values)  # 0 for a sum, and 1 for one that is taken from 1
    extra = abs(weighing.number(cell, values * ~counts) - rest)
    sides = [(works & counts, true.p), (~works & counts, true.q)]
    if rest in (0, 1, 100):
        side, exact = sides[bool(rest) != is_failure]
        return is_vague or not is_same(math.fsum(values[side]) + extra, exact)
    # It has something else in it: a row that was not found, or only a figure that makes it right.
    sums = [(math.fsum(values[side]), exact) for side, exact in sides]
    return is_vague or any(total and not is_same(total, exact) for total, exact in sums)
