from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import click

import statetable
from statetable.cli import options
from statetable.cli.printing import echo, figure_of, print_table
from statetable.locale import say

if TYPE_CHECKING:
    from statetable.methods.analysis import Analysis
    from statetable.methods.probability import Probability

_FIGURES = (
    *("probability", "failure_probability", "availability", "operational_availability"),
    *("mtbf", "mttr", "failure_frequency", "mission_time", "reliability", "mttf"),
    *("gamma", "gamma_life"),
)
_FURTHER_FIGURES = ("entropy", "information_index")


def _show(result: Probability, lang: str) -> None:
    flags = click.get_current_context().params
    in_full = flags["in_full"] or flags["steps"]
    if result.title:
        echo(result.title + "\n")
    print_table(
        (say(lang, f"analyse.label_{key}"), figure_of(result, key))
        for key in _FIGURES + _FURTHER_FIGURES * in_full
        if getattr(result, key, None) is not None
    )
    if not hasattr(result, "notes"):  # only the probability
        return
    from statetable.cli.analysis_text import print_analysis, print_summary

    if in_full:
        print_analysis(cast("Analysis", result), lang)
    else:
        print_summary(cast("Analysis", result), _FIGURES, flags["times"] is not None, lang)


@click.command()
@click.argument("model")
@click.option(
    "--only", type=click.Choice(["probability"]), help="Just P and Q: quickest for a large system."
)
@click.option(
    "--all", "in_full", is_flag=True, help="Print every result, not only one screen of them."
)
@click.option("--steps", is_flag=True, help="Derive the orthogonal form even where that is long.")
@options.times
@options.gamma
@options.model
@options.prints_result(_show)
def analyse(in_full: bool, **arguments: Any) -> Probability:
    """Solve a model exactly, with no workbook (also: analyze).

    Gives the probability, mean times, minimal paths and cuts, the orthogonal form with its
    derivation, each element's importance, survivability and entropy.
    """
    result: Probability = statetable.analyse(**arguments)
    return result
