"""The main results of an analysis, on one screen."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from statetable.cli import analysis_text as full
from statetable.cli.printing import echo
from statetable.locale import say
from statetable.methods.analysis import Analysis
from statetable.methods.minimal_sets import spelled_count
from statetable.methods.notation import term_text
from statetable.reporting.analysis_parts import voting_sentences
from statetable.reporting.shown_form import shown_form
from statetable.spelling import figure

_LINE = full.WIDTH - 2
_FORM_LINES = 3


def print_summary(result: Analysis, figures: Sequence[str], with_curve: bool, lang: str) -> None:
    """What follows the main `figures`, and the notes on all that is shown."""
    full.print_bounds(result, lang)
    if with_curve and result.curve:
        full.print_curve(result.curve, lang)
    echo()
    for line in _structure_lines(result, lang):
        full.wrap(line)
    if result.majority:
        full.print_sentence(next(voting_sentences(result, result.majority)), lang)
    shown = {*figures, "minimal_paths", "minimal_cuts", *["curve"] * with_curve}
    full.print_notes({key: note for key, note in result.notes.items() if key in shown}, lang)
    echo()
    echo(say(lang, "derivation.the_rest"))


def _structure_lines(result: Analysis, lang: str) -> Iterator[str]:
    states = spelled_count(2**result.columns)
    yield say(lang, "analyse.table_size", columns=result.columns, states=states)
    if result.equivalents:
        groups = [f"{name} = {full.spaced(of)}" for name, of in result.equivalents.items()]
        yield _fitted(say(lang, "analyse.equivalents", names=""), groups, "; ")
    if result.unused:
        yield _fitted(say(lang, "analyse.unused", names=""), result.unused, ", ")
    for key, count, sets in (
        ("minimal_paths", result.minimal_path_count, result.minimal_paths),
        ("minimal_cuts", result.minimal_cut_count, result.minimal_cuts),
    ):
        if count is not None:
            label = f"{full.label(key, lang)} ({spelled_count(count)})"
            first = [full.spaced(names) for names in (sets or ())[:_LINE]]
            yield _fitted(f"{label}: ", first, "; ") if first else label
    if form := shown_form(result):
        start = f"{full.label('orthogonal_form', lang)} ({len(form.terms)}): y = "
        terms = [term_text(term) for term in form.terms[:_LINE]] or ["0"]
        yield _fitted(start, terms, " + ", _FORM_LINES * (_LINE - 20))
    elif note := result.notes.get("orthogonal_form"):
        yield note.render(lang)
    values = {name: row.significance for name, row in result.importance.items()}
    if result.monotone and (top := max(values.values(), default=0)) > 0:
        leaders = [name for name, value in values.items() if math.isclose(value, top)]
        start = say(lang, "derivation.most_significant", value=figure(top))
        yield _fitted(start, leaders, ", ")


def _fitted(start: str, parts: Sequence[str], separator: str, room: int = _LINE) -> str:
    """As many whole parts as fit, and then dots."""
    if len(whole := start + separator.join(parts)) <= room:
        return whole
    for part in parts:
        if len(start + part + separator) >= room:
            break
        start += part + separator
    return start + "…"
