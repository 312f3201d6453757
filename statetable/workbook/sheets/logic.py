"""The logic-probabilistic result: the orthogonal form, term by term, with its live probability.

A form too long to list is given with its common factors taken out, which is a decision diagram.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.comparison import HAND_PATHS
from statetable.methods.notation import probability_text, term_text
from statetable.methods.orthogonal import Term, orthogonal_form, poretsky
from statetable.workbook import formula as f
from statetable.workbook import styles
from statetable.workbook.formula import Formula
from statetable.workbook.layout import NAME, PROBABILITY, Field, Layout
from statetable.workbook.sheets.inputs import InputCells
from statetable.workbook.sheets.minimal_sets import MAX_FACTORS

MAX_TERMS = 1000
MAX_DECISIONS = 50_000

_NUMBER = Field(styles.CENTRED, 9)


def write_logic(layout: Layout, inputs: InputCells) -> dict[str, Formula]:
    """Return the system's probability by each of `InputCells.stages`."""
    terms = None
    with suppress(LimitError):
        terms = orthogonal_form(layout.model.structure, MAX_TERMS)
    if terms and 0 < max(map(len, terms)) <= MAX_FACTORS:
        return _write_terms(layout, inputs, terms)
    return _write_decisions(layout, inputs)


def lower_bounds(layout: Layout) -> Iterator[tuple[int, Formula]]:
    """The number of paths that a hand calculation takes, and the sum of their terms.

    Poretsky's method takes the paths in turn, so the first paths' terms are the first terms.
    """
    paths, terms = layout.written("paths"), layout.written("terms")
    for count in HAND_PATHS:
        if paths and terms and count <= len(paths.rows):
            first = [row.key for row in paths.rows[:count]]
            taken = poretsky(first, layout.model.structure.variables)
            rows = terms.rows[: len(taken)]
            if taken == [row.key for row in rows]:
                yield count, f.sum_(terms.cells("probability", rows=rows))


def _write_terms(layout: Layout, inputs: InputCells, terms: list[Term]) -> dict[str, Formula]:
    written = Field(styles.TEXT, min(60, max(26, *(len(term_text(term)) + 3 for term in terms))))
    fields = {"number": _NUMBER, "term": written, "product": written}
    fields |= {f"{stage}probability": PROBABILITY for stage in inputs.stages}
    table = layout.long_table("terms", fields)
    for number, term in enumerate(terms, start=1):
        row = table.row(term, number=f"{number}.", term=term_text(term))
        row.put("product", probability_text([term]))
        for stage in inputs.stages:
            factors = (inputs.chance(name, stage)[not bit] for name, bit in term.items())
            row.put(f"{stage}probability", f.product(factors))
    listed = list(table.rows)
    last = table.row(None, styles.RESULT, product=layout.say("sheet.sum"))
    sums = {}
    for stage in inputs.stages:
        role = f"{stage}probability"
        sums[stage] = last.put(role, f.sum_(table.cells(role, rows=listed)), styles.RESULT)
    return sums


def _write_decisions(layout: Layout, inputs: InputCells) -> dict[str, Formula]:
    try:
        decisions, root = DecisionDiagram(layout.model.structure).decisions(MAX_DECISIONS)
    except LimitError:
        cause = Text("workbook.too_many_decisions", limit=MAX_DECISIONS)
        raise LimitError(cause, layout.model.source) from None
    fields = {"function": _NUMBER, "element": NAME, "if_works": NAME, "if_failed": NAME}
    fields |= {f"{stage}probability": PROBABILITY for stage in inputs.stages}
    table = layout.long_table("decisions", fields)
    labels = [layout.say("sheet.system_failed"), layout.say("sheet.system_works")]
    values = {stage: [f.lift(0), f.lift(1)] for stage in inputs.stages}
    for name, if_works, if_failed in decisions:
        labels.append(f"f{len(labels) - 1}")
        row = table.row([name, if_works, if_failed], function=labels[-1], element=name)
        row.put("if_works", labels[if_works])
        row.put("if_failed", labels[if_failed])
        for stage, known in values.items():
            p, q = inputs.chance(name, stage)
            known.append(row.put(f"{stage}probability", p * known[if_works] + q * known[if_failed]))
    last = table.row(root, styles.RESULT, element=layout.say("sheet.system"))
    for stage, known in values.items():
        last.put(f"{stage}probability", known[root], styles.RESULT)
    return {stage: last[f"{stage}probability"] for stage in values}
