"""The sections with exact results: by the probability function, and by enumeration."""

from __future__ import annotations

import numpy as np

from statetable.locale import Text
from statetable.methods.comparison import EnumerationResult
from statetable.methods.formulas import (
    Symbol,
    form_formula,
    paths_formula,
    probability_formula,
    term_formula,
)
from statetable.methods.orthogonal import form_probability
from statetable.methods.tables import MAX_COLUMNS
from statetable.reporting.document import MAX_ROWS, Maths, Row, WordDocument
from statetable.reporting.lab_results import LabResults
from statetable.reporting.shown_form import ShownForm, shown_form
from statetable.reporting.wording import Rounded, listed

_INDICATORS = (
    *("probability", "failure_probability", "availability", "operational_availability"),
    *("mtbf", "mttr", "failure_frequency", "reliability", "mttf"),
)
_LIKELIEST_STATES = 16  # shown where there are too many states to show all
_BIT_COLUMNS_WIDTH = 48  # letters; if the names are wider, one column lists the failed elements
_FAILED_STATE = "#FCE9E7"


def write_probability(document: WordDocument, lab: LabResults) -> None:
    document.section(Text("report.section_probability"))
    document.subsection(Text("analyse.label_probability_function"))
    if lab.form is None:
        document.text(Text("report.by_diagram"))
    else:
        _write_function(document, lab.form)
    _write_indicators(document, lab)
    if lab.by_hand:
        _write_hand_figures(document, lab)


def write_enumeration(document: WordDocument, lab: LabResults) -> None:
    exact = lab.exact
    document.section(Text("report.section_enumeration"))
    sentences = [Text("report.equivalents" if exact.equivalents else "report.no_equivalents")]
    if exact.unused:
        sentences.append(Text("report.unused", names=listed(exact.unused)))
    document.text(*sentences)
    if exact.equivalents:
        headings: Row = [Text("report.equivalent"), Text("analyse.label_elements"), "p", "q"]
        rows = [(name, listed(of), *lab.columns[name]) for name, of in exact.equivalents.items()]
        document.table(Text("report.equivalents_table"), headings, rows)
    table, count = lab.enumeration, len(lab.columns)
    if table is None:
        document.text(Text("report.not_enumerated", count=count, limit=MAX_COLUMNS))
        return
    document.text(Text("report.states", columns=count, states=len(table.works)))
    _write_states(document, table, list(lab.columns))
    p, q = table.chance
    total = float(table.probabilities.sum())
    document.text(Text("report.state_sums", working=int(table.works.sum()), p=p, q=q, total=total))


def _write_function(document: WordDocument, form: ShownForm) -> None:
    document.text(Text("report.substitution"))
    document.formula(Symbol("P"), probability_formula(form.terms, form.variables))
    if form.equivalents:
        document.text(Text("derivation.equivalent_chances"))
    for name, members in list(form.equivalents.items())[:MAX_ROWS]:
        order = [*form.variables, *members]
        sides = (probability_formula([dict.fromkeys(side, 1)], order) for side in ([name], members))
        document.formula(*sides, document.number(form.chances[name].p))
    rows = [
        (number, Maths(term_formula(term)), form_probability([term], form.chances))
        for number, term in enumerate(form.terms[:MAX_ROWS], start=1)
    ]
    headings = [Text("report.number"), Text("report.term"), Text("report.probability")]
    document.table(Text("report.term_values"), headings, rows, total=len(form.terms))
    document.text(Text("report.form_value", p=form.probability))


def _write_indicators(document: WordDocument, lab: LabResults) -> None:
    exact = lab.exact
    document.subsection(Text("report.indicators"))
    meanings = {
        "availability": Text("report.availability"),
        "operational_availability": Text("report.operational", time=exact.mission_time),
        "mtbf": Text("report.mean_times"),
        "mttf": Text("report.mean_life"),
    }
    known = [key for key in _INDICATORS if getattr(exact, key) is not None]
    document.text(*(meanings[key] for key in known if key in meanings))
    rows = [(Text(f"analyse.label_{key}"), getattr(exact, key)) for key in known]
    document.table(Text("report.indicators"), [Text("report.quantity"), Text("report.value")], rows)
    if exact.bounds:
        bounds = Text("over_time.bounds", **exact.bounds._asdict())
        document.text(Text("over_time.report_bounds"), bounds)
    for key in ("mtbf", "mttf"):
        if key in exact.notes:
            about = Text(f"analyse.label_{key}")
            document.text(Text("report.remark", about=about, remark=exact.notes[key]))


def _write_hand_figures(document: WordDocument, lab: LabResults) -> None:
    document.subsection(Text("report.hand_calculation"))
    document.text(Text("report.hand_method"))
    for hand in lab.by_hand:
        document.text(Text("derivation.hand_paths", paths=hand.paths))
        if (form := shown_form(lab.exact, hand.paths)) and form.paths:
            document.formula(Symbol("y"), paths_formula(form.paths), form_formula(form.terms))
            function = probability_formula(form.terms, form.variables)
            document.formula(Symbol("P"), function, document.number(form.probability))
        if hand.paths == lab.exact.minimal_path_count:
            document.text(Text("report.hand_is_whole"))
        else:
            document.text(Text("report.hand_is_short", by=Rounded(-lab.difference(hand.chance))))


def _write_states(document: WordDocument, table: EnumerationResult, names: list[str]) -> None:
    numbers, caption = list(range(min(len(table.works), MAX_ROWS))), Text("report.state_table")
    if len(table.works) > MAX_ROWS:
        # Half of the rows go to failed states, which are rare but teach more.
        likeliest = np.argsort(-table.probabilities, kind="stable")
        kinds = (table.works[likeliest], ~table.works[likeliest])
        numbers = [int(n) for kind in kinds for n in likeliest[kind][: _LIKELIEST_STATES // 2]]
        caption = Text("report.likeliest_states", shown=len(numbers), total=len(table.works))
    has_bit_columns = sum(len(name) + 2 for name in names) <= _BIT_COLUMNS_WIDTH
    headings: Row = [
        Text("report.number"),
        *(names if has_bit_columns else [Text("report.failed_columns")]),
        "y",
        Text("report.probability"),
    ]
    rows: list[Row] = []
    for number in numbers:
        bits = [str(number >> at & 1) for at in reversed(range(len(names)))]
        outcome = int(table.works[number]), float(table.probabilities[number])
        down = [name for name, bit in zip(names, bits, strict=True) if bit == "0"]
        rows.append([number, *(bits if has_bit_columns else [listed(down) or None]), *outcome])
    failed = [at for at, number in enumerate(numbers) if not table.works[number]]
    fills = {(at, column): _FAILED_STATE for at in failed for column in range(len(headings))}
    document.table(caption, headings, rows, fills=fills)
