"""Printing estimates with their intervals, for `simulate` and `estimate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from statetable.cli.printing import echo, print_notes, print_table
from statetable.locale import Text, say
from statetable.spelling import Numeral, figure

if TYPE_CHECKING:
    from statetable.commands.estimate import EstimateResult
    from statetable.commands.simulate import SimulationResult


def print_intervals(
    labels: tuple[str, ...], summary: str, result: EstimateResult | SimulationResult, lang: str
) -> None:
    """`labels` and `summary` are keys of texts: one for each interval, and one for the run."""
    headings = [say(lang, key) for key in ("sampling.estimate", "sampling.low", "sampling.high")]
    intervals = zip(labels, result.intervals.values(), strict=True)
    rows = [(say(lang, label), *map(figure, interval)) for label, interval in intervals]
    print_table(rows, ["", *headings])
    facts = result.to_dict() | {"method": Text(f"sampling.method_{result.method}")}
    if "repair" in facts:  # such as uniform:4.5:24
        facts["repair"] = Numeral(facts["repair"])
    echo("\n" + say(lang, summary, **facts))
    print_notes(result.notes, lang)
