from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.intervals import print_intervals
from statetable.cli.options import model_options, reports, seed_option
from statetable.cli.printing import progress_bar
from statetable.locale import Text, say

if TYPE_CHECKING:
    from statetable.commands.simulate import SimulationResult


def _show(result: SimulationResult, lang: str) -> None:
    labels = {
        "availability": "simulation.availability",
        "unavailability": "simulation.unavailability",
        "mtbf": "simulation.mtbf",
        "mttr": "simulation.mttr",
    }
    rows = {say(lang, labels[key]): interval for key, interval in result.intervals.items()}
    facts = result.to_dict() | {"method": Text(f"sampling.method_{result.method}")}
    print_intervals(rows, say(lang, "simulation.summary", **facts), result.notes, lang)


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
@reports(_show)
def command(model: str, lang: str, **flags: Any) -> SimulationResult:
    """Simulate failures and repairs: availability, MTBF and MTTR."""
    with progress_bar(say(lang, "simulation.working")) as progress:
        return statetable.simulate(model, progress=progress, lang=lang, **flags)
