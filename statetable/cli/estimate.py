from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.intervals import print_intervals
from statetable.cli.options import model_options, reports, seed_option
from statetable.cli.printing import progress_bar
from statetable.locale import Text, say

if TYPE_CHECKING:
    from statetable.commands.estimate import EstimateResult


def _show(result: EstimateResult, lang: str) -> None:
    rows = {
        say(lang, "sampling.probability"): result.probability,
        say(lang, "sampling.failure_probability"): result.failure_probability,
    }
    facts = result.to_dict() | {"method": Text(f"sampling.method_{result.method}")}
    print_intervals(rows, say(lang, "sampling.summary", **facts), result.notes, lang)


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
@reports(_show)
def command(model: str, lang: str, **flags: Any) -> EstimateResult:
    """Sample states, for a system too big to solve exactly."""
    with progress_bar(say(lang, "sampling.working")) as progress:
        return statetable.estimate(model, progress=progress, lang=lang, **flags)
