"""Is each state's probability the product of its own p's and q's, now and for any inputs?"""

from __future__ import annotations

import math
import re
from collections import Counter

import numpy as np

from statetable.findings import Finding
from statetable.spreadsheet import Cell, Kind, Value
from statetable.verifier.foreign.faults import by_formula, error_value, fault, with_more
from statetable.verifier.foreign.figures import is_bare_number, number_in_text
from statetable.verifier.foreign.inputs import Inputs
from statetable.verifier.foreign.odds import (
    SAME,
    commonest,
    from_odds,
    gauges,
    state_chances,
    tolerance,
)
from statetable.verifier.foreign.states import States
from statetable.verifier.foreign.survey import Floats, Indices, Mask
from statetable.verifier.foreign.system import System
from statetable.verifier.foreign.workings import Overrides, Workings

_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples are spread evenly, and no two are alike


def rounding_slack(workings: Workings) -> float:
    """Half a unit of the last place, if all the products are rounded alike to five or more."""
    table, column = workings.table, workings.reading.products
    cells = table.column(column)
    values = cells.numbers[cells.numbers > 0]
    row = int(np.argmax(cells.numbers > 0))
    formula = workings.survey.book.formula(table.cell(row, column))
    if len(values) and (not formula or re.search(r"ROUND\(", formula, re.IGNORECASE)):
        for decimals in range(5, 14):
            if np.allclose(values.round(decimals), values, rtol=1e-14, atol=0):
                return 0.5001 * 0.1**decimals
    return 0.0


def check_products(
    workings: Workings, states: States, system: System, inputs: Inputs
) -> list[Finding]:
    reading, table = workings.reading, workings.table
    cells = table.column(reading.products)
    judged, slack = system.priced & ~states.excused, rounding_slack(workings)
    if system.column is None or not system.priced.all():
        judged &= ~system.excused
    computed = np.flatnonzero(cells.formulas)[:20].tolist()
    formulas = (table.survey.book.formula(table.cell(row, reading.products)) for row in computed)
    if all(map(is_bare_number, formulas)):
        key = "foreign.no_formulas" if cells.kinds.any() else "foreign.products_blank"
        return [fault(key, "products", table.cell(0, reading.products))]
    products = workings.products(inputs.repairs)
    right = state_chances(reading.up, inputs.factors)
    own = state_chances(reading.up, inputs.own)
    wrong = judged & ~np.isclose(products, right, rtol=tolerance(inputs.factors), atol=slack)
    wrong |= judged & (cells.formulas == 0) & (right > 0)
    wrong |= ~system.priced & ~system.excused & ((products > 0) | (cells.kinds == Kind.ERROR))

    def judge(row: int) -> Finding:
        cell, state = table.cell(row, reading.products), int(states.numbers[row])
        found, expected = table.survey.value(cell), float(own[row] * system.priced[row])
        if not cells.formulas[row]:
            key = "foreign.wrong_product" if found is None else "foreign.typed_product"
            return fault(key, "products", cell, expected, found, state)
        is_error = not isinstance(workings.calculation(inputs.repairs).value(cell), float)
        return (
            (error_value(table.survey, cell, "products") if is_error else None)
            or _wrong_factor(workings, inputs.repairs, inputs.factors, row, state)
            or fault("foreign.wrong_product", "products", cell, expected, found, state)
        )

    findings = by_formula(wrong, _mistakes(workings), judge)
    if findings or slack:
        return findings
    return _wrong_references(workings, states, inputs, judged)


def _mistakes(workings: Workings) -> Indices:
    """Equal for rows whose product, factors and all, is one filled-down formula or blank."""
    table = workings.table
    cells = table.column(workings.reading.products)
    keys = cells.formulas.astype(np.int64)
    for column in workings.factor_columns:
        formulas = table.column(column).formulas
        typed = np.arange(len(table)) * (formulas == 0)
        keys = (keys * 1_000_003 + formulas * 1009 + typed) % 2**40 * (keys > 0)
    return np.where((cells.kinds == Kind.BLANK) & (cells.formulas == 0), 2**41, keys)


def _wrong_factor(
    workings: Workings, overrides: Overrides, factors: Floats, row: int, state: int
) -> Finding | None:
    """The fault in a column of factors, if the product's own formula is not to blame."""
    table, up = workings.table, workings.reading.up
    calculation = workings.calculation(overrides)
    one_each = len(workings.factor_columns) == up.shape[1]
    expected = np.where(up, factors[:, 0], factors[:, 1])
    for at, column in enumerate(workings.factor_columns):
        values = table.read(calculation.values, column)
        fits = np.isclose(values[:, None], expected, rtol=tolerance(factors), atol=0)
        shares = fits.mean(axis=0)
        bit = at if one_each and shares.max() <= max(shares[at], 0.75) else int(shares.argmax())
        if (one_each or shares[bit] > 0.75) and not fits[row, bit]:
            cell = table.cell(row, column)
            found = table.survey.value(cell)
            right = float(workings.reading.factors[bit, int(not up[row, bit])])
            if number_in_text(found) is not None:
                return fault("foreign.number_as_text", "products", cell, right, found, state)
            names = ", ".join(workings.reading.columns[bit])
            same = isinstance(found, float) and math.isclose(found, right, rel_tol=SAME)
            key = "foreign.wrong_reference" if same else "foreign.wrong_factor"
            return fault(key, "products", cell, right, found, state, names=names)
    return None


def _wrong_references(
    workings: Workings, states: States, inputs: Inputs, judged: Mask
) -> list[Finding]:
    """With equal chances a wrong reference changes no value, so make all the inputs differ."""
    reading, table = workings.reading, workings.table
    overrides = {**inputs.repairs, **_distinct_inputs(workings, inputs.repairs)}
    if overrides == inputs.repairs:
        return []
    calculation = workings.calculation(overrides)
    chances = [calculation.value(cell) for cell in workings.readers]
    likely = [c / (1 - c) for c in chances if isinstance(c, float) and 0 < c < 1]
    products = np.where(judged, workings.products(overrides), np.nan)
    found = gauges(reading.up, products, likely + [1 / odds for odds in likely])
    factors = np.array([from_odds(gauge.odds) if gauge else (1.0, 1.0) for gauge in found])
    fitted = state_chances(reading.up, factors)
    rows = np.flatnonzero((products > 0) & (fitted > 0))
    if not len(rows):
        return []
    scales = np.log(products[rows] / fitted[rows])
    fitted *= np.exp(scales[commonest(scales, np.zeros(1), products[rows])])
    wrong = np.zeros(len(table), bool)
    wrong[rows] = ~np.isclose(products[rows], fitted[rows], rtol=10 * tolerance(factors), atol=0)

    def judge(row: int) -> Finding:
        cell, state = table.cell(row, reading.products), int(states.numbers[row])
        is_whole = all(found)
        factor = _wrong_factor(workings, overrides, factors, row, state) if is_whole else None
        formula = table.survey.book.formula(cell)
        return factor or fault("foreign.wrong_reference", "products", cell, None, formula, state)

    findings = by_formula(wrong, _mistakes(workings), judge)
    if len(findings) > 1 and wrong.mean() > 0.4:
        findings = [with_more(judge(int(np.argmax(wrong))), int(wrong.sum()) - 1)]
    return findings or _shared_input(workings, overrides, factors, int(rows[0]))


def _distinct_inputs(workings: Workings, repairs: Overrides) -> dict[Cell, Value]:
    """Each typed input nudged by its own amount. A typed p and its typed q still add up to 1."""
    current = workings.calculation(repairs)
    nudged: dict[Cell, Value] = {}
    seen: Counter[float] = Counter()
    nudges: dict[tuple[float, int], float] = {}
    for cell in sorted(workings.cells):
        value = current.value(cell)
        is_input = workings.is_typed(cell) or cell in repairs
        if not is_input or not isinstance(value, float) or value <= 0 or value == 1:
            continue
        seen[round(value, 12)] += 1
        pair = round(abs(value - 0.5), 12), seen[round(value, 12)]
        nudge = nudges.setdefault(pair, 1.05 + 0.4 * (len(nudges) * _GOLDEN % 1))
        if value > 1:
            nudged[cell] = value * nudge
        else:
            nudged[cell] = from_odds(value / (1 - value) * nudge ** (-1 if value > 0.5 else 1))[0]
    return nudged


def _shared_input(
    workings: Workings, overrides: Overrides, factors: Floats, row: int
) -> list[Finding]:
    """Two columns read one cell in every row, while an equal input nearby lies unused."""
    reading, survey = workings.reading, workings.survey
    ps = factors[:, 0].round(10).tolist()
    twins = [at for at, p in enumerate(ps) if p in ps[:at] and p != 1]
    unused_elements = set(reading.equivalents.model.variables).difference(*reading.columns)
    if not twins or len(set(ps)) == 1:
        return []
    spare = set()
    for cell in (cell for cell in overrides if cell in workings.cells):
        for rows, columns in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            other = Cell(cell.sheet, cell.row + rows, cell.column + columns)
            if other not in workings.cells and survey.value(other) == survey.value(cell):
                spare.add(other)
    if len(spare) <= len(unused_elements) * len(overrides) / len(ps):
        return []
    at = twins[0]
    one_each = len(workings.factor_columns) == len(ps)
    cell = workings.table.cell(row, workings.factor_columns[at] if one_each else reading.products)
    first, second = (", ".join(reading.columns[k]) for k in (ps.index(ps[at]), at))
    details = {"first": first, "second": second, "unused": min(spare).address}
    formula = survey.book.formula(cell)
    return [fault("foreign.shared_input", "products", cell, None, formula, None, **details)]
