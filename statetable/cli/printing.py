"""Writing to a terminal or a pipe. Users' text is shown, never obeyed."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from statetable.locale import say
from statetable.spelling import printable

if TYPE_CHECKING:
    from statetable.findings import Finding

# For code pages that lack our signs: 866 has no Ukrainian "і", and 1251 no Greek.
_STAND_INS = {
    **{"“": '"', "”": '"', "«": '"', "»": '"', "’": "'", "—": "-", "–": "-", "−": "-", "…": "..."},
    **{"¬": "!", "·": "*", "×": "x", "→": "->", "≤": "<=", "≥": ">=", "≈": "~", "∨": "v"},
    **{"і": "i", "І": "I", "ґ": "г", "Ґ": "Г", "λ": "lambda", "ξ": "xi", "ρ": "rho", "β": "beta"},
}


def prepare_streams() -> None:
    """Make sure that printing cannot fail, whatever the code page."""
    codecs.register_error("statetable", _stand_in)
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


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    stand_in = _STAND_INS.get(character, character)
    if not stand_in.encode(error.encoding, "ignore"):
        stand_in = ascii(character)[1:-1]
    return stand_in, error.start + 1


def echo(text: str = "", *, error: bool = False, colour: str | None = None) -> None:
    click.secho(printable(text), err=error, fg=colour)


def heading(text: str) -> None:
    click.secho("\n" + printable(text), bold=True)


def print_table(rows: Iterable[Sequence[str]], headings: Sequence[str] | None = None) -> None:
    """Aligned columns of plain text, which survive any pipe and never cut a number short."""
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


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None] | None]:
    """Yield a function that takes the share done, or None when no one is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=1.0)
        yield lambda share: bar.update(task, completed=share)
