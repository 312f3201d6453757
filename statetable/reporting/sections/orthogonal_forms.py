"""The section that derives the orthogonal form in the course's three ways."""

from __future__ import annotations

from statetable.drawing.palette import BLOCK_COLOURS
from statetable.locale import Text
from statetable.methods import formulas
from statetable.methods.derivation import MAX_PERFECT_VARIABLES, OrthogonalForm
from statetable.methods.formulas import Not, Symbol
from statetable.methods.karnaugh import MAX_VARIABLES, KarnaughMap
from statetable.reporting.document import MAX_ROWS, Maths, WordDocument
from statetable.reporting.lab_results import LabResults

MAX_STEPS = 16  # paths for which all of Poretsky's method is written out
MAX_PERFECT_TERMS = 32

_FIRST_STEPS = 6  # shown where there are more
_Y = Symbol("y")


def write_orthogonal_forms(document: WordDocument, lab: LabResults) -> None:
    document.section(Text("report.section_forms"))
    document.text(Text("report.orthogonal"))
    _write_poretsky(document, lab)
    derivation, count = lab.exact.derivation, len(lab.columns)
    document.subsection(Text("report.perfect_form"))
    if derivation and derivation.perfect:
        _write_variables(document, lab, derivation.variables)
        _write_perfect_form(document, derivation.perfect)
    else:
        document.text(Text("report.too_many_columns", count=count, limit=MAX_PERFECT_VARIABLES))
    document.subsection(Text("report.karnaugh_map"))
    if derivation and derivation.karnaugh and derivation.karnaugh_map:
        _write_map(document, derivation.karnaugh_map, derivation.karnaugh)
    else:
        document.text(Text("report.too_many_columns", count=count, limit=MAX_VARIABLES))


def _write_poretsky(document: WordDocument, lab: LabResults) -> None:
    exact, form = lab.exact, lab.form
    if not exact.monotone:
        document.subsection(Text("report.expansion"))
        document.text(Text("report.by_expansion"))
    else:
        document.subsection(Text("report.poretsky"))
    if form is None:
        document.text(exact.notes.get("orthogonal_form") or Text("report.by_diagram"))
        return
    if form.equivalents:
        document.text(Text("derivation.on_equivalents"))
        write_equivalents(document, form.equivalents)
    if form.paths:
        _write_steps(document, form.paths, form.variables)
    document.text(Text("report.resulting_form", count=len(form.terms)))
    document.formula(_Y, formulas.form_formula(form.terms))


def write_equivalents(document: WordDocument, equivalents: dict[str, tuple[str, ...]]) -> None:
    for name, members in list(equivalents.items())[:MAX_ROWS]:
        document.formula(name, formulas.product_of(members))
    if len(equivalents) > MAX_ROWS:
        document.text(Text("derivation.more_parts", rest=len(equivalents) - MAX_ROWS))


def _write_steps(
    document: WordDocument, paths: list[tuple[str, ...]], variables: tuple[str, ...]
) -> None:
    count = len(paths) if len(paths) <= MAX_STEPS else _FIRST_STEPS
    is_cut = count < len(paths)
    equations = formulas.poretsky_equations(paths[:count], variables)[:-1]
    first_steps = Text("report.first_steps", shown=count, total=len(paths))
    document.text(first_steps if is_cut else Text("derivation.paths"))
    for equation in equations[:count]:
        document.formula(*equation)
    if count == 1:
        return
    (name, summands), *workings = equations[count:]
    document.text(Text("derivation.rule"))
    document.formula(name, formulas.sum_of([summands, *[formulas.AND_SO_ON] * is_cut]))
    document.text(Text("derivation.negations"))
    document.formula(Not(formulas.product_of("abc")), formulas.expanded_negation("abc"))
    document.text(Text("derivation.summands"))
    for equation in workings:
        document.formula(*equation)


def _write_variables(document: WordDocument, lab: LabResults, variables: tuple[str, ...]) -> None:
    """Say so if the perfect form and the map have other variables than the form before them."""
    is_merged = variables != lab.model.structure.variables
    was_merged = lab.form and lab.form.equivalents
    if is_merged and not was_merged:
        document.text(Text("report.over_columns"))
        write_equivalents(document, lab.exact.equivalents)
    elif was_merged and not is_merged:
        document.text(Text("derivation.own_elements"))


def _write_perfect_form(document: WordDocument, form: OrthogonalForm) -> None:
    count = len(form.terms)
    cut = count > MAX_PERFECT_TERMS
    key = "report.perfect_terms_cut" if cut else "report.perfect_terms"
    document.text(Text(key, count=count, shown=MAX_PERFECT_TERMS))
    terms = map(formulas.term_formula, form.terms[:MAX_PERFECT_TERMS])
    document.formula(_Y, formulas.sum_of([*terms, *[formulas.AND_SO_ON] * cut]))
    document.text(Text("report.form_value", p=form.probability))


def _write_map(document: WordDocument, chart: KarnaughMap, form: OrthogonalForm) -> None:
    least = Text("report.least_cover" if chart.proven else "report.unproven_cover")
    document.text(Text("report.map_reading"), Text("report.blocks", count=len(chart.cover)), least)
    corner = " \\ ".join(map(", ".join, (chart.row_variables, chart.column_variables)))
    rows = []
    fills: dict[tuple[int, int], str] = {}
    for row, code in enumerate(chart.row_codes):
        blocks = [chart.block_at(row, column) for column in range(len(chart.column_codes))]
        rows.append([code, *("0" if block is None else f"1 ({block + 1})" for block in blocks)])
        fills |= {(row, at): BLOCK_COLOURS[b] for at, b in enumerate(blocks, 1) if b is not None}
    document.table(Text("report.karnaugh_map"), [corner, *chart.column_codes], rows, fills=fills)
    width = len(chart.row_variables + chart.column_variables)
    cover = [
        (n, Maths(formulas.term_formula(t)), 2 ** (width - len(t)))
        for n, t in enumerate(chart.cover, 1)
    ]
    headings = [Text("report.block"), Text("report.term"), Text("report.cells")]
    fills = {(at, 0): BLOCK_COLOURS[at] for at in range(len(cover))}
    document.table(Text("report.cover"), headings, cover, fills=fills)
    document.text(Text("report.form_value", p=form.probability))
