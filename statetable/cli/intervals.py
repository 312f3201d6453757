"""Printing estimates with their intervals, for `simulate` and `estimate`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from statetable.cli.printing import echo, print_table
from statetable.locale import Text, say
from statetable.spelling import figure

if TYPE_CHECKING:
    from statetable.methods.sampling.intervals import Interval


def print_intervals(
    intervals: Mapping[str, Interval], summary: str, notes: Iterable[Text], lang: str
) -> None:
    headings = [say(lang, key) for key in ("sampling.estimate", "sampling.low", "sampling.high")]
    rows = [(label, *map(figure, interval)) for label, interval in intervals.items()]
    print_table(rows, ["", *headings])
    echo("\n" + summary)
    for note in notes:
        echo(note.render(lang), colour="yellow")
