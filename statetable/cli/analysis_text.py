"""An analysis as text for a terminal, in the order in which the lab asks for its parts."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Sequence
from itertools import cycle

import click

from statetable.cli.printing import echo, heading, print_table
from statetable.locale import say
from statetable.methods.analysis import Analysis, Probability
from statetable.methods.analysis.results import ElementFigures, Voting
from statetable.methods.derivation import Derivation, OrthogonalForm
from statetable.methods.karnaugh import KarnaughMap
from statetable.methods.minimal_sets import spelled_count
from statetable.methods.notation import form_text, term_text
from statetable.spelling import figure, printable

_WIDTH = 100
_MOST_ROWS = 100
_MOST_CHARACTERS = 4000
_COLOURS = ("green", "cyan", "yellow", "magenta", "blue", "red")
_FIGURES = (
    *("probability", "failure_probability", "availability", "operational_availability"),
    *("mtbf", "mttr", "failure_frequency", "mission_time", "reliability", "mttf"),
    *("entropy", "information_index"),
)
_COURSE_MEASURES = (
    *("weight", "relative_weight", "significance", "contribution", "relative_contribution"),
)
_RISK_MEASURES = ("criticality", "fussell_vesely", "raw", "rrw")


def print_analysis(result: Probability, lang: str) -> None:
    if result.title:
        echo(result.title + "\n")
    values = {key: getattr(result, key, None) for key in _FIGURES}
    print_table((_label(key, lang), _number(v)) for key, v in values.items() if v is not None)
    if not isinstance(result, Analysis):
        return
    _print_states(result, lang)
    _print_sets(result, lang)
    if result.orthogonal_form is not None:
        _print_formula("orthogonal_form", "y = " + form_text(result.orthogonal_form), lang)
        _print_formula("probability_function", f"P = {result.probability_function}", lang)
    if result.derivation:
        _print_derivation(result.derivation, lang)
    _print_elements(result, lang)
    if result.survivability:
        heading(_label("survivability", lang))
        last = max((j for j, share in enumerate(result.survivability) if share), default=-1)
        rows = [(str(j), _number(s)) for j, s in enumerate(result.survivability[: last + 2])]
        _print_rows(rows, [say(lang, "analyse.failed"), say(lang, "analyse.working_share")], lang)
    if result.majority:
        _print_voting(result.majority, result.probability, lang)
    _print_notes(result, lang)


def _print_states(result: Analysis, lang: str) -> None:
    heading(_label("states", lang))
    _wrap(
        say(
            lang,
            "analyse.table_size",
            columns=result.columns,
            states=spelled_count(2**result.columns),
        )
    )
    equivalents = [f"{name} = {_names(members)}" for name, members in result.equivalents.items()]
    if equivalents:
        _wrap_short(say(lang, "analyse.equivalents", names="; ".join(equivalents)), lang)
    if result.unused:
        _wrap_short(say(lang, "analyse.unused", names=", ".join(result.unused)), lang)


def _print_sets(result: Analysis, lang: str) -> None:
    for key, count, sets in (
        ("minimal_paths", result.minimal_path_count, result.minimal_paths),
        ("minimal_cuts", result.minimal_cut_count, result.minimal_cuts),
    ):
        if count is not None:
            heading(f"{_label(key, lang)}: {spelled_count(count)}")
            _print_rows([(f"{n}.", _names(s)) for n, s in enumerate(sets or (), 1)], None, lang)
    for key in ("function_from_paths", "function_from_cuts"):
        if function := getattr(result, key):
            _print_formula(key, f"y = {function}", lang)


def _print_derivation(derivation: Derivation, lang: str) -> None:
    if derivation.poretsky:
        heading(say(lang, "analyse.poretsky"))
        _wrap(say(lang, "analyse.poretsky_rule"))
        for line in derivation.steps:
            # A long chain of equalities reads better with a line for each link.
            first, *rest = line.split(" = ")
            for part in [line] if len(line) < _WIDTH else [first, *(f"  = {x}" for x in rest)]:
                _wrap(part)
        _print_value(derivation.poretsky, lang)
    if derivation.perfect:
        heading(say(lang, "analyse.perfect"))
        _wrap("y = " + form_text(derivation.perfect.terms))
        _print_value(derivation.perfect, lang)
    if derivation.karnaugh and derivation.karnaugh_map:
        heading(say(lang, "analyse.karnaugh"))
        _print_map(derivation.karnaugh_map, lang)
        _print_value(derivation.karnaugh, lang)


def _print_map(chart: KarnaughMap, lang: str) -> None:
    """Each block has a number, which survives a pipe, and on a terminal a colour too."""
    marks = [
        click.style(f"{f'[{number}]':>5}", fg=colour, bold=True)
        for number, colour in zip(range(1, len(chart.cover) + 1), cycle(_COLOURS))
    ]
    rows, columns = (_names(names) for names in (chart.row_variables, chart.column_variables))
    _wrap(say(lang, "analyse.map_axes", rows=rows, columns=columns))
    echo(" " * 5 + "".join(f"{code:>5}" for code in chart.column_codes))
    for row, code in enumerate(chart.row_codes):
        blocks = (chart.block_at(row, column) for column in range(len(chart.column_codes)))
        click.echo(f"{code:>5}" + "".join("   . " if at is None else marks[at] for at in blocks))
    for mark, term in zip(marks, chart.cover, strict=True):
        click.echo(f"{mark} {printable(term_text(term))}")


def _print_value(form: OrthogonalForm, lang: str) -> None:
    _wrap(say(lang, "analyse.form_value", terms=len(form.terms), p=figure(form.probability)))


def _print_elements(result: Analysis, lang: str) -> None:
    names = list(result.elements)
    if len(names) > _MOST_ROWS:  # only some are shown, so those that matter most come first
        names.sort(key=lambda name: -abs(result.importance[name].significance))
    for title, records, keys in (
        ("elements", result.elements, ElementFigures._fields),
        ("importance", result.importance, _COURSE_MEASURES),
        ("risk", result.importance, _RISK_MEASURES),
    ):
        heading(_label(title, lang))
        rows = [(name, *(_number(getattr(records[name], key)) for key in keys)) for name in names]
        _print_rows(rows, [say(lang, f"analyse.column_{key}") for key in ("element", *keys)], lang)


def _print_voting(vote: Voting, probability: float, lang: str) -> None:
    heading(say(lang, "analyse.majority", channels=", ".join(vote.channels)))
    helps = probability > vote.best_single_channel
    verdict = "analyse.vote_helps" if helps else "analyse.vote_hurts"
    _wrap(say(lang, verdict, p=figure(probability), single=figure(vote.best_single_channel)))
    if vote.useful_range and vote.best_channel:
        low, high, best = map(figure, (*vote.useful_range, vote.best_channel))
        _wrap(say(lang, "analyse.vote_range", low=low, high=high, best=best))
    else:
        _wrap(say(lang, "analyse.vote_useless"))
    if vote.least_voter:
        _wrap(say(lang, "analyse.least_voter", p=figure(vote.least_voter)))


def _print_notes(result: Analysis, lang: str) -> None:
    subjects: dict[str, list[str]] = {}
    for key, note in result.notes.items():
        is_measure = key in _COURSE_MEASURES + _RISK_MEASURES
        subject = say(lang, f"analyse.column_{key}") if is_measure else _label(key, lang)
        subjects.setdefault(note.render(lang), []).append(subject)
    if subjects:
        heading(say(lang, "analyse.notes"))
    for reason, labels in subjects.items():
        _wrap(f"{'; '.join(labels)}. {reason}")


def _print_rows(rows: Sequence[Sequence[str]], headings: list[str] | None, lang: str) -> None:
    print_table(rows[:_MOST_ROWS], headings)
    if len(rows) > _MOST_ROWS:
        _wrap(say(lang, "analyse.more_rows", count=len(rows) - _MOST_ROWS))


def _print_formula(key: str, formula: str, lang: str) -> None:
    heading(_label(key, lang))
    _wrap_short(formula, lang)


def _wrap_short(text: str, lang: str) -> None:
    if len(text) > _MOST_CHARACTERS:
        _wrap(text[: 3 * _WIDTH].rpartition(" ")[0] + " …")
        text = say(lang, "analyse.more_text")
    _wrap(text)


def _wrap(text: str) -> None:
    """Fill lines, breaking a formula between its terms or brackets where they are short enough."""
    pieces = re.split(r"(?<= )(?=\+ |\()", text)
    glue = "\0" if len(pieces) > 1 and max(map(len, pieces)) < _WIDTH - 6 else " "
    text = " ".join(printable(piece).rstrip().replace(" ", glue) for piece in pieces)
    for line in textwrap.wrap(
        text, _WIDTH, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False
    ):
        echo(line.replace("\0", " "))


def _label(key: str, lang: str) -> str:
    return say(lang, f"analyse.label_{key}")


def _names(names: Sequence[str]) -> str:
    return term_text(dict.fromkeys(names, 1)) if names else "-"


def _number(value: float | None) -> str:
    return "-" if value is None or math.isnan(value) else figure(value + 0.0)
