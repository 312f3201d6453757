"""Is the system's state right in every row?"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from statetable.findings import Finding
from statetable.spreadsheet import Kind, Value
from statetable.verifier.foreign.faults import by_formula, error_value, fault, unjudged
from statetable.verifier.foreign.reading import Reading
from statetable.verifier.foreign.roles import conjunction, is_headed_system, is_path_or_cut
from statetable.verifier.foreign.states import States
from statetable.verifier.foreign.survey import Digits, Mask
from statetable.verifier.foreign.trace import feeding_columns


@dataclass(frozen=True)
class System:
    findings: list[Finding]
    column: int | None
    works: Mask  # by the author's own word
    excused: Mask
    priced: Mask  # the rows that are meant to have a probability


def check_system(reading: Reading, states: States, pointed: int | None) -> System:
    column = pointed or _system_column(reading, states)
    if column is None:
        return _without_column(reading, states)
    table, claim = reading.table, reading.claims[column]
    mark = _working_mark(claim, states, reading.one_is_failed)
    works, cells = claim == mark, table.column(column)
    is_text = (cells.kinds == Kind.TEXT) & (cells.digits >= 0)
    odd_text = is_text & (is_text.sum() < (cells.digits >= 0).sum() / 2)
    wrong = ((claim < 0) | (works != states.works) | odd_text) & ~states.excused

    def judge(row: int) -> Finding:
        cell, state = table.cell(row, column), int(states.numbers[row])
        found = table.survey.value(cell)
        expected = _spelling(reading, column, mark if states.works[row] else 1 - mark)
        if odd_text[row] and works[row] == states.works[row]:
            return fault("foreign.number_as_text", "system", cell, expected, found, state)
        key = "foreign.system_works" if states.works[row] else "foreign.system_fails"
        return (
            error_value(table.survey, cell, "system")
            or _wrong_path(reading, states, column, row)
            or fault(key, "system", cell, expected, found, state)
        )

    if (claim < 0).all() and not cells.formulas.any():
        findings = [fault("foreign.system_blank", "system", table.cell(0, column))]
    else:
        is_blank = (cells.kinds == Kind.BLANK) & (cells.formulas == 0)
        findings = by_formula(wrong, np.where(is_blank, 2**40, cells.formulas.astype(int)), judge)
    if states.excused.all():
        findings = findings or [unjudged("system")]
    works = np.where(claim < 0, states.works, works)
    excused = states.excused | wrong
    return System(findings, column, works, excused, _priced(reading, works))


def _priced(reading: Reading, works: Mask) -> Mask:
    """Probabilities may be computed for the working states alone, or for the failed ones."""
    cells = reading.table.column(reading.products)
    has_product = (cells.numbers > 0) | (cells.kinds == Kind.ERROR)
    if not has_product.any():
        return np.ones_like(works)
    sides = (side for side in (works, ~works) if has_product[~side].sum() <= 1 + len(works) // 32)
    scopes = [np.ones_like(works), *sides]
    return min(scopes, key=lambda scope: int((scope != has_product).sum()))


def _system_column(reading: Reading, states: States) -> int | None:
    """The column that is headed so or agrees best with the model, unless it is only a path."""
    ranks = {}
    for column, claim in reading.claims.items():
        right = claim == states.works ^ (1 - _working_mark(claim, states, reading.one_is_failed))
        headed = is_headed_system(reading.table, column)
        is_helper = (
            not right[~states.excused].all()
            and len(reading.claims) > 1
            and is_path_or_cut(reading.up, claim)
            and feeding_columns(reading.table, column).isdisjoint(reading.claims)
        )
        sides = [right[side].mean() for side in (states.works, ~states.works) if side.any()]
        fits = np.mean(sides) > 0.6 or (~right).sum() == 1  # the one failed state of a small table
        if headed or (fits and not is_helper):
            ranks[column] = not headed, is_helper, -right.sum()
    return min(ranks, key=ranks.__getitem__, default=None)


def _working_mark(claim: Digits, states: States, one_is_failed: bool) -> int:
    """The digit that means "works": as in the bits, unless the other fits better."""
    usual = int(not one_is_failed)
    return max(usual, 1 - usual, key=lambda mark: (claim == states.works ^ (1 - mark)).sum())


def _spelling(reading: Reading, column: int, digit: int) -> Value:
    """What the author writes in the system's column for `digit`."""
    rows = np.flatnonzero(reading.claims[column] == digit)
    if not len(rows) or reading.table.column(column).digits[rows[0]] >= 0:
        return float(digit)
    return reading.table.survey.value(reading.table.cell(int(rows[0]), column))


def _wrong_path(reading: Reading, states: States, system: int, row: int) -> Finding | None:
    """The fault of a helper column, for a path or a cut, from which the state was computed."""
    table = reading.table
    if not table.column(system).formulas[row]:
        return None
    others = ~states.excused
    others[row] = False
    for column in sorted(feeding_columns(table, system) & set(table.flags)):
        digits = table.column(column).digits
        if column in reading.bit_columns or digits[row] < 0:
            continue
        digit = int(digits[row])
        for on in (0, 1):
            holds = conjunction(reading.up, others & (digits == on))
            if not holds.any() or (holds != (digits == on))[others].any() or holds.mean() > 0.5:
                continue
            # Either this cell breaks its column's rule, or the rule is not a path or a cut at all.
            breaks = holds[row] != (digit == on) and np.count_nonzero(holds) > 2
            is_false = digit == on and len(set(states.works[digits == on].tolist())) == 2
            if breaks or is_false:
                key = "foreign.helper_cell" if breaks else "foreign.helper_rule"
                cell, state = table.cell(row, column), int(states.numbers[row])
                return fault(key, "system", cell, 1.0 - digit, float(digit), state)
    return None


def _without_column(reading: Reading, states: States) -> System:
    """The author's word is then which rows are listed, or which have a probability."""
    table, works = reading.table, states.works
    cells = table.column(reading.products)
    if not states.complete:
        priced = np.ones_like(works)
        claimed = np.full(len(works), works.mean() >= 0.5)
    else:
        priced = _priced(reading, works)
        is_empty = ~(cells.numbers > 0) & (cells.kinds != Kind.ERROR) & (reading.factors.min() > 0)
        is_counted = np.where(priced, ~is_empty, cells.numbers > 0)
        claimed = works if priced.all() else is_counted == (priced == works).all()
    wrong = (claimed != works) & ~states.excused

    def judge(row: int) -> Finding:
        key = "foreign.counted_as_failed" if works[row] else "foreign.counted_as_working"
        cell, state = table.cell(row, reading.products), int(states.numbers[row])
        return fault(key, "system", cell, float(works[row]), float(not works[row]), state)

    findings = by_formula(wrong, cells.formulas * states.complete, judge)
    return System(findings, None, works, states.excused | wrong, priced)
