"""Writing to a terminal or a pipe. Control codes in users' text are printed as escapes."""

from __future__ import annotations

import codecs
import io
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import click

from statetable.findings import Finding, place_of
from statetable.locale import Text, render, say
from statetable.spelling import figure, printable, probability_figure

# For code pages that lack our signs: 866 has no Ukrainian "і", and 1251 no Greek.
_REPLACEMENTS = {
    **{"“": '"', "”": '"', "«": '"', "»": '"', "’": "'", "—": "-", "–": "-", "−": "-", "…": "..."},
    **{"¬": "!", "·": "*", "×": "x", "→": "->", "≤": "<=", "≥": ">=", "≈": "~", "∨": "v"},
    **{"і": "i", "І": "I", "ґ": "г", "Ґ": "Г", "λ": "lambda", "ξ": "xi", "ρ": "rho", "β": "beta"},
}
_ASCII_SIGNS = {ord(sign): plain for sign, plain in _REPLACEMENTS.items() if not sign.isalpha()}


@dataclass
class _Output:
    lang: str = "en"
    ascii_signs: bool = False


_output = _Output()


def prepare_streams(lang: str) -> None:
    """Make sure that printing cannot fail, whatever the code page.

    A pipe whose code page has no Cyrillic gets UTF-8. Our English then keeps to ASCII signs, so
    that a program that expects the code page can still read it.
    """
    codecs.register_error("statetable", _replacement)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            has_cyrillic = bool("я".encode(stream.encoding, "ignore"))
            encoding = stream.encoding if has_cyrillic else "utf-8"
            stream.reconfigure(encoding=encoding, errors="statetable")
            _output.ascii_signs |= lang == "en" and not has_cyrillic


@contextmanager
def printing_in(lang: str) -> Iterator[None]:
    """A `Numeral` that is printed by itself, or as a cell of a table, gets this decimal sign."""
    before, _output.lang = _output.lang, lang
    try:
        yield
    finally:
        _output.lang = before


def drop_unprinted() -> None:
    """Python would try again at exit to print what could not be printed, and change the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _replacement(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    replacement = _REPLACEMENTS.get(character, character)
    if not replacement.encode(error.encoding, "ignore"):
        replacement = ascii(character)[1:-1]
    return replacement, error.start + 1


def _shown(text: str) -> str:
    text = printable(render(text, _output.lang))
    return text.translate(_ASCII_SIGNS) if _output.ascii_signs else text


def echo(text: str = "", *, error: bool = False, colour: str | None = None) -> None:
    click.secho(_shown(text), err=error, fg=colour)


def heading(text: str) -> None:
    click.secho("\n" + _shown(text), bold=True)


def print_table(rows: Iterable[Sequence[str]], headings: Sequence[str] | None = None) -> None:
    """Aligned columns of plain text. No cell is shortened to fit the terminal."""
    table = [[_shown(cell) for cell in row] for row in ([headings] if headings else [])]
    table += [[_shown(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    if headings:
        table.insert(1, ["-" * width for width in widths])
    for row in table:
        echo("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def figure_of(record: object, key: str) -> str:
    """One figure of a result, or of a row of its tables. A dash if it has no value."""
    value = getattr(record, key)
    if value is None or math.isnan(value):
        return "-"
    if key in ("probability", "availability", "reliability"):  # all three are P
        return probability_figure(value, getattr(record, "failure_probability", 0.0))
    return figure(value + 0.0)


def print_findings(findings: Iterable[Finding], lang: str) -> None:
    for finding in findings:
        severity = say(lang, f"common.{finding.severity}")
        line = ": ".join(filter(None, (severity, place_of(finding), finding.message.render(lang))))
        echo(line, colour="red" if finding.severity == "error" else "yellow")


def print_notes(notes: Iterable[Text | str], lang: str) -> None:
    for note in notes:
        echo(render(note, lang), colour="yellow")


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None] | None]:
    """Yield a function that takes the share done, or None if there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=1.0)
        yield lambda share: bar.update(task, completed=share)
