"""The sections with exact results: by the probability function, and by enumeration."""

from __future__ import annotations

import numpy as np

from statetable.locale import Text
from statetable.methods.comparison import EnumerationResult
from statetable.methods.notation import probability_text, term_text
from statetable.methods.orthogonal import form_probability
from statetable.methods.tables import MAX_COLUMNS
from statetable.reporting.paper import MAX_ROWS, Paper, Row
from statetable.reporting.study import Study
from statetable.reporting.wording import Rounded, listed

_INDICATORS = (
    *("probability", "failure_probability", "availability", "operational_availability"),
    *("mtbf", "mttr", "failure_frequency", "reliability", "mttf"),
)
_LIKELIEST_STATES = 16  # shown where there are too many states to show all
_BIT_COLUMNS_WIDTH = 48  # letters; wider headings give way to a list of what has failed
_FAILED_STATE = "#FCE9E7"


def write_probability(paper: Paper, study: Study) -> None:
    exact = study.exact
    paper.section(Text("report.section_probability"))
    paper.subsection(Text("analyse.label_probability_function"))
    if exact.orthogonal_form is None:
        paper.text(Text("report.by_diagram"))
    else:
        paper.text(Text("report.substitution"))
        paper.formula(f"P = {exact.probability_function}")
        terms = exact.orthogonal_form
        rows = [
            (number, term_text(term), form_probability([term], study.chances))
            for number, term in enumerate(terms[:MAX_ROWS], start=1)
        ]
        headings = [Text("report.number"), Text("report.term"), Text("report.probability")]
        paper.table(Text("report.term_values"), headings, rows, total=len(terms))
        paper.text(Text("report.form_value", p=study.analytic.chance.p))
    _write_indicators(paper, study)
    if study.by_hand:
        _write_hand_figures(paper, study)


def write_enumeration(paper: Paper, study: Study) -> None:
    exact = study.exact
    paper.section(Text("report.section_enumeration"))
    sentences = [Text("report.equivalents" if exact.equivalents else "report.no_equivalents")]
    if exact.unused:
        sentences.append(Text("report.unused", names=listed(exact.unused)))
    paper.text(*sentences)
    if exact.equivalents:
        headings: Row = [Text("report.equivalent"), Text("analyse.label_elements"), "p", "q"]
        rows = [
            (name, listed(members), *chance)
            for (name, members), chance in study.columns.items()
            if name in exact.equivalents
        ]
        paper.table(Text("report.equivalents_table"), headings, rows)
    table, count = study.enumeration, len(study.columns)
    if table is None:
        paper.text(Text("report.not_enumerated", count=count, limit=MAX_COLUMNS))
        return
    paper.text(Text("report.states", columns=count, states=len(table.works)))
    _write_states(paper, table, [column.name for column in study.columns])
    p, q = table.chance
    total = float(table.probabilities.sum())
    paper.text(Text("report.state_sums", working=int(table.works.sum()), p=p, q=q, total=total))


def _write_indicators(paper: Paper, study: Study) -> None:
    exact = study.exact
    paper.subsection(Text("report.indicators"))
    sentences = []
    if exact.availability is not None:
        sentences.append(Text("report.availability"))
    if exact.operational_availability is not None:
        sentences.append(Text("report.operational", time=exact.mission_time))
    if exact.mtbf is not None:
        sentences.append(Text("report.mean_times"))
    if exact.mttf is not None:
        sentences.append(Text("report.mean_life"))
    paper.text(*sentences)
    values = {key: getattr(exact, key) for key in _INDICATORS}
    rows = [(Text(f"analyse.label_{k}"), value) for k, value in values.items() if value is not None]
    paper.table(Text("report.indicators"), [Text("report.quantity"), Text("report.value")], rows)
    for key in ("mtbf", "mttf"):
        if key in exact.notes:
            about = Text(f"analyse.label_{key}")
            paper.text(Text("report.remark", about=about, remark=exact.notes[key]))


def _write_hand_figures(paper: Paper, study: Study) -> None:
    paper.subsection(Text("report.hand_calculation"))
    paper.text(Text("report.hand_method"))
    for hand in study.by_hand:
        paper.text(Text("report.hand_paths", paths=hand.paths))
        paper.formula(f"P = {probability_text(hand.terms)} = {paper.words(hand.chance.p)}")
        if hand.paths == study.exact.minimal_path_count:
            paper.text(Text("report.hand_is_whole"))
        else:
            paper.text(Text("report.hand_is_short", by=Rounded(-study.difference(hand.chance))))


def _write_states(paper: Paper, table: EnumerationResult, names: list[str]) -> None:
    numbers, caption = list(range(min(len(table.works), MAX_ROWS))), Text("report.state_table")
    if len(table.works) > MAX_ROWS:
        # Those in which the system fails are the rare ones, and the more instructive.
        likeliest = np.argsort(-table.probabilities, kind="stable")
        kinds = (table.works[likeliest], ~table.works[likeliest])
        numbers = [int(n) for kind in kinds for n in likeliest[kind][: _LIKELIEST_STATES // 2]]
        caption = Text("report.likeliest_states", shown=len(numbers), total=len(table.works))
    apart = sum(len(name) + 2 for name in names) <= _BIT_COLUMNS_WIDTH
    headings: Row = [
        Text("report.number"),
        *(names if apart else [Text("report.failed_columns")]),
        "y",
        Text("report.probability"),
    ]
    rows: list[Row] = []
    for number in numbers:
        bits = [str(number >> at & 1) for at in reversed(range(len(names)))]
        outcome = int(table.works[number]), float(table.probabilities[number])
        down = [name for name, bit in zip(names, bits, strict=True) if bit == "0"]
        rows.append([number, *(bits if apart else [listed(down) or None]), *outcome])
    failed = [at for at, number in enumerate(numbers) if not table.works[number]]
    fills = {(at, column): _FAILED_STATE for at in failed for column in range(len(headings))}
    paper.table(caption, headings, rows, fills=fills)
