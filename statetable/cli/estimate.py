from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.intervals import print_intervals
from statetable.cli.options import model_options, prints_result, seed_option
from statetable.cli.printing import progress_bar
from statetable.locale import say

if TYPE_CHECKING:
    from statetable.commands.estimate import EstimateResult

_LABELS = ("sampling.probability", "sampling.failure_probability")


@click.command("estimate")
@click.argument("model")
@click.option("--samples", default=100_000, show_default=True, help="States to draw.")
@seed_option
@click.option(
    "--method",
    type=click.Choice(["auto", "direct", "importance", "uniform"]),
    default="auto",
    help="By default, importance sampling is used when failures are rare. "
    "Uniform sampling is for teaching: its interval misleads.",
)
@model_options
@prints_result(partial(print_intervals, _LABELS, "sampling.summary"))
def command(model: str, lang: str, **flags: Any) -> EstimateResult:
    """Sample states, for a system too big to solve exactly."""
    with progress_bar(say(lang, "sampling.working")) as progress:
        return statetable.estimate(model, progress=progress, lang=lang, **flags)
