"""The section that derives the orthogonal form in the course's three ways."""

from __future__ import annotations

from statetable.drawing.palette import BLOCK_COLOURS
from statetable.locale import Text
from statetable.methods.derivation import MAX_PERFECT_VARIABLES, OrthogonalForm
from statetable.methods.karnaugh import MAX_VARIABLES, KarnaughMap
from statetable.methods.notation import derivation_lines, form_text, term_text
from statetable.reporting.paper import Paper
from statetable.reporting.study import Study

MAX_STEPS = 16  # paths for which all of Poretsky's method is written out
MAX_PERFECT_TERMS = 32

_FIRST_STEPS = 6  # shown where there are more


def write_orthogonal_forms(paper: Paper, study: Study) -> None:
    paper.section(Text("report.section_forms"))
    paper.text(Text("report.orthogonal"))
    _write_poretsky(paper, study)
    worked = study.exact.derivation
    paper.subsection(Text("report.perfect_form"))
    if worked and worked.perfect:
        if worked.variables != study.model.structure.variables:
            paper.text(Text("report.over_columns"), *_merged(study))
        _write_perfect_form(paper, worked.perfect)
    else:
        paper.text(_too_many_columns(study, MAX_PERFECT_VARIABLES))
    paper.subsection(Text("report.karnaugh_map"))
    if worked and worked.karnaugh and worked.karnaugh_map:
        _write_map(paper, worked.karnaugh_map, worked.karnaugh)
    else:
        paper.text(_too_many_columns(study, MAX_VARIABLES))


def _write_poretsky(paper: Paper, study: Study) -> None:
    exact = study.exact
    paths, form = exact.minimal_paths, exact.orthogonal_form
    if not exact.monotone:
        paper.subsection(Text("report.expansion"))
        paper.text(Text("report.by_expansion"))
    else:
        paper.subsection(Text("report.poretsky"))
    if paths and form is not None:
        paper.text(Text("analyse.poretsky_rule"))
        shown = paths if len(paths) <= MAX_STEPS else paths[:_FIRST_STEPS]
        lines = derivation_lines(shown, study.model.structure.variables)[:-1]
        if len(shown) < len(paths):
            paper.text(Text("report.first_steps", shown=len(shown), total=len(paths)))
            lines[len(shown)] += " + …"
        for line in lines:
            paper.formula(line)
    if form is None:
        paper.text(exact.notes["orthogonal_form"])
    else:
        paper.text(Text("report.resulting_form", count=len(form)))
        paper.formula(f"y = {form_text(form)}")


def _write_perfect_form(paper: Paper, form: OrthogonalForm) -> None:
    count = len(form.terms)
    cut = count > MAX_PERFECT_TERMS
    key = "report.perfect_terms_cut" if cut else "report.perfect_terms"
    paper.text(Text(key, count=count, shown=MAX_PERFECT_TERMS))
    paper.formula(f"y = {form_text(form.terms[:MAX_PERFECT_TERMS])}{' + …' if cut else ''}")
    paper.text(Text("report.form_value", p=form.probability))


def _write_map(paper: Paper, chart: KarnaughMap, form: OrthogonalForm) -> None:
    least = Text("report.least_cover" if chart.proven else "report.unproven_cover")
    paper.text(Text("report.map_reading"), Text("report.blocks", count=len(chart.cover)), least)
    corner = " \\ ".join(map(", ".join, (chart.row_variables, chart.column_variables)))
    rows = []
    fills: dict[tuple[int, int], str] = {}
    for row, code in enumerate(chart.row_codes):
        blocks = [chart.block_at(row, column) for column in range(len(chart.column_codes))]
        rows.append([code, *("0" if block is None else f"1 ({block + 1})" for block in blocks)])
        fills |= {(row, at): BLOCK_COLOURS[b] for at, b in enumerate(blocks, 1) if b is not None}
    paper.table(Text("report.karnaugh_map"), [corner, *chart.column_codes], rows, fills=fills)
    paper.table(
        Text("report.cover"),
        [Text("report.block"), Text("report.term"), Text("report.cells")],
        [
            (
                number,
                term_text(term),
                2 ** (len(chart.row_variables + chart.column_variables) - len(term)),
            )
            for number, term in enumerate(chart.cover, start=1)
        ],
        fills={(at, 0): BLOCK_COLOURS[at] for at in range(len(chart.cover))},
    )
    paper.text(Text("report.form_value", p=form.probability))


def _merged(study: Study) -> list[Text]:
    return [
        Text("report.merged", name=name, members=term_text(dict.fromkeys(members, 1)))
        for name, members in study.exact.equivalents.items()
    ]


def _too_many_columns(study: Study, limit: int) -> Text:
    return Text("report.too_many_columns", count=len(study.columns), limit=limit)
