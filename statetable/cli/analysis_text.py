"""An analysis as text for a terminal, in short or in full."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from typing import cast

import click

from statetable.cli.printing import echo, figure_of, heading, print_table
from statetable.locale import Text, say
from statetable.methods.analysis import Analysis
from statetable.methods.analysis.results import ElementFigures, Voting
from statetable.methods.derivation import Derivation, OrthogonalForm
from statetable.methods.formulas import probability_formula
from statetable.methods.karnaugh import KarnaughMap
from statetable.methods.minimal_sets import spelled_count
from statetable.methods.notation import derivation_lines, form_text, formula_text, term_text
from statetable.methods.over_time import CurvePoint
from statetable.reporting import analysis_parts as parts
from statetable.reporting.shown_form import ShownForm, shown_form
from statetable.spelling import figure, printable

_WIDTH = 100
_LINE = _WIDTH - 2
_FORM_LINES = 3
_MAX_ROWS = 100
_MAX_CHARACTERS = 4000
_COLOURS = ("green", "cyan", "yellow", "magenta", "blue", "red")


def print_summary(result: Analysis, figures: Sequence[str], with_curve: bool, lang: str) -> None:
    """One screen of results after the main `figures`, and the notes on all that is shown."""
    _print_bounds(result, lang)
    if with_curve and result.curve:
        _print_curve(result.curve, lang)
    echo()
    for line in _structure_lines(result, lang):
        _wrap(line)
    if result.majority:
        _print_sentence(next(parts.voting_sentences(result, result.majority)), lang)
    shown = {*figures, "minimal_paths", "minimal_cuts", *["curve"] * with_curve}
    _print_notes({key: note for key, note in result.notes.items() if key in shown}, lang)
    echo()
    echo(say(lang, "derivation.the_rest"))


def _structure_lines(result: Analysis, lang: str) -> Iterator[str]:
    states = spelled_count(2**result.columns)
    yield say(lang, "analyse.table_size", columns=result.columns, states=states)
    if result.equivalents:
        groups = [f"{name} = {_spaced(of)}" for name, of in result.equivalents.items()]
        yield _fitted(say(lang, "analyse.equivalents", names=""), groups, "; ")
    if result.unused:
        yield _fitted(say(lang, "analyse.unused", names=""), result.unused, ", ")
    for key, count, sets in _counted_sets(result):
        title = f"{_label(key, lang)} ({count})"
        first = [_spaced(names) for names in sets[:_LINE]]
        yield _fitted(f"{title}: ", first, "; ") if first else title
    if form := shown_form(result):
        start = f"{_label('orthogonal_form', lang)} ({len(form.terms)}): y = "
        terms = [term_text(term) for term in form.terms[:_LINE]] or ["0"]
        yield _fitted(start, terms, " + ", _FORM_LINES * (_LINE - 20))
    elif note := result.notes.get("orthogonal_form"):
        yield note.render(lang)
    values = {name: row.significance for name, row in result.importance.items()}
    if result.monotone and (top := max(values.values(), default=0)) > 0:
        leaders = [name for name, value in values.items() if math.isclose(value, top)]
        start = say(lang, "derivation.most_significant", value=figure(top))
        yield _fitted(start, leaders, ", ")


def _fitted(start: str, items: Sequence[str], separator: str, room: int = _LINE) -> str:
    """As many whole items as fit, and then dots."""
    if len(whole := start + separator.join(items)) <= room:
        return whole
    for item in items:
        if len(start + item + separator) >= room:
            break
        start += item + separator
    return start + "…"


def print_analysis(result: Analysis, lang: str) -> None:
    """All that follows the main figures, in the order in which the lab asks for it."""
    _print_bounds(result, lang)
    if result.curve:
        _print_curve(result.curve, lang)
    _print_states(result, lang)
    _print_sets(result, lang)
    if form := shown_form(result):
        _print_form(form, lang)
    if result.derivation:
        if result.derivation.poretsky and form:
            _print_steps(form, lang)
        _print_other_forms(result.derivation, lang)
    _print_elements(result, lang)
    if result.survivability:
        heading(_label("survivability", lang))
        rows = [(str(j), figure(s)) for j, s in parts.survivability_rows(result.survivability)]
        _print_rows(rows, [say(lang, "analyse.failed"), say(lang, "analyse.working_share")], lang)
    if result.majority:
        _print_voting(result, result.majority, lang)
    _print_notes(result.notes, lang)


def _print_bounds(result: Analysis, lang: str) -> None:
    if result.bounds:
        lower, upper = map(figure, result.bounds)
        _wrap(say(lang, "over_time.bounds", lower=lower, upper=upper))


def _print_curve(curve: list[CurvePoint], lang: str) -> None:
    heading(_label("curve", lang))
    keys = parts.curve_columns(curve)
    rows = [[figure_of(point, key) for key in keys] for point in curve]
    print_table(rows, [say(lang, f"over_time.column_{key}") for key in keys])


def _print_states(result: Analysis, lang: str) -> None:
    heading(_label("states", lang))
    states = spelled_count(2**result.columns)
    _wrap(say(lang, "analyse.table_size", columns=result.columns, states=states))
    equivalents = [f"{name} = {_spaced(members)}" for name, members in result.equivalents.items()]
    if equivalents:
        _wrap_shortened(say(lang, "analyse.equivalents", names="; ".join(equivalents)), lang)
    if result.unused:
        _wrap_shortened(say(lang, "analyse.unused", names=", ".join(result.unused)), lang)


def _counted_sets(result: Analysis) -> Iterator[tuple[str, str, Sequence[Sequence[str]]]]:
    """For the paths and for the cuts: the key of their label, their number, and the list."""
    if result.minimal_path_count is not None:
        yield "minimal_paths", spelled_count(result.minimal_path_count), result.minimal_paths or ()
    if result.minimal_cut_count is not None:
        yield "minimal_cuts", spelled_count(result.minimal_cut_count), result.minimal_cuts or ()


def _print_sets(result: Analysis, lang: str) -> None:
    for key, count, sets in _counted_sets(result):
        heading(f"{_label(key, lang)}: {count}")
        _print_rows([(f"{n}.", _spaced(s)) for n, s in enumerate(sets, 1)], None, lang)
    for key in ("function_from_paths", "function_from_cuts"):
        if function := getattr(result, key):
            _print_formula(key, f"y = {function}", lang)


def _print_form(form: ShownForm, lang: str) -> None:
    too_long = "derivation.too_long" if form.equivalents else "analyse.more_text"
    function = formula_text(probability_formula(form.terms, form.variables))
    _print_formula("orthogonal_form", f"y = {form_text(form.terms)}", lang, too_long)
    _print_formula("probability_function", f"P = {function}", lang, too_long)


def _print_steps(form: ShownForm, lang: str) -> None:
    heading(say(lang, "analyse.poretsky"))
    if form.equivalents:
        _wrap(say(lang, "derivation.on_equivalents"))
        for name, members in form.equivalents.items():
            _wrap(f"{name} = {_spaced(members)}")
    _wrap(say(lang, "analyse.poretsky_rule"))
    for line in derivation_lines(form.paths or (), form.variables):
        # In a long chain of equalities, each "=" starts a line.
        first, *rest = line.split(" = ")
        for part in [line] if len(line) < _WIDTH else [first, *(f"  = {x}" for x in rest)]:
            _wrap(part)
    _print_value(form, lang)


def _print_other_forms(derivation: Derivation, lang: str) -> None:
    if derivation.perfect:
        heading(say(lang, "analyse.perfect"))
        _wrap("y = " + form_text(derivation.perfect.terms))
        _print_value(derivation.perfect, lang)
    if derivation.karnaugh and derivation.karnaugh_map:
        heading(say(lang, "analyse.karnaugh"))
        _print_map(derivation.karnaugh_map, lang)
        _print_value(derivation.karnaugh, lang)


def _print_map(chart: KarnaughMap, lang: str) -> None:
    """Each block has a number. On a terminal it also has a colour."""
    marks = [
        click.style(f"{f'[{number}]':>5}", fg=colour, bold=True)
        for number, colour in zip(range(1, len(chart.cover) + 1), cycle(_COLOURS))
    ]
    rows, columns = (_spaced(names) for names in (chart.row_variables, chart.column_variables))
    _wrap(say(lang, "analyse.map_axes", rows=rows, columns=columns))
    echo(" " * 5 + "".join(f"{code:>5}" for code in chart.column_codes))
    for row, code in enumerate(chart.row_codes):
        blocks = (chart.block_at(row, column) for column in range(len(chart.column_codes)))
        click.echo(f"{code:>5}" + "".join("   . " if at is None else marks[at] for at in blocks))
    for mark, term in zip(marks, chart.cover, strict=True):
        click.echo(f"{mark} {printable(term_text(term))}")


def _print_value(form: OrthogonalForm | ShownForm, lang: str) -> None:
    _wrap(say(lang, "analyse.form_value", terms=len(form.terms), p=figure(form.probability)))


def _print_elements(result: Analysis, lang: str) -> None:
    names = parts.element_order(result, _MAX_ROWS)
    for title, keys in {"elements": ElementFigures._fields, **parts.MEASURES}.items():
        records = result.elements if title == "elements" else result.importance
        heading(_label(title, lang))
        rows = [(name, *(figure_of(records[name], key) for key in keys)) for name in names]
        _print_rows(rows, [say(lang, f"analyse.column_{key}") for key in ("element", *keys)], lang)


def _print_voting(result: Analysis, vote: Voting, lang: str) -> None:
    heading(say(lang, "analyse.majority", channels=", ".join(vote.channels)))
    for sentence in parts.voting_sentences(result, vote):
        _print_sentence(sentence, lang)


def _print_sentence(sentence: Text, lang: str) -> None:
    figures = {name: figure(cast(float, value)) for name, value in sentence.values.items()}
    _wrap(say(lang, sentence.key, **figures))


def _print_notes(notes: Mapping[str, Text], lang: str) -> None:
    subjects: dict[str, list[str]] = {}
    for key, note in notes.items():
        is_measure = any(key in keys for keys in parts.MEASURES.values())
        subject = say(lang, f"analyse.column_{key}") if is_measure else _label(key, lang)
        subjects.setdefault(note.render(lang), []).append(subject)
    if subjects:
        heading(say(lang, "analyse.notes"))
    for reason, labels in subjects.items():
        _wrap(f"{'; '.join(labels)}. {reason}")


def _print_rows(rows: Sequence[Sequence[str]], headings: list[str] | None, lang: str) -> None:
    print_table(rows[:_MAX_ROWS], headings)
    if len(rows) > _MAX_ROWS:
        _wrap(say(lang, "analyse.more_rows", count=len(rows) - _MAX_ROWS))


def _print_formula(key: str, formula: str, lang: str, too_long: str = "analyse.more_text") -> None:
    heading(_label(key, lang))
    _wrap_shortened(formula, lang, too_long)


def _wrap_shortened(text: str, lang: str, too_long: str = "analyse.more_text") -> None:
    if len(text) > _MAX_CHARACTERS:
        _wrap(text[: 3 * _WIDTH].rpartition(" ")[0] + " …")
        text = say(lang, too_long)
    _wrap(text)


def _wrap(text: str) -> None:
    """Print a paragraph. A formula is broken only between its terms, if each fits on a line."""
    pieces = re.split(r"(?<= )(?=\+ |\()", text)
    space = "\0" if len(pieces) > 1 and max(map(len, pieces)) < _WIDTH - 6 else " "
    text = " ".join(printable(piece).rstrip().replace(" ", space) for piece in pieces)
    for line in textwrap.wrap(
        text, _WIDTH, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False
    ):
        echo(line.replace("\0", " "))


def _label(key: str, lang: str) -> str:
    return say(lang, f"analyse.label_{key}")


def _spaced(names: Sequence[str]) -> str:
    return term_text(dict.fromkeys(names, 1)) if names else "-"
