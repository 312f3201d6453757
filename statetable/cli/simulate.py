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
    from statetable.commands.simulate import SimulationResult

_LABELS = (
    *("simulation.availability", "simulation.unavailability"),
    *("simulation.mtbf", "simulation.mttr"),
)


@click.command("simulate")
@click.argument("model")
@click.option(
    "--runs", default=10_000, show_default=True, help="System failures to simulate, with repair."
)
@seed_option
@click.option(
    "--repair",
    default="exponential",
    show_default=True,
    metavar="LAW",
    help="exponential; uniform, about each element's own mttr; or uniform:4:24, in hours for all.",
)
@click.option("--confidence", default=0.9, show_default=True, help="Level of the intervals.")
@click.option(
    "--method",
    type=click.Choice(["auto", "direct", "importance"]),
    default="auto",
    help="By default, importance sampling is used when failures are too rare to wait for.",
)
@model_options
@prints_result(partial(print_intervals, _LABELS, "simulation.summary"))
def command(model: str, lang: str, **flags: Any) -> SimulationResult:
    """Simulate failures and repairs: availability, MTBF and MTTR."""
    with progress_bar(say(lang, "simulation.working")) as progress:
        return statetable.simulate(model, progress=progress, lang=lang, **flags)
