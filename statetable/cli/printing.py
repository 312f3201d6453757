"""Writing to a terminal or a pipe. Control codes in users' text are printed as escapes."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from statetable.locale import Text, say
from statetable.spelling import printable

if TYPE_CHECKING:
    from statetable.findings import Finding

# For code pages that lack our signs: 866 has no Ukrainian "і", and 1251 no Greek.
_REPLACEMENTS = {
    **{"“": '"', "”": '"', "«": '"', "»": '"', "’": "'", "—": "-", "–": "-", "−": "-", "…": "..."},
    **{"¬": "!", "·": "*", "×": "x", "→": "->", "≤": "<=", "≥": ">=", "≈": "~", "∨": "v"},
    **{"і": "i", "І": "I", "ґ": "г", "Ґ": "Г", "λ": "lambda", "ξ": "xi", "ρ": "rho", "β": "beta"},
}


def prepare_streams() -> None:
    """Make sure that printing cannot fail, whatever the code page."""
    codecs.register_error("statetable", _replacement)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="statetable")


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


def echo(text: str = "", *, error: bool = False, colour: str | None = None) -> None:
    click.secho(printable(text), err=error, fg=colour)


def heading(text: str) -> None:
    click.secho("\n" + printable(text), bold=True)


def print_table(rows: Iterable[Sequence[str]], headings: Sequence[str] | None = None) -> None:
    """Aligned columns of plain text. No cell is shortened to fit the terminal."""
    table = [[printable(cell) for cell in row] for row in ([headings] if headings else [])]
    table += [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    if headings:
        table.insert(1, ["-" * width for width in widths])
    for row in table:
        echo("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def print_findings(findings: Iterable[Finding], lang: str) -> None:
    for finding in findings:
        is_error = finding.severity == "error"
        severity = say(lang, "common.error" if is_error else "common.warning")
        place = "!".join(part for part in (finding.sheet, finding.cell) if part)
        line = ": ".join(part for part in (severity, place, finding.message.render(lang)) if part)
        echo(line, colour="red" if is_error else "yellow")


def print_notes(notes: Iterable[Text], lang: str) -> None:
    for note in notes:
        echo(note.render(lang), colour="yellow")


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
