from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.options import gamma_option, model_options, prints_result, times_option

if TYPE_CHECKING:
    from statetable.methods.analysis import Probability


def _show(result: Probability, lang: str) -> None:
    from statetable.cli.analysis_text import print_analysis

    print_analysis(result, lang)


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
