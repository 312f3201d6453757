from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import click

import statetable
from statetable.cli.options import gamma_option, model_options, prints_result, times_option
from statetable.cli.printing import echo, print_table
from statetable.locale import say
from statetable.spelling import figure

if TYPE_CHECKING:
    from statetable.methods.analysis import Analysis
    from statetable.methods.probability import Probability

_FIGURES = (
    *("probability", "failure_probability", "availability", "operational_availability"),
    *("mtbf", "mttr", "failure_frequency", "mission_time", "reliability", "mttf"),
    *("gamma", "gamma_life", "entropy", "information_index"),
)


def _show(result: Probability, lang: str) -> None:
    if result.title:
        echo(result.title + "\n")
    print_table(
        (say(lang, f"analyse.label_{key}"), figure(value + 0.0))
        for key in _FIGURES
        if (value := getattr(result, key, None)) is not None
    )
    if hasattr(result, "notes"):  # a whole analysis
        from statetable.cli.analysis_text import print_analysis

        print_analysis(cast("Analysis", result), lang)


@click.command("analyse")
@click.argument("model")
@click.option(
    "--only", type=click.Choice(["probability"]), help="Just P and Q: quickest for a large system."
)
@click.option("--steps", is_flag=True, help="Derive the orthogonal form even where that is long.")
@times_option
@gamma_option
@model_options
@prints_result(_show)
def command(model: str, **options: Any) -> Probability:
    """Solve a model exactly, with no workbook (also: analyze).

    Gives the probability, mean times, minimal paths and cuts, the orthogonal form with its
    derivation, each element's importance, survivability and entropy.
    """
    result: Probability = statetable.analyse(model, **options)
    return result
