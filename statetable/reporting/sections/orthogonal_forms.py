"""The section that derives the orthogonal form in the course's three ways."""

from __future__ import annotations

from statetable.drawing.palette import BLOCK_COLOURS
from statetable.locale import Text
from statetable.methods.derivation import MAX_PERFECT_VARIABLES, OrthogonalForm
from statetable.methods.karnaugh import MAX_VARIABLES, KarnaughMap
from statetable.methods.notation import derivation_lines, form_text, term_text
from statetable.reporting.document import WordDocument
from statetable.reporting.lab_results import LabResults

MAX_STEPS = 16  # paths for which all of Poretsky's method is written out
MAX_PERFECT_TERMS = 32

_FIRST_STEPS = 6  # shown where there are more


def write_orthogonal_forms(document: WordDocument, lab: LabResults) -> None:
    document.section(Text("report.section_forms"))
    document.text(Text("report.orthogonal"))
    _write_poretsky(document, lab)
    derivation = lab.exact.derivation
    document.subsection(Text("report.perfect_form"))
    if derivation and derivation.perfect:
        if derivation.variables != lab.model.structure.variables:
            document.text(Text("report.over_columns"), *_merged(lab))
        _write_perfect_form(document, derivation.perfect)
    else:
        document.text(_too_many_columns(lab, MAX_PERFECT_VARIABLES))
    document.subsection(Text("report.karnaugh_map"))
    if derivation and derivation.karnaugh and derivation.karnaugh_map:
        _write_map(document, derivation.karnaugh_map, derivation.karnaugh)
    else:
        document.text(_too_many_columns(lab, MAX_VARIABLES))


def _write_poretsky(document: WordDocument, lab: LabResults) -> None:
    exact = lab.exact
    paths, form = exact.minimal_paths, exact.orthogonal_form
    if not exact.monotone:
        document.subsection(Text("report.expansion"))
        document.text(Text("report.by_expansion"))
    else:
        document.subsection(Text("report.poretsky"))
    if paths and form is not None:
        document.text(Text("analyse.poretsky_rule"))
        shown = paths if len(paths) <= MAX_STEPS else paths[:_FIRST_STEPS]
        lines = derivation_lines(shown, lab.model.structure.variables)[:-1]
        if len(shown) < len(paths):
            document.text(Text("report.first_steps", shown=len(shown), total=len(paths)))
            lines[len(shown)] += " + …"
        for line in lines:
            document.formula(line)
    if form is None:
        document.text(exact.notes["orthogonal_form"])
    else:
        document.text(Text("report.resulting_form", count=len(form)))
        document.formula(f"y = {form_text(form)}")


def _write_perfect_form(document: WordDocument, form: OrthogonalForm) -> None:
    count = len(form.terms)
    cut = count > MAX_PERFECT_TERMS
    key = "report.perfect_terms_cut" if cut else "report.perfect_terms"
    document.text(Text(key, count=count, shown=MAX_PERFECT_TERMS))
    document.formula(f"y = {form_text(form.terms[:MAX_PERFECT_TERMS])}{' + …' if cut else ''}")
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
    cover = [(n, term_text(t), 2 ** (width - len(t))) for n, t in enumerate(chart.cover, 1)]
    headings = [Text("report.block"), Text("report.term"), Text("report.cells")]
    fills = {(at, 0): BLOCK_COLOURS[at] for at in range(len(cover))}
    document.table(Text("report.cover"), headings, cover, fills=fills)
    document.text(Text("report.form_value", p=form.probability))


def _merged(lab: LabResults) -> list[Text]:
    return [
        Text("report.merged", name=name, members=term_text(dict.fromkeys(members, 1)))
        for name, members in lab.exact.equivalents.items()
    ]


def _too_many_columns(lab: LabResults, limit: int) -> Text:
    return Text("report.too_many_columns", count=len(lab.columns), limit=limit)
